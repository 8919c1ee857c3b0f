"""The cube: the skyline of every subspace."""

import json
from collections.abc import Iterator

from harness.process import Command
from harness.tables import Table
from races.arena import Arena, agree, answer, label, minimise, took, warm
from races.lines import Line, Time, faster, within
from races.published import against_published


def _cube(arena: Arena, table: Table, output: str = "jsonl") -> Command:
    return arena.query("cube", table, *minimise(table.columns), f"--format={output}")


def against_one_skyline(arena: Arena) -> Iterator[Line]:
    table = arena.table(Table(500_000, 8))
    peer = arena.ask("skyline", "moocore", arena.workspace.path(table))
    subspaces = map(json.loads, answer(_cube(arena, table)).splitlines())
    agree("moocore", max(subspaces, key=lambda each: len(each["subspace"]))["rows"], peer["rows"])
    theirs = Time(peer["seconds"])
    ours = {output: took(warm(_cube(arena, table, output))) for output in ("ids", "csv", "jsonl")}
    for output, shown in (("ids", "ids"), ("csv", "all columns")):
        work = f"Cube from Parquet, {label(table)}, {shown}"
        yield faster(work, ours[output], "moocore's one skyline", theirs, 5)
    signatures = warm([*_cube(arena, table), "--signatures"]).seconds
    yield within("Its signatures, as jsonl", signatures, "its skylines", ours["jsonl"].seconds, 1.2)


def anti_correlated(arena: Arena) -> Iterator[Line]:
    table = arena.table(Table(500_000, 10, "anti-correlated"))
    yield Line(f"Cube from Parquet, {label(table)}, jsonl", str(took(warm(_cube(arena, table)))))


def published(arena: Arena) -> Iterator[Line]:
    table, algorithms = arena.table(Table(100_000, 7)), ("bus", "tds", "bnls", "sfss", "dcs")
    work = f"Cube from Parquet, {label(table)}, jsonl"
    yield from against_published(arena, work, _cube(arena, table), algorithms, None)
