"""Making stores: the time, the memory and the size."""

import json
from collections.abc import Iterator

from harness.machine import cores
from harness.process import run
from harness.tables import Lineitem, Store, Table
from harness.text import number, size
from harness.workspace import disk_used
from races.arena import Arena, agree, answer, label, took
from races.lines import Line, within
from races.store import BIG, WIDE

GIB = 1 << 30
SMALL_BUDGET = 32 << 20
# What a process may take beyond its budget, for its fixed buffers.
ALLOWANCE = 64 << 20


def _against_sorting(
    arena: Arena, table: Table | Lineitem, name: str, sort_column: str
) -> Iterator[Line]:
    """Makes the table's store anew."""
    space = arena.workspace
    source = space.path(table)
    target = space.scratch / "sorted.parquet"
    peer = arena.ask("sort", cores(), space.scratch / "duckdb", source, sort_column, target)
    space.clear_scratch()

    ours = space.ingest(Store(table))
    info = json.loads(answer(arena.command("info", Store(table), "--format=jsonl")))
    agree("DuckDB", info["rows"], peer["rows"])
    work = f"Ingest from Parquet, {name}, 1 GiB"
    yield within(work, ours.seconds, "DuckDB sorting once", peer["seconds"], 1.5)
    if ours.peak_anonymous:
        yield within("Its peak anonymous memory", ours.peak_anonymous, "the budget", GIB, 1, size)


def _doubles(arena: Arena, full: Table) -> Iterator[Line]:
    table = arena.table(full)
    yield from _against_sorting(arena, table, label(table), "a1")
    stored = disk_used(arena.workspace.path(Store(table)))
    yield within("The store's size", stored, "8 bytes a value", 8 * table.values, 2, size)


def uniform(arena: Arena) -> Iterator[Line]:
    return _doubles(arena, BIG)


def wide(arena: Arena) -> Iterator[Line]:
    return _doubles(arena, WIDE)


def lineitem(arena: Arena) -> Iterator[Line]:
    table = arena.lineitem()
    name = f"lineitem at scale factor {table.scale_factor:g}"
    yield from _against_sorting(arena, table, name, "l_extendedprice")
    stored = disk_used(arena.workspace.path(Store(table)))
    source = arena.workspace.path(table).stat().st_size
    yield within("The store's size", stored, "its Parquet file", source, 2, size)


def many_columns(arena: Arena) -> Iterator[Line]:
    for file_format in ("parquet", "csv"):
        table = arena.table(Table(4000, 5000, format=file_format))
        store = arena.workspace.scratch / f"from-{file_format}"
        command = arena.command("ingest", table, "-o", store, f"--memory={SMALL_BUDGET}")
        ours = run(command, watch_memory=True).checked()
        work = f"Ingest of a {label(table)} .{file_format} file under {size(SMALL_BUDGET)}"
        yield Line(work, str(took(ours)))
        if peak := ours.peak_anonymous:
            against = f"the budget + {size(ALLOWANCE)}"
            most = SMALL_BUDGET + ALLOWANCE
            yield within("Its peak anonymous memory", peak, against, most, 1, size)
        files = len(list(store.iterdir()))
        yield within("The store's files", files, "its columns", table.columns, 1, number)
