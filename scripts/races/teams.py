"""Teams under rules, against HiGHS. Points follow cost, which is the usual and the hard case."""

import csv
import random
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from harness.process import Command
from harness.tables import Table
from races.arena import Arena, agree, answer, label, took, warm
from races.combos import written
from races.lines import Line, Time, faster, within


@dataclass(frozen=True)
class Rules:
    """A question, in the terms of both skysift and `highs.py`."""

    k: int
    max: str = "points"
    quotas: Mapping[str, int] = field(default_factory=dict)
    at_most: Mapping[str, int] = field(default_factory=dict)
    caps: Mapping[str, float] = field(default_factory=dict)
    floors: Mapping[str, float] = field(default_factory=dict)
    is_split: bool = False
    top: int = 1
    differ: int = 1

    def arguments(self) -> list[str]:
        arguments = [f"-k{self.k}", f"--max={self.max}"]
        if self.quotas:
            quotas = ",".join(f"{name}:{quota}" for name, quota in self.quotas.items())
            arguments.append(f"--take=position={quotas}")
        if self.is_split:
            arguments.append("--split=position=/")
        arguments += [f"--at-most={name}={most}" for name, most in self.at_most.items()]
        arguments += [f"--having=sum({name}) <= {cap}" for name, cap in self.caps.items()]
        arguments += [f"--having=sum({name}) >= {floor}" for name, floor in self.floors.items()]
        if self.top > 1:
            arguments += [f"--top={self.top}", f"--differ={self.differ}"]
        return arguments


SQUAD = Rules(15, quotas={"GK": 2, "DEF": 5, "MID": 5, "FWD": 3}, at_most={"club": 3})
PORTFOLIO = Rules(50, "return", caps={"risk": 11}, floors={"score": 32})
LINE_UPS = Rules(
    8,
    quotas={"PG": 2, "SG": 2, "SF": 2, "PF": 1, "C": 1},
    caps={"cost": 50_000},
    is_split=True,
    top=150,
)


def league(directory: Path, rows: int, seed: int = 1) -> Path:
    """Twenty clubs. The strong ones score more for the same cost, so their caps bind."""
    chance = random.Random(seed)

    def player() -> tuple[str, int, int, int]:
        position = chance.choices(list(SQUAD.quotas), list(SQUAD.quotas.values()))[0]
        club = chance.randrange(20)
        cost = 40 + min(round(chance.expovariate(1 / 16)), 100)
        strength = 1 + 0.3 / (1 + club)
        return position, club, cost, round(2 * cost * strength * chance.uniform(0.85, 1.15))

    players = (player() for _ in range(rows))
    return written(directory / "league.csv", "position,club,cost,points", players)


def market(directory: Path, rows: int, seed: int = 1) -> Path:
    """Stocks whose return follows their risk and their sector."""
    chance = random.Random(seed)

    def stock() -> tuple[int, str, str, str]:
        sector = chance.randrange(11)
        risk = chance.uniform(0.05, 0.5)
        gain = 0.4 * risk + 0.002 * sector + chance.gauss(0, 0.01)
        return sector, f"{gain:.4f}", f"{risk:.4f}", f"{chance.random():.4f}"

    stocks = (stock() for _ in range(rows))
    return written(directory / "market.csv", "sector,return,risk,score", stocks)


def slate(directory: Path, rows: int, seed: int = 1) -> Path:
    """Basketball players, half of whom have two positions."""
    chance = random.Random(seed)
    positions = ["PG", "SG", "SF", "PF", "C", "PG/SG", "SG/SF", "SF/PF", "PF/C", "PG/SF"]

    def player() -> tuple[str, int, str]:
        cost = 3000 + 100 * min(round(chance.expovariate(1 / 25)), 95)
        return chance.choice(positions), cost, f"{cost / 200 * chance.uniform(0.85, 1.1):.2f}"

    players = (player() for _ in range(rows))
    return written(directory / "slate.csv", "position,cost,points", players)


def _totals(command: Command, column: str) -> list[float]:
    """Each combo's sum of a column."""
    lines = csv.DictReader(answer(command).splitlines())
    return list({line["_group"]: float(line[f"sum({column})"]) for line in lines}.values())


def _allowance(arena: Arena) -> float:
    """HiGHS can take hours over a list of teams, so it is stopped, which gives a lower bound."""
    return 6 * arena.time_limit


