"""The work directory, where tables and stores are made once and kept while they are needed."""

import argparse
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from harness.binaries import Binaries
from harness.process import BenchmarkError, Run, run
from harness.tables import Dataset, Lineitem, Store, UserTable
from harness.text import say, size


def add_arguments(parser: argparse.ArgumentParser, default_directory: str) -> None:
    parser.add_argument(
        "--work-dir", type=Path, help=f"for tables and results (default: {default_directory})"
    )
    parser.add_argument(
        "--binary-dir", type=Path, help="has skysift and skysift-gen (default: a release build)"
    )
    parser.add_argument("--keep", action="store_true", help="keep the tables for later runs")


class Workspace:
    """Removes nothing outside its own two subdirectories."""

    def __init__(self, directory: Path, binaries: Binaries, keep: bool) -> None:
        self.directory, self.binaries, self.keep = directory.resolve(), binaries, keep
        self._cache = self.directory / "skysift-tables"
        self._cache.mkdir(parents=True, exist_ok=True)
        self.scratch = self.directory / "skysift-scratch"
        self.clear_scratch()

    def require_disk(self, needed: int, remedy: str) -> None:
        """Fails unless `needed` bytes fit, counting what an earlier run has kept."""
        free = shutil.disk_usage(self.directory).free + disk_used(self._cache)
        if needed > free:
            raise BenchmarkError(
                f"this needs about {size(needed)} in {self.directory}, which has {size(free)}; "
                f"{remedy}, or choose another --work-dir"
            )

    def path(self, wanted: Dataset) -> Path:
        """Where a table or a store is, once it has been made."""
        if isinstance(wanted, UserTable):
            return wanted.path
        path = self._cache / wanted.name
        if isinstance(wanted, Store):
            if not (path / "manifest").exists():
                self.ingest(wanted)
        elif not path.exists():
            say(f"generating {wanted.name}")
            if isinstance(wanted, Lineitem):
                self._generate_lineitem(wanted, path)
            else:
                run([self.binaries.generator, "-o", path, *wanted.flags()]).checked()
        return path

    def _generate_lineitem(self, table: Lineitem, path: Path) -> None:
        program = tpch_generator()
        if program is None:
            raise BenchmarkError("tpchgen-cli is missing; pip install -r scripts/requirements.txt")
        flags = [f"--scale-factor={table.scale_factor:g}", f"--output-dir={self.scratch}"]
        run([program, "parquet", "--tables=lineitem", *flags]).checked()
        shutil.move(self.scratch / "lineitem.parquet", path)

    def ingest(self, store: Store) -> Run:
        """Makes a store anew, within the default 1 GiB."""
        source, path = self.path(store.source), self._cache / store.name
        _remove(path)
        say(f"ingesting {store.name}")
        presorted = ["--min", store.minimised] if store.minimised else []
        command: list[str | Path] = [self.binaries.skysift, "ingest", source, "-o", path]
        return run([*command, "--memory=1GiB", *presorted], watch_memory=True).checked()

    def retain(self, wanted: Iterable[Dataset]) -> None:
        """Removes the other tables and stores, unless the user asked to keep them."""
        self.clear_scratch()
        names = {each.name for each in wanted}
        for path in self._cache.iterdir():
            if not self.keep and path.name not in names:
                _remove(path)

    def clear_scratch(self) -> None:
        _remove(self.scratch)
        self.scratch.mkdir()

    def close(self) -> None:
        _remove(self.scratch)
        if not self.keep:
            _remove(self._cache)


def tpch_generator() -> str | None:
    # pip puts it beside Python, in an environment that need not be active.
    beside_python = shutil.which("tpchgen-cli", path=Path(sys.executable).parent)
    return beside_python or shutil.which("tpchgen-cli")


def disk_used(directory: Path) -> int:
    return sum(path.stat().st_size for path in directory.rglob("*") if path.is_file())


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
