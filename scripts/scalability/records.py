"""What is known of one algorithm at one point, and the CSV file of such records."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any, get_args

from harness.process import BenchmarkError
from harness.text import number, size

OK, TIMED_OUT, SKIPPED, REFUSED, FAILED = "ok", "timed out", "skipped", "refused", "failed"
#: The counts of work, which repeat exactly.
COUNTERS = ("dominance_tests", "sets_examined", "peak_queue")


@dataclass(frozen=True)
class Record:
    experiment: str
    x: float
    table: str
    query: str
    algorithm: str
    status: str
    time_limit: float
    build: str
    rows: int | None = None
    criteria: int | None = None
    k: int | None = None
    memory: int | None = None
    answer: str = ""
    cold_seconds: float | None = None
    warm_seconds: float | None = None
    warm_runs: int | None = None
    fastest_seconds: float | None = None
    slowest_seconds: float | None = None
    phase1_ms: float | None = None
    phase2_ms: float | None = None
    reusable_ms: float | None = None
    dominance_tests: int | None = None
    sets_examined: int | None = None
    peak_queue: int | None = None
    pages_read: int | None = None
    pages_written: int | None = None
    os_bytes_read: int | None = None
    peak_resident_bytes: int | None = None
    peak_anonymous_bytes: int | None = None
    rows_scanned: int | None = None
    rows_scanned_formula: int | None = None
    candidates: int | None = None
    candidates_formula: int | None = None
    note: str = ""

    @property
    def work(self) -> tuple[str, str, int | None, str]:
        """What was run. Experiments that meet at a point share it."""
        return self.table, self.query, self.memory, self.algorithm

    @property
    def label(self) -> str:
        return f"{self.experiment} = {self.x:,.12g}, {self.algorithm}"

    @property
    def seconds(self) -> float | None:
        """The time that plots and claims compare. A cold one never stands in for it."""
        return self.warm_seconds

    @property
    def pages(self) -> int | None:
        return None if self.pages_read is None else self.pages_read + (self.pages_written or 0)


def describe_sizes(records: Sequence[Record]) -> str:
    """Such as "n = 1,000, m = 2 to 5, k = 4, memory 8 MiB"."""
    shown: dict[str, tuple[str, Callable[[float], str]]] = {
        "rows": ("n = ", number),
        "criteria": ("m = ", number),
        "k": ("k = ", number),
        "memory": ("memory ", size),
    }
    parts = []
    for field, (prefix, show) in shown.items():
        if values := [value for record in records if (value := getattr(record, field))]:
            ends = dict.fromkeys([show(min(values)), show(max(values))])
            parts.append(prefix + " to ".join(ends))
    return ", ".join(parts)


def save(path: Path, records: Iterable[Record]) -> None:
    """Replaces the file in one step, so that an interrupted run can resume from it."""
    draft = path.with_suffix(".partial")
    with draft.open("w", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Record)])
        writer.writeheader()
        writer.writerows(map(asdict, records))
    draft.replace(path)


def load(path: Path) -> list[Record]:
    try:
        with path.open(newline="") as file:
            return [_parse(row) for row in csv.DictReader(file)]
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise BenchmarkError(f"cannot read {path} as results of the suite: {error}") from error


def _parse(row: dict[str, str]) -> Record:
    values: dict[str, Any] = {}
    for field in fields(Record):
        text, optional = row.get(field.name, ""), get_args(field.type)
        kind: Any = optional[0] if optional else field.type
        values[field.name] = None if optional and not text else kind(text)
    return Record(**values)


def disagreements(records: Iterable[Record]) -> list[str]:
    """A line for each query that got more than one answer."""
    answers = defaultdict[tuple[str, str], dict[str, str]](dict)
    for record in records:
        if record.status == OK:
            answers[record.table, record.query][record.algorithm] = record.answer
    return [
        f"answers to `{query}` on {table} differ: {given}"
        for (table, query), given in answers.items()
        if len(set(given.values())) > 1
    ]
