"""Finds regressions against an earlier run, which may be from a faster or a slower machine.

Pages and counts of work do not depend on the machine, so they are compared as they are. An
algorithm's time is judged by its ratio to the other algorithms' times.
"""

from collections.abc import Iterator, Sequence
from statistics import median

from harness.process import BenchmarkError
from harness.text import duration
from scalability.records import COUNTERS, OK, SKIPPED, TIMED_OUT, Record

COUNT_GROWTH, COUNT_SLACK = 1.1, 16
TIME_GROWTH, NOISE_SECONDS = 1.5, 0.1


def regressions(earlier: Sequence[Record], now: Sequence[Record]) -> list[str]:
    before = {record.work: record for record in earlier}
    latest = {record.work: record for record in now if record.status != SKIPPED}
    pairs = [(before[work], record) for work, record in latest.items() if work in before]
    if not pairs:
        raise BenchmarkError("the two runs have no point in common; use the same --size for both")
    return [
        f"{new.label}: {problem}"
        for old, new in pairs
        if old.status == OK
        for problem in _problems(old, new, _pace(pairs, new.algorithm))
    ]


def _pace(pairs: Sequence[tuple[Record, Record]], judged: str) -> float:
    """How many times longer the algorithms other than `judged` now take."""
    changes = [
        new.seconds / old.seconds
        for old, new in pairs
        if new.algorithm != judged and new.seconds and old.seconds and old.seconds > NOISE_SECONDS
    ]
    return median(changes) if changes else 1.0


def _problems(old: Record, new: Record, pace: float) -> Iterator[str]:
    expected = (old.seconds or 0) * pace
    allowed = expected * TIME_GROWTH + NOISE_SECONDS
    if new.status != OK:
        if new.status != TIMED_OUT or new.time_limit > allowed:
            yield f"{new.status}, where {duration(expected)} was expected"
        return
    if new.answer != old.answer:
        yield f"the answer changed from {old.answer} to {new.answer}"
    for field in ("pages", *COUNTERS):
        before, now = getattr(old, field), getattr(new, field)
        if before is not None and (now or 0) > before * COUNT_GROWTH + COUNT_SLACK:
            yield f"{field} rose from {before} to {now}"
    if new.seconds and new.seconds > allowed:
        yield f"took {duration(new.seconds)}, where {duration(expected)} was expected"