def _once_for_each(peer: Mapping[str, Any]) -> str:
    stopped = "" if peer["finished"] else f", stopped after {len(peer['totals'])}"
    return f"HiGHS, once for each{stopped}"


def _against_highs(arena: Arena, work: str, path: Path, rules: Rules, target: float) -> Line:
    command = arena.query("combos", path, *rules.arguments())
    peer = arena.ask("best", path, asdict(rules), _allowance(arena), script="highs")
    # Under `differ`, the choice between two tied teams changes which later ones are allowed.
    totals = _totals(command, rules.max)
    if peer["finished"]:
        agree("HiGHS", len(totals), len(peer["totals"]))
    compared = min(len(totals), len(peer["totals"]))
    if rules.differ > 1:
        compared = next((n for n in range(1, compared) if totals[n] == totals[n - 1]), compared)
    agree("HiGHS", totals[:compared], peer["totals"][:compared])
    name = "HiGHS" if rules.top == 1 else _once_for_each(peer)
    return faster(work, took(warm(command)), name, Time(peer["seconds"], peer["finished"]), target)


def squad(arena: Arena) -> Iterator[Line]:
    path = league(arena.workspace.scratch, 800)
    work = "15 of 800 in four positions, a budget, at most 3 from each of 20 clubs"
    yield _against_highs(arena, work, path, replace(SQUAD, caps={"cost": 1000}), 2)


def portfolio(arena: Arena) -> Iterator[Line]:
    path = market(arena.workspace.scratch, 500)
    work = "50 of 500 stocks, with a cap on one sum and a floor on another"
    yield _against_highs(arena, work, path, PORTFOLIO, 2)
    by_sector = replace(PORTFOLIO, at_most={"sector": 6})
    yield _against_highs(arena, f"{work}, at most 6 a sector", path, by_sector, 2)


def line_ups(arena: Arena) -> Iterator[Line]:
    path = slate(arena.workspace.scratch, 250)
    rules = replace(LINE_UPS, top=max(2, round(LINE_UPS.top * min(arena.scale, 1))))
    work = f"The {rules.top} best line-ups of 8 from 250, with shared positions and a budget"
    yield _against_highs(arena, work, path, rules, 100)
    yield _against_highs(arena, f"{work}, differing in 3", path, replace(rules, differ=3), 10)


def front(arena: Arena) -> Iterator[Line]:
    path = league(arena.workspace.scratch, max(80, round(800 * min(arena.scale, 1))))
    command = arena.query("combos", path, *SQUAD.arguments(), "--min=cost")
    budgets = _totals(command, "cost")
    peer = arena.ask(
        "within_budgets", path, asdict(SQUAD), budgets, _allowance(arena), script="highs"
    )
    agree("HiGHS", _totals(command, "points")[: len(peer["totals"])], peer["totals"])
    work = f"The front of {len(budgets):,} squads, points against cost, under the club cap"
    theirs = Time(peer["seconds"], peer["finished"])
    yield faster(work, took(warm(command)), _once_for_each(peer), theirs, 10)


def maxima(arena: Arena) -> Iterator[Line]:
    table = Table(1000, 8)
    columns = [f"a{column + 1}" for column in range(table.columns)]
    skyline = warm(arena.query("skyline", table, "--max", ",".join(columns)))
    criteria = ",".join(f"max({column})" for column in columns)
    for algorithm in ("auto", "osm", "wcm"):
        ours = warm(
            arena.query("combos", table, "-k8", "--max", criteria, "--algorithm", algorithm)
        )
        work = f"Eight maxima, {label(table)}, k = 8, by {algorithm}"
        yield within(work, ours.seconds, "its skyline", skyline.seconds, 3)


def narrowest(arena: Arena) -> Iterator[Line]:
    """The least maximum against the greatest minimum of one column, where no row can be pruned."""

    def seconds(table: Table) -> float:
        return warm(arena.query("combos", table, "-k3", "--min=max(a1)", "--max=min(a1)")).seconds

    table = arena.table(Table(50_000, 1))
    larger = replace(table, rows=10 * table.rows)
    work = f"max(a1) against min(a1), {label(larger)}, k = 3"
    yield within(work, seconds(larger), "a tenth of the rows", seconds(table), 15)
