"""Numbers and tables for people to read."""

import sys
from collections.abc import Iterable, Sequence


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


def number(value: float) -> str:
    """Three significant digits, or all those of the whole part."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{number(seconds)} s" if seconds >= 1 else f"{number(seconds * 1e3)} ms"


def size(count: float) -> str:
    for unit, worth in (("GiB", 1 << 30), ("MiB", 1 << 20)):
        if count >= worth:
            return f"{number(count / worth)} {unit}"
    return f"{number(count / 1024)} KiB"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |\n" for row in lines)
