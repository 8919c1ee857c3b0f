"""Whether a store pays off: queries on it and on its Parquet file, from the disk and the cache."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace

from harness.formulas import PAGE_BYTES
from harness.process import Run
from harness.tables import Lineitem, Store, Table
from harness.text import number
from races.arena import Arena, agree, answer, cold, label, minimise, took, warm
from races.lines import Line, faster, within
from races.store import BIG, WIDE, skyline

MB = 10**6


@dataclass(frozen=True)
class Question:
    """A query without its table, and the most bytes that a store may read for its ids."""

    text: str
    most_bytes: int | None = None


@dataclass(frozen=True)
class Output:
    """What a query prints, and how many times faster than its file a store must then be."""

    name: str
    flags: tuple[str, ...]
    cold_target: float
    warm_target: float


IDS = Output("ids", ("--format=ids",), cold_target=2, warm_target=8)
ALL_COLUMNS = Output("all columns", (), cold_target=1, warm_target=1)

BARGAINS = "--min l_extendedprice --max l_quantity,l_discount"
BY_AIR_IN_1995 = "l_shipmode = AIR and l_shipdate between 1995-01-01 and 1995-12-31"

LINEITEM = {
    "a": Question(f"skyline {BARGAINS}", 200 * MB),
    "b": Question(f"skyline {BARGAINS} --min l_tax --max l_shipdate", 380 * MB),
    "c": Question(f"skyline {BARGAINS} --where '{BY_AIR_IN_1995}'", 300 * MB),
    "d": Question(f"skyline {BARGAINS} --by l_shipmode", 300 * MB),
    "reversed": Question("skyline --max l_extendedprice --min l_quantity,l_receiptdate"),
    "range": Question(f"skyline {BARGAINS} --where 'l_extendedprice between 20000 and 40000'"),
    "groups": Question(f"groups -k 3 --limit 1000 {BARGAINS}"),
    "combos": Question(f"combos -k 2 {BARGAINS}"),
    # Of a criterion with few values, a cube would list millions of tied rows.
    "cube": Question("cube --min l_extendedprice,l_shipdate --max l_partkey"),
}
UNIFORM = {
    "e": Question("skyline --min a1,a2,a3,a4 --where 'a1 > 0.3 and a2 > 0.3'", 900 * MB),
    "f": Question("skyline --min a1,a2,a3,a4,a5,a6", 815 * MB),
}


def _megabytes(count: float) -> str:
    return f"{number(count / MB)} MB"


def _bytes_read(work: str, stored: Run, most: int | None) -> Line:
    """Judges the pages that a cold query counted, and shows what the system read beside them."""
    counted = stored.stats["pages_read"] * PAGE_BYTES
    shown = _megabytes(counted)
    if from_disk := stored.stats["os_bytes_read"]:
        shown += f" ({_megabytes(from_disk)} from the disk)"
    if most is None:
        return Line(work, shown)
    return replace(within(work, counted, "the limit", most, 1, _megabytes), ours=shown)


def _against_parquet(
    arena: Arena, table: Table | Lineitem, name: str, question: Question
) -> Iterator[Line]:
    command, *arguments = shlex.split(question.text)
    for output in (IDS, ALL_COLUMNS):
        on_store = arena.query(command, Store(table), *arguments, *output.flags)
        on_file = arena.query(command, table, *arguments, *output.flags)
        # Cold runs come first, as they leave the cache warm for the rest.
        store_cold = cold(on_store)
        file_cold = cold(on_file)
        agree("the Parquet file", answer(on_store), answer(on_file))
        store_warm = warm(on_store)
        file_warm = warm(on_file)

        work = f"`{question.text}`, {name}, {output.name}, cold"
        yield faster(work, took(store_cold), "Parquet", took(file_cold), output.cold_target)
        work = "The same, warm"
        yield faster(work, took(store_warm), "Parquet", took(file_warm), output.warm_target)
        yield _bytes_read("Its reads", store_cold, question.most_bytes if output is IDS else None)


def on_lineitem(arena: Arena, question: Question) -> Iterator[Line]:
    table = arena.lineitem()
    name = f"lineitem at scale factor {table.scale_factor:g}"
    return _against_parquet(arena, table, name, question)


def on_uniform(arena: Arena, question: Question) -> Iterator[Line]:
    table = arena.table(BIG)
    return _against_parquet(arena, table, label(table), question)


def default_query(arena: Arena) -> Iterator[Line]:
    ours = cold([*skyline(arena), *IDS.flags])
    work = f"Reads for the ids of a skyline, {label(arena.table(BIG))}, cold in {took(ours)}"
    yield _bytes_read(work, ours, 40 * MB)


def wide(arena: Arena) -> Iterator[Line]:
    """More columns should not lengthen a scan, nor make printing a few rows slow."""
    table = arena.table(WIDE)
    on_store = skyline(arena, WIDE)
    on_file = arena.query("skyline", table, *minimise(4))
    agree("the Parquet file", answer(on_store), answer(on_file))

    ids = cold([*on_store, *IDS.flags])
    work = f"Reads for the ids of a skyline, {label(table)}, cold in {took(ids)}"
    yield _bytes_read(work, ids, 20 * MB)

    printed = cold(on_store)
    work = f"Its {printed.stats['results']:,} rows with all columns, cold"
    yield faster(work, took(printed), "Parquet", took(cold(on_file)), ALL_COLUMNS.cold_target)
    printing = max(printed.seconds - ids.seconds, 0)
    yield within("The time that printing adds", printing, "release 1.0.0, recorded", 3.4, 0.2)
    yield _bytes_read("Its reads", printed, None)


def why(arena: Arena) -> Iterator[Line]:
    table = arena.table(BIG)
    command = arena.query("why", Store(table), *minimise(4), "--rows=1")
    from_disk = cold(command)
    work = f"`why` for one row, {label(table)}, warm"
    yield within(work, warm(command).seconds, "release 1.0.0, recorded", 2.3, 0.2)
    yield _bytes_read(f"Its reads, cold in {took(from_disk)}", from_disk, 800 * MB)
