"""What every race is given: tables at the chosen scale, and ways to time skysift and its peers."""

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from harness.process import BenchmarkError, Command, Run, median, run
from harness.tables import Dataset, Lineitem, Table, first_columns
from harness.workspace import Workspace
from races.lines import Time

FEWEST_ROWS = 1000
MOST_RUNS, REPEATING_SECONDS = 15, 3.0
# What anything but a published algorithm may take before it is stopped.
PATIENCE_SECONDS = 120.0


def minimise(criteria: int) -> list[str]:
    return ["--min", first_columns(criteria)]


def label(table: Table) -> str:
    shape = "" if table.distribution == "independent" else f" {table.distribution}"
    return f"{table.rows:,} x {table.columns}{shape}"


def took(measured: Run) -> Time:
    return Time(measured.seconds, measured.finished)


def agree(peer: str, ours: object, theirs: object) -> None:
    if ours != theirs:
        raise BenchmarkError(f"the answer differs from {peer}: {ours!r:.80} and {theirs!r:.80}")


def warm(
    command: Command, limit: float = PATIENCE_SECONDS, environment: Mapping[str, str] | None = None
) -> Run:
    """The median of a few runs after one to warm up, which stands alone if it was very long."""
    first = run(command, limit=limit, environment=environment).checked()
    if not first.finished or first.seconds > 3 * REPEATING_SECONDS:
        return first
    count = max(3, min(MOST_RUNS, int(REPEATING_SECONDS / first.seconds)))
    return median(run(command, environment=environment).checked() for _ in range(count))


def cold(query: Command) -> Run:
    """The median of three runs from the disk, or one if it was very long.

    The time is the query's own, from `--stats`, so that emptying the page cache is no part of it.
    """

    def once() -> Run:
        measured = run([*query, "--cold"]).checked()
        return replace(measured, seconds=measured.stats["total_ms"] / 1e3)

    # Pages that are not yet written cannot be evicted.
    os.sync()
    first = once()
    return first if first.seconds > 3 * REPEATING_SECONDS else median([first, once(), once()])


@dataclass(frozen=True)
class Arena:
    workspace: Workspace
    scale: float
    time_limit: float

    def rows(self, full: int) -> int:
        return max(round(full * self.scale), min(full, FEWEST_ROWS))

    def table(self, full: Table) -> Table:
        return replace(full, rows=self.rows(full.rows))

    def lineitem(self) -> Lineitem:
        """At full scale it has 30 million rows."""
        return Lineitem(max(5 * self.scale, 0.001))

    def command(self, name: str, on: Dataset | Path, *arguments: str | Path) -> Command:
        path = on if isinstance(on, Path) else self.workspace.path(on)
        temporary = ["--temp-dir", str(self.workspace.scratch)]
        return [self.workspace.binaries.skysift, name, path, *arguments, *temporary]

    def query(self, name: str, on: Dataset | Path, *arguments: str) -> Command:
        return self.command(name, on, *arguments, "--stats")

    def peer(
        self, function: str, *arguments: object, limit: float | None = None, script: str = "peers"
    ) -> dict[str, Any] | None:
        """Calls a function of a script here in a process of its own. None if it ran out of time."""
        command = [sys.executable, str(Path(__file__).with_name(f"{script}.py")), function]
        command.append(json.dumps(arguments, default=str))
        done = run(command, limit=limit, capture=True).checked()
        return dict(json.loads(done.output)) if done.finished else None

    def ask(self, function: str, *arguments: object, script: str = "peers") -> dict[str, Any]:
        """As `peer`, for however long it takes."""
        return self.peer(function, *arguments, script=script) or {}


def answer(command: Command) -> str:
    return run(command, capture=True).checked().output


def row_numbers(command: Command) -> list[int]:
    return [int(number) for number in answer([*command, "--format=ids"]).split()]
