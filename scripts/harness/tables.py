"""Descriptions of the tables and stores that benchmarks use."""

from dataclasses import dataclass
from pathlib import Path

from harness.process import digest

# Upper estimates of the disk that one value takes.
BYTES_PER_VALUE = {"parquet": 8.1, "csv": 20.0, "store": 17.0, "spill": 10.0}


def first_columns(count: int) -> str:
    """The first columns of a generated table, as a list for `--min`."""
    return ",".join(f"a{number}" for number in range(1, count + 1))


@dataclass(frozen=True)
class Table:
    """A file that skysift-gen writes."""

    rows: int
    columns: int
    distribution: str = "independent"
    correlation: float | None = None
    levels: int | None = None
    seed: int = 1
    format: str = "parquet"

    @property
    def name(self) -> str:
        shape = self.distribution if self.correlation is None else f"c{self.correlation:+g}"
        levels = f"-{self.levels}levels" if self.levels else ""
        return f"{self.rows}x{self.columns}-{shape}{levels}-seed{self.seed}.{self.format}"

    @property
    def values(self) -> int:
        return self.rows * self.columns

    def flags(self) -> list[str]:
        flags = [f"--rows={self.rows}", f"--columns={self.columns}", f"--seed={self.seed}"]
        if self.correlation is None:
            flags.append(f"--distribution={self.distribution}")
        else:
            flags.append(f"--correlation={self.correlation}")
        return flags + ([f"--levels={self.levels}"] if self.levels else [])


@dataclass(frozen=True)
class Lineitem:
    """TPC-H's lineitem as Parquet, from tpchgen-cli. It has about 6 million rows a scale factor."""

    scale_factor: float

    @property
    def name(self) -> str:
        return f"lineitem-{self.scale_factor:g}.parquet"

    @property
    def values(self) -> int:
        return int(self.scale_factor * 6_000_000) * 16


@dataclass(frozen=True)
class UserTable:
    """A file that the user names. It is only ever read."""

    path: Path

    @property
    def name(self) -> str:
        return f"{self.path.name}-{self.path.stat().st_size}"

    @property
    def values(self) -> int:
        """A guess, as the file may be compressed."""
        return self.path.stat().st_size // 4


@dataclass(frozen=True)
class Store:
    """A table ingested for minimising the columns `minimised`, or by default if there are none."""

    source: Table | Lineitem | UserTable
    minimised: str = ""

    @property
    def name(self) -> str:
        presorted = f"min{digest([self.minimised])[:6]}" if self.minimised else "default"
        return f"{self.source.name}.{presorted}.store"


#: Whatever a query can be put to.
Dataset = Table | Lineitem | UserTable | Store


def min_only(table: Table) -> Store:
    """The presorted table of the paper: every column, ascending."""
    return Store(table, first_columns(table.columns))


def disk_for(values: int, *kinds: str) -> int:
    """The bytes that `values` take when they are on disk in all these forms at once."""
    return int(values * sum(BYTES_PER_VALUE[kind] for kind in kinds))
