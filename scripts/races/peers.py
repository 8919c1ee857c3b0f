"""Times the Python peers: `peers.py FUNCTION JSON_ARGUMENTS` prints the result as JSON.

Each call has its own process, so that it can be stopped, and its memory is gone when skysift's turn
comes. Loading and importing are never timed.
"""

import csv
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

Result = dict[str, Any]

MOST_RUNS, REPEATING_SECONDS = 200, 3.0
#: Every coordinate of the reference point of a hypervolume.
REFERENCE = 1.1


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The median time, of two runs or even one if they are long, and the last result."""
    times, result = list[float](), None
    while len(times) < MOST_RUNS and sum(times) < REPEATING_SECONDS:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return median(times), result


def _array(path: str) -> Any:
    import pyarrow.parquet

    return np.column_stack([c.to_numpy() for c in pyarrow.parquet.read_table(path).columns])


def _mask_function(library: str, criteria: int) -> Callable[[Any], Any]:
    sense = ["min"] * criteria
    if library == "moocore":
        import moocore

        return lambda array: moocore.is_nondominated(array, keep_weakly=True)
    if library == "paretoset":
        from paretoset import paretoset

        return lambda array: paretoset(array, sense=sense, distinct=False)
    import skysift

    return lambda array: skysift.is_skyline(array, sense=sense)


def skyline(library: str, path: str) -> Result:
    array = _array(path)
    mask_of = _mask_function(library, array.shape[1])
    mask_of(array[:100])  # Compiles paretoset.
    seconds, mask = _timed(lambda: mask_of(array))
    return {"seconds": seconds, "rows": (np.flatnonzero(mask) + 1).tolist()}


def layers(path: str) -> Result:
    import moocore

    array = _array(path)
    seconds, ranks = _timed(lambda: moocore.pareto_rank(array))
    return {"seconds": seconds, "layers": (ranks - ranks.min() + 1).tolist()}


def _duckdb(threads: int, scratch: str) -> Any:
    import duckdb

    settings = {"threads": str(threads), "memory_limit": "1GiB", "temp_directory": scratch}
    connection = duckdb.connect(config=dict(settings))
    connection.execute("SET enable_progress_bar = false")
    return connection


def _quoted(path: str | Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


def scan(threads: int, scratch: str, path: str, columns: str) -> Result:
    """The least value of each column, in a form that no Parquet statistic or cache can answer."""
    connection = _duckdb(threads, scratch)
    connection.execute("SET enable_external_file_cache = false")
    least = ", ".join(f"min({column}), sum({column})" for column in columns.split(","))
    query = f"SELECT {least} FROM {_quoted(path)}"
    seconds, row = _timed(lambda: connection.execute(query).fetchone())
    return {"seconds": seconds, "least": row[::2]}


def convert(source: str, target: str) -> Result:
    """Writes a Parquet file again as an Arrow file or a NumPy array."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pq.ParquetFile(source)
    if target.endswith(".arrow"):
        with pa.ipc.new_file(target, table.schema_arrow) as writer:
            for batch in table.iter_batches():
                writer.write_batch(batch)
        return {}
    shape = (table.metadata.num_rows, table.metadata.num_columns)
    array = np.lib.format.open_memmap(target, "w+", np.float64, shape)
    start = 0
    for batch in table.iter_batches():
        array[start : start + len(batch)] = np.column_stack(batch.columns)
        start += len(batch)
    array.flush()
    return {}


def sort(threads: int, scratch: str, path: str, order: str, target: str) -> Result:
    connection = _duckdb(threads, scratch)
    query = f"COPY (FROM {_quoted(path)} ORDER BY {order}) TO {_quoted(target)} (FORMAT parquet)"
    seconds, row = _timed(lambda: connection.execute(query).fetchone())
    return {"seconds": seconds, "rows": row[0]}


def count(threads: int, scratch: str, query: str) -> Result:
    connection = _duckdb(threads, scratch)
    connection.execute("SET enable_external_file_cache = false")
    seconds, row = _timed(lambda: connection.execute(query).fetchone())
    return {"seconds": seconds, "count": row[0]}


def best_teams(path: str, k: int, quotas: dict[str, list[int]], budgets: list[int]) -> Result:
    """The most points that each budget buys, by one integer program for each."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    players = list(csv.DictReader(Path(path).read_text().splitlines()))
    points, costs = (np.array([int(p[name]) for p in players]) for name in ("points", "cost"))
    ones = np.ones(len(players))
    rules = [LinearConstraint(ones, k, k)]
    for position, (least, most) in quotas.items():
        plays_there = [float(player["position"] == position) for player in players]
        rules.append(LinearConstraint(plays_there, least, most))

    def solve(budget: int) -> int:
        constraints = [*rules, LinearConstraint(costs, 0, budget)]
        exact = {"mip_rel_gap": 0}
        best = milp(
            -points, constraints=constraints, integrality=ones, bounds=Bounds(0, 1), options=exact
        )
        return round(float(-best.fun))

    seconds, totals = _timed(lambda: [solve(budget) for budget in budgets])
    return {"seconds": seconds, "points": totals}


def _front(shape: str, rows: int, criteria: int) -> Any:
    """Seeded points of which none dominates another, on a unit sphere or a simplex."""
    random = np.random.default_rng(1)
    if shape == "simplex":
        return random.dirichlet(np.ones(criteria), rows)
    points = np.abs(random.normal(size=(rows, criteria)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def hypervolume(library: str, shape: str, rows: int, criteria: int) -> Result:
    points = _front(shape, rows, criteria)
    if library == "moocore":
        import moocore

        measure = partial(moocore.hypervolume, points, ref=[REFERENCE] * criteria)
    else:
        import skysift

        measure = partial(skysift.hypervolume, points, REFERENCE)
    seconds, volume = _timed(measure)
    return {"seconds": seconds, "volume": volume}


def copy(threads: int, scratch: str, path: str, target: str) -> Result:
    """DuckDB writes a table in the format that the target's name says."""
    connection = _duckdb(threads, scratch)
    # Keeping the rows in order, it runs out of the usual budget on a large CSV file.
    connection.execute("RESET memory_limit")
    query = f"COPY (FROM {_quoted(path)}) TO {_quoted(target)}"
    seconds, row = _timed(lambda: connection.execute(query).fetchone())
    return {"seconds": seconds, "rows": row[0]}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
