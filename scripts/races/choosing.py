"""Choosing from a skyline: what it adds to the plain query, and the hypervolume against moocore."""

import importlib.util
import itertools
from collections.abc import Iterator

from harness.machine import cores
from harness.process import BenchmarkError, run
from harness.tables import Table, first_columns
from harness.text import size
from races.arena import Arena, label, minimise, warm
from races.lines import UNKNOWN, Line, Time, faster, within

LARGE_FRONT = Table(10**6, 6, "anti-correlated")
MARKED = Table(10**8, 4)
MEMORY = 256 << 20
#: The points of a front, by the number of criteria.
FRONT_SIZES = {2: 10**6, 3: 10**6, 4: 20_000, 5: 5000, 6: 1000}
#: The size of an optimiser's population.
SMALL_FRONT = 100


def picks(arena: Arena) -> Iterator[Line]:
    table = arena.table(LARGE_FRONT)
    query = arena.query("skyline", table, *minimise(table.columns), "--format=ids")
    plain = warm(query)
    for flag in "--pick=20", "--top=20":
        chosen = warm([*query, flag])
        yield within(f"{flag}, {label(table)}", chosen.seconds, "the skyline", plain.seconds, 1.2)


def epsilon(arena: Arena) -> Iterator[Line]:
    for full in LARGE_FRONT, Table(10**7, 4, "anti-correlated"), Table(10**7, 4):
        table = arena.table(full)
        exact = arena.query("skyline", table, *minimise(table.columns), "--format=ids")
        sizes = ",".join(f"{name}=0.1" for name in first_columns(table.columns).split(","))
        queries = [*exact, "--epsilon", sizes], exact
        work = f"--epsilon 0.1, {label(table)}"
        ours, theirs = (warm(query).seconds for query in queries)
        yield within(work, ours, "the exact front", theirs, 1)
        peak, other = (run(query, watch_memory=True).checked().peak_resident for query in queries)
        if peak and other:
            yield within("Its peak memory", peak, "the exact front", other, 1, size)


def mark(arena: Arena) -> Iterator[Line]:
    table = arena.table(MARKED)
    space = arena.workspace
    for file_format in "parquet", "csv":
        target = space.scratch / f"marked.{file_format}"
        flags = [*minimise(table.columns), "--mark", f"--memory={MEMORY}", "-o", str(target)]
        ours = run(arena.query("skyline", table, *flags), watch_memory=True).checked()
        target.unlink()
        copy = arena.ask("copy", cores(), space.scratch, space.path(table), target)
        target.unlink()
        work = f"--mark, {label(table)}, to {file_format}"
        yield within(work, ours.seconds, "DuckDB's copy", copy["seconds"], 2)
        if ours.peak_resident:
            yield within("Its peak memory", ours.peak_resident, "--memory", MEMORY, 1, size)


def hypervolume(arena: Arena) -> Iterator[Line]:
    if importlib.util.find_spec("skysift") is None:
        yield Line("hypervolume", "not run; `pip install .` first", holds=UNKNOWN)
        return
    for criteria, full in FRONT_SIZES.items():
        for shape, rows in itertools.product(
            ("sphere", "simplex"), (SMALL_FRONT, arena.rows(full))
        ):
            ours, theirs = (
                arena.ask("hypervolume", library, shape, rows, criteria)
                for library in ("skysift", "moocore")
            )
            if abs(ours["volume"] - theirs["volume"]) > 1e-9 * theirs["volume"]:
                raise BenchmarkError(f"the volumes differ: {ours} and {theirs}")
            work = f"Hypervolume of {rows:,} x {criteria} on a {shape}"
            yield faster(work, Time(ours["seconds"]), "moocore", Time(theirs["seconds"]), 1)
