"""A line of the results, and the ways of judging one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from harness.text import duration, number

HEADER = ("Race", "Work", "skysift", "Against", "Its figure", "Ratio", "Target", "Holds")
YES, NO, UNKNOWN, ERROR = "yes", "NO", "unknown", "ERROR"


@dataclass(frozen=True)
class Line:
    work: str
    ours: str
    against: str = ""
    theirs: str = ""
    ratio: str = ""
    target: str = ""
    holds: str = ""


@dataclass(frozen=True)
class Time:
    """Seconds taken, or allowed if the run was stopped."""

    seconds: float
    finished: bool = True

    def __str__(self) -> str:
        return f"{'' if self.finished else 'over '}{duration(self.seconds)}"


def verdict(holds: bool) -> str:
    return YES if holds else NO


def faster(work: str, ours: Time, peer: str, theirs: Time, target: float | None = None) -> Line:
    """Holds if we are `target` times faster. A peer that was stopped gives a lower bound."""
    ratio = theirs.seconds / max(ours.seconds, 1e-6)
    shown = f"{'' if theirs.finished else 'over '}{number(ratio)}x speed" if ours.finished else ""
    if target is None:
        return Line(work, str(ours), peer, str(theirs), shown)
    holds = verdict(ours.finished and ratio >= target)
    if holds == NO and ours.finished and not theirs.finished:
        holds = UNKNOWN
    return Line(work, str(ours), peer, str(theirs), shown, f"at least {target:g}x", holds)


def within(
    work: str,
    ours: float,
    against: str,
    theirs: float,
    most: float,
    show: Callable[[float], str] = duration,
    least: float = 0,
) -> Line:
    """Holds if our figure is between `least` and `most` times theirs."""
    ratio = ours / theirs if theirs else math.inf
    target = f"{least:g}x to {most:g}x" if least else f"at most {most:g}x"
    holds = verdict(least <= ratio <= most)
    return Line(work, show(ours), against, show(theirs), f"{number(ratio)}x as much", target, holds)
