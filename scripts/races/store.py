"""The main queries on the big store."""

import json
import os
import shutil
from collections.abc import Iterator

from harness import formulas
from harness.process import Command, run
from harness.tables import Store, Table, min_only
from harness.text import duration, number, size
from races.arena import Arena, agree, answer, label, minimise, row_numbers, took, warm
from races.lines import Line, Time, faster, verdict, within

BIG = Table(10**8, 10)
WIDE = Table(10**7, 50)
PAPER_ROW_BYTES = 96


def skyline(arena: Arena, full: Table = BIG) -> Command:
    return arena.query("skyline", Store(arena.table(full)), *minimise(4))


def groups(arena: Arena, k: int, *output: str, full: Table = BIG) -> Command:
    store = Store(arena.table(full))
    return arena.query("groups", store, f"-k{k}", *minimise(4), *(output or ["--count"]))


def against_pareto_front(arena: Arena) -> Iterator[Line]:
    table, program = arena.table(BIG), arena.workspace.binaries.bench("front_peer")
    rows = {"SKYSIFT_BENCH_ROWS": str(table.rows)}
    peer = json.loads(run([program], capture=True, environment=rows).checked().output)
    agree("pareto_front", row_numbers(skyline(arena)), peer["rows"])
    one, best = Time(peer["one_thread"]), Time(min(peer["one_thread"], peer["all_threads"]))
    for work, command, target in (
        (f"Skyline from the default store, {label(table)}, all columns", skyline(arena), 20),
        ("The same, ids", [*skyline(arena), "--format=ids"], 20),
        ("The same, `groups -k 4 --count`", groups(arena, 4), 5),
    ):
        against = f"pareto_front's skyline, all cores (one core: {one})"
        yield faster(work, took(warm(command)), against, best, target)
    ids = took(warm([*skyline(arena), "--format=ids"]))
    yield faster("The skyline's ids again", ids, "pareto_front on one core", one, 60)


def group_sizes(arena: Arena) -> Iterator[Line]:
    four, five, seven = (warm(groups(arena, k)) for k in (4, 5, 7))
    yield within("`groups -k 5 --count`", five.seconds, "k = 4", four.seconds, 2)
    holds = verdict(seven.finished)
    yield Line("`groups -k 7 --count`", str(took(seven)), target="finishes", holds=holds)


def _cold(work: str, command: Command) -> Line:
    cold = run([*command, "--cold"]).checked()
    counted = cold.stats["pages_read"] * formulas.PAGE_BYTES
    work = f"Bytes the system read, {work}, cold in {duration(cold.seconds)}"
    if not cold.stats["os_bytes_read"]:
        return Line(work, "not reported")
    return within(work, cold.stats["os_bytes_read"], "counted pages", counted, 2, size, least=0.5)


def cold_reads(arena: Arena) -> Iterator[Line]:
    yield _cold("skyline from the default store", skyline(arena))
    yield _cold("k = 4 on the default store", groups(arena, 4))


def scan_depth(arena: Arena) -> Iterator[Line]:
    table = arena.table(BIG)
    command = arena.query("groups", min_only(table), "-k4", *minimise(4), "--count")
    ours, depth = warm(command), formulas.scan_depth(table.rows, table.columns, 4, 4)
    work = f"Rows scanned in a min-only store, {label(table)}, k = 4, in {took(ours)}"
    yield within(work, ours.stats["rows_scanned"], "the paper's formula", depth, 1.5, number)
    read = ours.stats["pages_read"] * formulas.PAGE_BYTES
    yield within("Its bytes", read, "as many 96-byte rows", depth * PAPER_ROW_BYTES, 0.1, size)
    yield _cold("k = 4 on the min-only store", command)


def listing(arena: Arena) -> Iterator[Line]:
    count, saved = arena.rows(3 * 10**7), arena.workspace.scratch / "groups.txt"
    few, many = (groups(arena, 4, "--format=ids", f"--limit={n}") for n in (count // 10, count))
    run([*many, "-o", saved]).checked()
    piped = ["bash", "-o", "pipefail", "-c", '"$@" | cat > /dev/null', "bash"]
    ours, copy = warm([*piped, *many]), warm([*piped, "cat", saved])
    work = f"Listing {count:,} groups as ids, {size(saved.stat().st_size)}, into a pipe"
    yield within(work, ours.seconds, "copying them through a pipe", copy.seconds, 3)
    small, large = (run(each, watch_memory=True).checked().peak_anonymous for each in (few, many))
    if small and large:
        yield within("Its peak anonymous memory", large, "listing a tenth", small, 1.5, size)


def delta(arena: Arena) -> Iterator[Line]:
    """Works on hard links to the store's files, which a writer replaces and never changes."""
    space, copy = arena.workspace, arena.workspace.scratch / "grown"
    shutil.copytree(space.path(Store(arena.table(BIG))), copy, copy_function=os.link)
    queries = {
        "Skyline": arena.query("skyline", copy, *minimise(4)),
        "`groups -k 4 --count`": arena.query("groups", copy, "-k4", *minimise(4), "--count"),
    }
    before = {work: warm(command).seconds for work, command in queries.items()}
    new = arena.table(Table(BIG.rows // 100, BIG.columns, seed=2))
    appended = run(arena.command("append", copy, space.path(new))).checked()
    for work, command in queries.items():
        yield within(f"{work} with a 1% delta", warm(command).seconds, "none", before[work], 2)
    yield Line(f"Append {label(new)}", str(took(appended)))
    answers = [answer(command) for command in queries.values()]
    compacted = run(arena.command("compact", copy)).checked()
    agree("the compacted store", answers, [answer(command) for command in queries.values()])
    yield Line("Compact", str(took(compacted)))
