"""Goes through the points, measuring only what is not known yet."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path

from harness.text import duration, say
from scalability import records
from scalability.experiments import base_name
from scalability.plan import Point
from scalability.records import OK, REFUSED, SKIPPED, TIMED_OUT, Record


@dataclass
class Sweep:
    """Keeps the file at `path` up to date after every measurement."""

    path: Path
    build: str
    algorithms: Collection[str] | None
    measure: Callable[[Point, Record], Record]

    def __post_init__(self) -> None:
        self.records = records.load(self.path) if self.path.exists() else []
        self._gave_up = set[tuple[str, str]]()

    def visit(self, point: Point, time_limit: float) -> None:
        for algorithm in point.algorithms:
            if self.algorithms is None or base_name(algorithm) in self.algorithms:
                self._add(self._record(point, algorithm, time_limit))

    def _record(self, point: Point, algorithm: str, time_limit: float) -> Record:
        where = (point.experiment, point.x, point.data.name, point.query)
        blank = Record(*where, algorithm, SKIPPED, time_limit, self.build)
        blank = replace(blank, rows=point.rows or None, criteria=len(point.criteria))
        blank = replace(blank, k=point.k, memory=point.memory)
        for known in self.records:
            if _settles(known, blank):
                return replace(known, experiment=point.experiment, x=point.x)
        if (point.experiment, algorithm) in self._gave_up:
            return replace(blank, note="it gave up at an easier point")
        record = self.measure(point, blank)
        say(f"{record.label}: {duration(record.seconds) if record.seconds else record.status}")
        return record

    def _add(self, record: Record) -> None:
        if record.status == TIMED_OUT:
            self._gave_up.add((record.experiment, record.algorithm))
        self.records = [*(old for old in self.records if old.label != record.label), record]
        records.save(self.path, self.records)


def _settles(known: Record, wanted: Record) -> bool:
    """Whether an earlier record stands. A new build or a longer limit deserves a new try."""
    had_its_time = known.status == TIMED_OUT and known.time_limit >= wanted.time_limit
    is_same = known.work == wanted.work and known.build == wanted.build
    return is_same and (known.status in (OK, REFUSED) or had_its_time)
