"""Combos: the best teams."""

import csv
import random
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from harness.process import run
from harness.tables import Store, Table, first_columns
from races.arena import Arena, agree, answer, label, minimise, took, warm
from races.files import duckdb_scan
from races.lines import Line, Time, faster, verdict
from races.published import against_published

FOR_SUMS = ("osm", "css", "pbp", "bbs")
FOR_EXTREMES = ("osm", "wcm")
QUOTAS = {"GK": (1, 1), "DEF": (3, 5), "MID": (2, 5), "FWD": (1, 3)}
BUDGETS = list(range(550, 1050, 50))
PART_COUNTS, PART_CRITERIA = (15, 25, 37, 50), 14
FEW_SECONDS = 10


def sums(arena: Arena, full: Table, k: int) -> Iterator[Line]:
    table = arena.table(full)
    command = arena.query("combos", table, f"-k{k}", *minimise(table.columns), "--count")
    yield from against_published(arena, f"Sums, {label(table)}, k = {k}", command, FOR_SUMS, 10)


def elsewhere(arena: Arena) -> Iterator[Line]:
    """Queries that favour the published algorithms, where `auto` must not be much slower."""
    for full, criteria, k, algorithms in (
        (Table(10**5, 3, "correlated"), "a1,a2,a3", 3, FOR_SUMS),
        (Table(10**4, 2), "a1,a2", 2, FOR_SUMS),
        (Table(10**5, 3), "min(a1),min(a2),min(a3)", 2, FOR_EXTREMES),
        (Table(10**5, 3), "max(a1),max(a2),max(a3)", 3, FOR_EXTREMES),
        (Table(10**5, 3), "a1,min(a2),max(a3)", 3, ("osm",)),
    ):
        table = arena.table(full)
        command = arena.query("combos", table, f"-k{k}", "--min", criteria, "--count")
        work = f"{criteria}, {label(table)}, k = {k}"
        yield from against_published(arena, work, command, algorithms, 0.5)


def correlated(arena: Arena) -> Iterator[Line]:
    table = arena.table(Table(10**7, 5, "correlated", format="csv"))
    ours = warm(arena.query("combos", Store(table), "-k4", *minimise(5), "--count"))
    work = f"Sums from a store, {label(table)}, k = 4"
    yield faster(work, took(ours), "DuckDB's scan of the CSV", duckdb_scan(arena, table, 5)[0], 1)


def reach(arena: Arena) -> Iterator[Line]:
    """Adds independent criteria until the search no longer ends in time."""
    table = arena.table(Table(10**7, 7))
    for criteria in range(2, table.columns + 1):
        command = arena.query("combos", Store(table), "-k4", *minimise(criteria), "--count")
        ours = run(command, limit=6 * arena.time_limit)
        work = f"Sums from a store, {table.rows:,} rows, {criteria} independent criteria, k = 4"
        if not ours.finished:
            yield Line(work, ours.complaint if ours.is_refused else str(took(ours.checked())))
            return
        yield Line(f"{work}, {ours.stats['results']:,} combos", str(took(ours)))


def written(path: Path, header: str, rows: Iterable[Sequence[object]]) -> Path:
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def _player(chance: random.Random) -> tuple[str, int, int]:
    """Most are cheap, and the dear ones tend to score more."""
    position = chance.choices(list(QUOTAS), weights=(2, 6, 8, 3))[0]
    cost = 40 + min(round(chance.expovariate(1 / 14)), 100)
    return position, cost, round(chance.random() * (60 + 2.2 * (cost - 40)))


def team(arena: Arena) -> Iterator[Line]:
    chance = random.Random(1)
    players = (_player(chance) for _ in range(900))
    path = written(arena.workspace.scratch / "players.csv", "position,cost,points", players)
    take = "position=" + ",".join(f"{name}:{low}-{high}" for name, (low, high) in QUOTAS.items())
    command = arena.query("combos", path, "-k11", "--max=points", "--min=cost", "--take", take)
    members = csv.DictReader(answer(command).splitlines())
    front = {(int(member["sum(cost)"]), int(member["sum(points)"])) for member in members}
    peer = arena.ask("best_teams", path, 11, QUOTAS, BUDGETS)
    best = [max(points for cost, points in front if cost <= budget) for budget in BUDGETS]
    agree("milp", best, peer["points"])
    work = f"11 of 900 in four categories, the whole front of {len(front)} teams"
    yield faster(work, took(warm(command)), "ten solves by scipy's milp", Time(peer["seconds"]), 1)


def parts(arena: Arena) -> Iterator[Line]:
    """One row of each kind. Random criteria put a large share of the combinations on the front."""
    chance = random.Random(1)
    counts = [max(2, round(count * min(arena.scale, 1) ** 0.25)) for count in PART_COUNTS]
    rows = [
        (f"p{kind}", *(chance.randrange(6) for _ in range(PART_CRITERIA)))
        for kind, count in enumerate(counts)
        for _ in range(count)
    ]
    header = f"kind,{first_columns(PART_CRITERIA)}"
    path = written(arena.workspace.scratch / "parts.csv", header, rows)
    take = "kind=" + ",".join(f"p{kind}:1" for kind in range(len(counts)))
    ours = warm(arena.query("combos", path, *minimise(PART_CRITERIA), "--take", take, "--count"))
    front = f", {ours.stats['results']:,} combos" if ours.finished else ""
    work = f"One each of {' x '.join(map(str, counts))} rows, {PART_CRITERIA} criteria{front}"
    holds = verdict(ours.seconds < FEW_SECONDS)
    yield Line(work, str(took(ours)), target=f"under {FEW_SECONDS} s", holds=holds)
