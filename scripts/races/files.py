"""Skylines straight from files."""

import csv
from collections.abc import Iterator
from pathlib import Path

from harness.machine import cores
from harness.process import Command, run
from harness.tables import Table, first_columns
from harness.text import size
from races.arena import Arena, agree, answer, label, minimise, row_numbers, took, warm
from races.lines import Line, Time, faster, within

OUTPUTS = {"ids": ["--format=ids"], "all columns": []}
MOST_MEMORY = 256 << 20


def _in_each_output(command: Command) -> Iterator[tuple[str, Time]]:
    for output, flags in OUTPUTS.items():
        yield output, took(warm([*command, *flags]))


def duckdb_scan(arena: Arena, table: Table, criteria: int) -> tuple[Time, list[float]]:
    """DuckDB's time to read the first columns, and their least values."""
    space = arena.workspace
    peer = arena.ask("scan", cores(), space.scratch, space.path(table), first_columns(criteria))
    return Time(peer["seconds"]), peer["least"]


def against_moocore(arena: Arena, full: Table, target: float) -> Iterator[Line]:
    table = arena.table(full)
    command = arena.query("skyline", table, *minimise(table.columns))
    peer = arena.ask("skyline", "moocore", arena.workspace.path(table))
    agree("moocore", row_numbers(command), peer["rows"])
    for output, ours in _in_each_output(command):
        work = f"Skyline from Parquet, {label(table)}, {output}"
        yield faster(work, ours, "moocore", Time(peer["seconds"]), target)


def layers(arena: Arena) -> Iterator[Line]:
    table = arena.table(Table(10**6, 4))
    command = arena.query("skyline", table, *minimise(4), "--layers=all")
    peer = arena.ask("layers", arena.workspace.path(table))
    rows = csv.DictReader(answer([*command, "--select=a1"]).splitlines())
    agree("moocore", [int(row["_layer"]) for row in rows], peer["layers"])
    for output, ours in _in_each_output(command):
        work = f"All layers, {label(table)}, {output}"
        yield faster(work, ours, "moocore", Time(peer["seconds"]), 5)


def against_a_scan(arena: Arena, file_format: str, most: float) -> Iterator[Line]:
    """A scan finds no skyline, but the least value of each criterion is on it."""
    table = arena.table(Table(10**7, 10, format=file_format))
    command = arena.query("skyline", table, *minimise(4))
    theirs, least = duckdb_scan(arena, table, 4)
    checked = run(command, capture=True, watch_memory=True).checked()
    front = list(csv.DictReader(checked.output.splitlines()))
    columns = first_columns(4).split(",")
    agree("DuckDB", [min(float(row[column]) for row in front) for column in columns], least)
    work = f"Skyline of 4 criteria from a {label(table)} .{file_format} file"
    for output, ours in _in_each_output(command):
        yield within(f"{work}, {output}", ours.seconds, "DuckDB's scan", theirs.seconds, most)
    if checked.peak_resident:
        yield within("Its peak memory", checked.peak_resident, "the limit", MOST_MEMORY, 1, size)


def json_lines(arena: Arena) -> Iterator[Line]:
    table = arena.table(Table(10**7, 6))
    space = arena.workspace
    path = space.scratch / "converted.jsonl"
    arena.ask("copy", cores(), space.scratch / "duckdb", space.path(table), path)
    command = arena.query("skyline", path, *minimise(4))
    agree("Parquet", row_numbers(command), row_numbers(arena.query("skyline", table, *minimise(4))))
    peer = arena.ask("scan", cores(), space.scratch, path, first_columns(4))
    work = f"Skyline of 4 criteria from a {label(table)} .jsonl file"
    yield within(work, took(warm(command)).seconds, "DuckDB's scan", peer["seconds"], 1)
    path.unlink()


def against_parquet(arena: Arena, ending: str) -> Iterator[Line]:
    """An array that lies row by row is read whole, so it does worst with few criteria."""
    table = arena.table(Table(10**7, 6))
    path = arena.workspace.scratch / f"converted.{ending}"
    arena.ask("convert", arena.workspace.path(table), path)
    for criteria in (2, 4, 6):
        columns = ",".join(f"c{number}" for number in range(1, criteria + 1))
        ours = arena.query("skyline", path, f"--min={columns}")
        theirs = arena.query("skyline", table, f"--min={columns}")
        agree("Parquet", row_numbers(ours), row_numbers(theirs))
        work = f"Skyline of {criteria} criteria from a {label(table)} .{ending} file"
        yield within(work, took(warm(ours)).seconds, "Parquet", took(warm(theirs)).seconds, 1)
    path.unlink()


def unlucky(arena: Arena) -> Iterator[Line]:
    def timed(name: str, table: Table, path: Path | None = None) -> Line:
        query = arena.query("skyline", path or table, *minimise(table.columns), "--format=ids")
        ours = warm(query, limit=6 * arena.time_limit)
        front = f", {ours.stats['results']:,} in the skyline" if ours.finished else ""
        return Line(f"{name}, {label(table)}{front}", str(took(ours)))

    plain, space = arena.table(Table(10**7, 4)), arena.workspace
    yield timed("Random order", plain)
    worst_first = space.scratch / "worst-first.parquet"
    order = "a1 + a2 + a3 + a4 DESC"
    arena.ask("sort", cores(), space.scratch / "duckdb", space.path(plain), order, worst_first)
    yield timed("Worst rows first", plain, worst_first)
    yield timed("Equal rows", arena.table(Table(10**7, 4, levels=1)))
    yield timed("A large front", arena.table(Table(10**7, 4, "anti-correlated")))
    yield timed("32 criteria", arena.table(Table(10**5, 32)))
