"""Tables that skysift-gen does not make, and the timing of array functions on them.

It runs in a process of its own, as races.peers does: `shapes.py FUNCTION JSON_ARGUMENTS`.
"""

import json
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

Result = dict[str, Any]

MOST_RUNS, REPEATING_SECONDS = 2000, 2.0
HUGE = 999_999_999_999_999
EPOCH_NANOSECONDS = 1_700_000_000 * 10**9


def _draw(shape: str, rows: int, criteria: int) -> Any:
    random = np.random.default_rng(1)
    if shape == "sphere":
        draws = np.abs(random.normal(size=(rows, criteria)))
        return draws / np.linalg.norm(draws, axis=1, keepdims=True)
    return random.random((rows, criteria))


def _in_turns(works: list[Callable[[], Any]]) -> list[float]:
    """The median time of each piece of work. They take turns, so that noise falls on all alike."""
    times: list[list[float]] = [[] for _ in works]
    while len(times[0]) < MOST_RUNS and sum(map(sum, times)) < REPEATING_SECONDS:
        for work, own in zip(works, times, strict=True):
            started = time.perf_counter()
            work()
            own.append(time.perf_counter() - started)
    return [median(own) for own in times]


def against_moocore(function: str, shape: str, rows: int, criteria: int) -> Result:
    """Times `is_skyline` or `layers`, and moocore's function for the same answer."""
    import moocore

    import skysift

    array = _draw(shape, rows, criteria)
    works: list[Callable[[], Any]]
    if function == "layers":
        works = [lambda: skysift.layers(array), lambda: moocore.pareto_rank(array)]
    else:
        works = [
            lambda: skysift.is_skyline(array),
            lambda: moocore.is_nondominated(array, keep_weakly=True),
        ]
    ours, theirs = (work() for work in works)
    if function == "layers":
        theirs = theirs - theirs.min() + 1
    seconds = _in_turns(works)
    return {"ours": seconds[0], "theirs": seconds[1], "agree": bool(np.array_equal(ours, theirs))}


def _write(columns: dict[str, Any], path: str) -> Result:
    import pyarrow
    import pyarrow.parquet

    pyarrow.parquet.write_table(pyarrow.table(columns), path, row_group_size=1 << 17)
    return {}


def write_integers(oddity: str, opposed: bool, rows: int, criteria: int, path: str) -> Result:
    """Random integers below `rows`. An oddity changes some values, and the order of none."""
    random = np.random.default_rng(1)
    values = random.integers(1, rows, size=(rows, criteria))
    if opposed:
        others = values[:, 1:].sum(axis=1)
        values[:, 0] = criteria * rows - others + values[:, 0] // 100
    if oddity == "one huge row":
        values[-1] = HUGE
    elif oddity == "zeros among times":
        values += EPOCH_NANOSECONDS
        values[values.argmin(axis=0), range(criteria)] = 0
    elif oddity == "two clusters":
        values[values > np.median(values, axis=0)] += HUGE
    return _write({f"a{index + 1}": values[:, index] for index in range(criteria)}, path)


def write_long_text(rows: int, length: int, path: str) -> Result:
    """Rows that are all on the front, each with a different long text."""
    numbers = np.arange(rows)
    random = np.random.default_rng(1)
    text = [random.bytes(length // 2).hex() for _ in range(rows)]
    return _write({"a1": numbers, "a2": -numbers, "text": text}, path)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
