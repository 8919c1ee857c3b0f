"""The commonest work and the most awkward: few criteria, odd values, many parts, large answers."""

import importlib.util
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from harness.machine import cores
from harness.process import Command, run
from harness.tables import Table
from harness.text import size
from races.arena import PATIENCE_SECONDS, Arena, agree, label, minimise, took, warm
from races.lines import UNKNOWN, Line, Time, faster, within

MIB = 1 << 20
# What a process may take beyond its budget, for its fixed buffers.
ALLOWANCE = 64 * MIB
SPEED_BY_ROWS = {200: 1, 10**4: 2, 10**6: 4}
ODDITIES = ("one huge row", "zeros among times", "two clusters")

# The least price for each part and quantity, then those that beat every greater quantity's. It is
# not charged for finding the rows that have these values.
PARTS_SQL = """
    WITH least AS (
        SELECT {part} AS part, l_quantity, min(l_extendedprice) AS price
        FROM '{path}' GROUP BY ALL
    )
    SELECT count(*) FROM (
        FROM least QUALIFY coalesce(price < min(price) OVER (
            PARTITION BY part ORDER BY l_quantity DESC
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ), true)
    )
"""


def few_criteria(arena: Arena) -> Iterator[Line]:
    if importlib.util.find_spec("skysift") is None:
        yield Line("is_skyline and layers", "not run; `pip install .` first", holds=UNKNOWN)
        return
    functions = [("is_skyline", "sphere"), ("layers", "uniform")]
    cases = [
        (function, shape, arena.rows(rows), criteria, target)
        for (function, shape), criteria in product(functions, (2, 3))
        for rows, target in SPEED_BY_ROWS.items()
    ]
    for shape, criteria in product(("uniform", "sphere"), (4, 6, 10)):
        cases.append(("is_skyline", shape, 200, criteria, 1))
    for function, shape, rows, criteria, target in cases:
        timed = arena.ask("against_moocore", function, shape, rows, criteria, script="shapes")
        agree("moocore", True, timed["agree"])
        work = f"{function}, {rows:,} x {criteria} {shape}"
        yield faster(work, Time(timed["ours"]), "moocore", Time(timed["theirs"]), target)


def odd_values(arena: Arena) -> Iterator[Line]:
    rows = arena.rows(10**5)
    questions = [
        (2, False, ["skyline", "--layers=all"]),
        (4, False, ["skyline", "--layers=all"]),
        (4, True, ["skyline"]),
        (7, False, ["skyline"]),
        (3, True, ["skyline", "--band=5"]),
        (2, False, ["skyline", f"--band={rows}"]),
        (3, True, ["groups", "-k2", "--count"]),
        (4, True, ["cube"]),
    ]
    for criteria, opposed, (name, *flags) in questions:
        seconds = {}
        for oddity in ("none", *ODDITIES):
            path = arena.workspace.scratch / "odd.parquet"
            arena.ask("write_integers", oddity, opposed, rows, criteria, path, script="shapes")
            query = arena.query(name, path, *minimise(criteria), *flags, "--format=ids")
            seconds[oddity] = warm(query).seconds
        worst = max(ODDITIES, key=lambda oddity: seconds[oddity])
        shape = f"{rows:,} x {criteria}{' opposed' if opposed else ''}"
        work = f"`{' '.join([name, *flags])}`, {shape}, with {worst} (the worst of three)"
        yield within(work, seconds[worst], "plain values", seconds["none"], 2)


def _memory(work: str, command: Command, budget: int) -> Line:
    watched = run([*command, f"--memory={budget}"], limit=PATIENCE_SECONDS, watch_memory=True)
    outcome = "refused" if watched.is_refused else str(took(watched.checked()))
    work = f"Peak anonymous memory of {work} ({outcome})"
    against = f"{size(budget)} + {size(ALLOWANCE)}"
    return within(work, watched.peak_anonymous or 0, against, budget + ALLOWANCE, 1, size)


def many_parts(arena: Arena) -> Iterator[Line]:
    table = arena.lineitem()
    space = arena.workspace
    for part, target in (("l_suppkey", 2), ("l_partkey", 1)):
        sql = PARTS_SQL.format(part=part, path=space.path(table))
        peer = arena.ask("count", cores(), space.scratch / "duckdb", sql)
        criteria = ["--min=l_extendedprice", "--max=l_quantity"]
        query = arena.query("skyline", table, *criteria, f"--by={part}", "--format=ids")
        agree("DuckDB", run([*query, "--distinct"]).checked().stats["results"], peer["count"])
        ours = warm(query)
        work = f"Skyline of lineitem by {part}, {ours.stats['results']:,} rows"
        yield faster(work, took(ours), "DuckDB", Time(peer["seconds"]), target)
        yield _memory("the same", query, 1024 * MIB)


def layers_past_memory(arena: Arena) -> Iterator[Line]:
    table = arena.table(Table(10**8, 2))
    space = arena.workspace
    target = space.scratch / "out.parquet"
    peer = arena.ask("sort", cores(), space.scratch / "duckdb", space.path(table), "a1", target)
    query = arena.query("skyline", table, *minimise(2), "--layers=all")
    for output, flags in (("ids", ["--format=ids"]), ("Parquet", [f"--output={target}"])):
        ours = warm([*query, *flags])
        agree("DuckDB", ours.stats["results"], peer["rows"])
        work = f"All layers of {label(table)} in 1 GiB, as {output}"
        yield faster(work, took(ours), "DuckDB sorting once", Time(peer["seconds"]), 1)
    yield _memory("the same", [*query, f"--output={target}"], 1024 * MIB)


def true_memory(arena: Arena) -> Iterator[Line]:
    texts: Path = arena.workspace.scratch / "texts.parquet"
    arena.ask("write_long_text", arena.rows(20_000), 10_000, texts, script="shapes")
    printed = arena.query("skyline", texts, *minimise(2))
    yield _memory("printing rows with 10 KB of text", printed, 32 * MIB)
    yield _memory("parts of 10 KB of text", [*printed, "--by=text", "--format=ids"], 32 * MIB)
    # With --stats it would wait for the count of the groups.
    groups = arena.command("groups", arena.table(Table(10**5, 2)), *minimise(2), "-k1000")
    yield _memory("groups of 1,000", [*groups, "--limit=3"], 64 * MIB)
    cube = arena.query("cube", arena.table(Table(500_000, 8, levels=3)), *minimise(8))
    yield _memory("a cube of three-valued criteria", [*cube, "--format=ids"], 64 * MIB)


def file_growth(arena: Arena) -> Iterator[Line]:
    questions = {
        "Skyline": (4, "independent", []),
        "Skyline of a large front": (4, "anti-correlated", []),
        "All layers": (2, "independent", ["--layers=all"]),
    }
    for name, (criteria, distribution, flags) in questions.items():
        for rows in (10**5, 10**6, 10**7):
            table = arena.table(Table(rows, criteria, distribution))
            query = arena.query("skyline", table, *minimise(criteria), *flags, "--format=ids")
            yield _memory(f"{name.lower()}, Parquet, {label(table)}", query, 128 * MIB)
