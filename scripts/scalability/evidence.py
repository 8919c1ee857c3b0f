"""Ratios between the suite's records, with the sizes that they were measured at."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean

from harness.text import number
from scalability.records import TIMED_OUT, Record, describe_sizes


@dataclass(frozen=True)
class Finding:
    ratio: float
    #: Whether a run that was stopped counts as its time limit, so that the true ratio is higher.
    is_bound: bool
    sizes: str

    def __str__(self) -> str:
        return f"{'over ' * self.is_bound}{number(self.ratio)}x at {self.sizes}"


@dataclass(frozen=True)
class Runs:
    """One algorithm in one experiment: at every point, or only at its first or last."""

    experiment: str
    algorithm: str
    end: int | None = None

    def among(self, records: Sequence[Record]) -> dict[float | None, Record]:
        """By their point. An end has no place, so that it pairs with any other end."""
        wanted = (self.experiment, self.algorithm)
        own = sorted(
            (r for r in records if (r.experiment, r.algorithm) == wanted), key=lambda r: r.x
        )
        if self.end is None:
            return {record.x: record for record in own}
        return {None: own[self.end]} if len(own) > 1 else {}


@dataclass(frozen=True)
class Ratio:
    """The mean ratio of a field between two sets of runs, over the points that both have."""

    field: str
    above: Runs
    below: Runs

    def find(self, records: Sequence[Record]) -> Finding | None:
        divisors = self.below.among(records)
        ratios = []
        used = []
        for place, record in self.above.among(records).items():
            divisor = getattr(divisors.get(place), self.field, None)
            value = getattr(record, self.field)
            # It is the cold run that is stopped, which says nothing of a warm one.
            if record.status == TIMED_OUT and self.field == "cold_seconds":
                value = record.time_limit
            if divisor and value:
                ratios.append(value / divisor)
                used += [record, divisors[place]]
        if not ratios:
            return None
        is_bound = any(record.status == TIMED_OUT for record in used)
        return Finding(mean(ratios), is_bound, describe_sizes(used))


def between(experiment: str, field: str, above: str, below: str) -> Ratio:
    """One algorithm over another."""
    return Ratio(field, Runs(experiment, above), Runs(experiment, below))


def growth(experiment: str, field: str, algorithm: str) -> Ratio:
    """An experiment's last point over its first."""
    return Ratio(field, Runs(experiment, algorithm, end=-1), Runs(experiment, algorithm, end=0))


def across(above: str, below: str, field: str, algorithm: str) -> Ratio:
    """One experiment over another."""
    return Ratio(field, Runs(above, algorithm), Runs(below, algorithm))
