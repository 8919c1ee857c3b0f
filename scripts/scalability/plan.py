"""The points of each experiment, at each size. Within an experiment they run from easy to hard."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from harness.tables import Lineitem, Store, Table, UserTable, first_columns, min_only
from scalability.experiments import DISTRIBUTIONS, EXPERIMENTS
from scalability.sizes import FULL, Size

MEBIBYTE = 1 << 20
#: The papers on combos work in memory. This is less than BBS needs to sort 200 rows' triples.
COMBOS_MEMORY = 32 * MEBIBYTE
LINEITEM_CRITERIA = ("l_extendedprice", "l_shipdate", "l_discount", "l_tax")


@dataclass(frozen=True)
class Point:
    """One query on one table, for each algorithm of its experiment to answer."""

    experiment: str
    x: float
    command: str
    data: Table | Store
    criteria: tuple[str, ...]
    memory: int
    k: int | None = None
    direction: str = "min"
    options: tuple[str, ...] = ()

    @property
    def source(self) -> Table | Lineitem | UserTable:
        return self.data.source if isinstance(self.data, Store) else self.data

    @property
    def rows(self) -> int:
        """Zero unless the table is generated here."""
        return self.source.rows if isinstance(self.source, Table) else 0

    @property
    def arguments(self) -> list[str]:
        k = [] if self.k is None else [f"-k{self.k}"]
        criteria = f"--{self.direction}={','.join(self.criteria)}"
        return [self.command, *k, criteria, *self.options]

    @property
    def query(self) -> str:
        return " ".join(self.arguments)

    @property
    def algorithms(self) -> tuple[str, ...]:
        return EXPERIMENTS[self.experiment].algorithms


def _first(count: int) -> tuple[str, ...]:
    return tuple(first_columns(count).split(","))


def _memory(values: int, share: float) -> int:
    """A share of the bytes of a table's values, in whole mebibytes."""
    return max(1, round(8 * values * share / MEBIBYTE)) * MEBIBYTE


def _groups(experiment: str, x: float, store: Store, criteria: tuple[str, ...], k: int) -> Point:
    memory = _memory(store.source.values, 0.1)
    return Point(experiment, x, "groups", store, criteria, memory, k, options=("--count",))


def _groups_points(size: Size) -> Iterator[Point]:
    def point(
        experiment: str,
        x: float,
        table: Table = size.centre,
        criteria: int = size.centre_criteria,
        k: int = size.centre_k,
    ) -> Point:
        return _groups(experiment, x, min_only(table), _first(criteria), k)

    centre = size.centre
    for rows in size.rows:
        table = replace(centre, rows=rows)
        memory = _memory(table.values, 0.1)
        yield point("rows", rows, table)
        yield Point("presort", rows, "ingest", table, _first(table.columns), memory)
    yield from (point("criteria", count, criteria=count) for count in size.criteria)
    yield from (point("k", k, k=k) for k in size.k)
    yield from (point("width", width, replace(centre, columns=width)) for width in size.widths)
    for correlation in size.correlations:
        yield point("correlation", correlation, replace(centre, correlation=correlation), 3)
    lineitem = Store(Lineitem(size.lineitem_scale), ",".join(LINEITEM_CRITERIA))
    for count in range(2, len(LINEITEM_CRITERIA) + 1):
        yield _groups("lineitem", count, lineitem, LINEITEM_CRITERIA[:count], size.centre_k)
    yield point("paper", FULL.centre.rows, FULL.centre, FULL.centre_criteria, FULL.centre_k)


def _combos(experiment: str, x: int, table: Table, k: int, aggregate: str = "sum") -> Point:
    """Maximises, so that MIN and MAX mean what they do in the paper on OSM and WCM."""
    criteria = tuple(f"{aggregate}({column})" for column in _first(table.columns))
    memory = max(COMBOS_MEMORY, _memory(table.values, 1))
    return Point(experiment, x, "combos", table, criteria, memory, k, "max", ("--format=ids",))


def _combos_points(size: Size) -> Iterator[Point]:
    def correlated(rows: int) -> Table:
        return Table(rows, 5, "correlated")

    for aggregate in ("sum", "min", "max"):
        table = correlated(size.pruning_rows[len(size.pruning_rows) // 2])
        yield from (_combos(f"combos-{aggregate}", k, table, k, aggregate) for k in size.k)
    yield from (_combos("combos-pruning", n, correlated(n), 3) for n in size.pruning_rows)
    for rows in size.combos_rows:
        yield _combos("combos-rows", rows, correlated(rows), size.centre_k)
    yield from (_combos("combos-small", n, Table(n, 3), 3) for n in size.small_rows)
    yield from (_combos("combos-k", k, Table(size.small_rows[0], 4), k) for k in size.k)
    for distribution in DISTRIBUTIONS:
        for count in size.combos_criteria:
            table = Table(size.small_rows[1], count, distribution)
            yield _combos(f"combos-{distribution}", count, table, 3)
    for rows in size.pbp_rows:
        yield _combos("pbp-rows", rows, Table(rows, 2), max(size.k))
    for fanout in size.fanouts:
        point = _combos("pbp-fanout", fanout, Table(size.fanout_rows, 3), 3)
        yield replace(point, options=(*point.options, f"--fanout={fanout}"))


def _cube(experiment: str, x: int, table: Table) -> Point:
    # The algorithms may hold a table of a quarter of the memory, so these all go to disk. The
    # answer must fit, and on some tables it has most of the rows.
    is_large = table.levels or table.distribution == "anti-correlated"
    memory = _memory(table.values, 4 if is_large else 2)
    criteria = _first(table.columns)
    return Point(experiment, x, "cube", table, criteria, memory, options=("--format=jsonl",))


def _cube_points(size: Size) -> Iterator[Point]:
    centre = size.cube_centre
    for distribution in DISTRIBUTIONS:
        for count in size.cube_criteria:
            table = replace(centre, columns=count, distribution=distribution)
            yield _cube(f"cube-{distribution}", count, table)
    yield from (_cube("cube-rows", rows, replace(centre, rows=rows)) for rows in size.cube_rows)
    for ties in size.ties:
        yield _cube("cube-ties", ties, replace(centre, levels=centre.rows // ties))


def points(size: Size) -> list[Point]:
    """The points on tables that the suite makes."""
    return [*_groups_points(size), *_combos_points(size), *_cube_points(size)]


def real_points(size: Size, table: UserTable, columns: list[str]) -> list[Point]:
    """Minimises the first two of `columns`, then the first three, and so on."""
    store = Store(table, ",".join(columns))
    return [
        _groups("real", count, store, tuple(columns[:count]), size.centre_k)
        for count in range(2, len(columns) + 1)
    ]
