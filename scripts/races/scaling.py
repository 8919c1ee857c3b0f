"""How the main queries respond to more rows, more cores, wider vectors and less memory."""

import shutil
from collections.abc import Iterator
from dataclasses import replace

from harness.machine import cores
from harness.process import Command, run
from harness.tables import Store, Table
from harness.text import size
from harness.workspace import disk_used
from races.arena import Arena, agree, answer, label, minimise, took, warm
from races.lines import Line, faster, verdict
from races.store import BIG, groups, skyline

CAP_MIB = 128


def growth(arena: Arena) -> Iterator[Line]:
    for rows in (10**6, 10**7, 10**8):
        full = replace(BIG, rows=rows)
        queries = {"Skyline": skyline(arena, full), "Groups, k = 4": groups(arena, 4, full=full)}
        for work, command in queries.items():
            ours, watched = warm(command), run(command, watch_memory=True).checked()
            figures = [str(took(ours)), f"{ours.stats['pages_read']:,} pages"]
            peaks = {"resident": watched.peak_resident, "anonymous": watched.peak_anonymous}
            figures += (f"{size(peak)} {kind}" for kind, peak in peaks.items() if peak)
            yield Line(f"{work}, store of {label(arena.table(full))}", ", ".join(figures))


def _workloads(arena: Arena) -> Iterator[tuple[str, Command]]:
    yield "Skyline from the store", skyline(arena)
    yield "Groups from the store, k = 4", groups(arena, 4)
    for name, full in (
        ("skyline", Table(10**6, 8)),
        ("skyline", Table(10**6, 6, "anti-correlated")),
        ("cube", Table(500_000, 8)),
    ):
        table = arena.table(full)
        command = arena.query(name, table, *minimise(table.columns), "--format=ids")
        yield f"{name.title()} from Parquet, {label(table)}", command


def threads(arena: Arena) -> Iterator[Line]:
    for work, command in _workloads(arena):
        alone = [*command, "--threads=1"]
        agree("one thread", answer(command), answer(alone))
        ours, theirs = took(warm(command)), took(warm(alone))
        yield faster(f"{work}, {cores()} threads", ours, "one thread", theirs)


def instruction_sets(arena: Arena) -> Iterator[Line]:
    for work, command in _workloads(arena):
        expected = answer(command)
        portable = took(warm(command, environment={"SKYSIFT_SIMD": "portable"}))
        for name in ("avx2", "avx512"):
            choice = {"SKYSIFT_SIMD": name}
            checked = run(command, capture=True, environment=choice).checked()
            agree(name, expected, checked.output)
            if checked.stats["simd"] == name:
                ours = took(warm(command, environment=choice))
                yield faster(f"{work}, {name}", ours, "portable", portable)


def _cap() -> tuple[str, list[str]]:
    """A prefix that caps a command's memory: a new cgroup if systemd grants one, else a limit."""
    scope = ["systemd-run", "--user", "--scope", "--quiet", f"--property=MemoryMax={CAP_MIB}M"]
    if shutil.which("systemd-run") and run([*scope, "true"]).finished:
        return "a cgroup", scope
    limited = ["sh", "-c", f'ulimit -d {CAP_MIB << 10} && exec "$@"', "sh"]
    return "`ulimit -d`, which does not count mapped files", limited


def memory_cap(arena: Arena) -> Iterator[Line]:
    means, prefix = _cap()
    stored = size(disk_used(arena.workspace.path(Store(arena.table(BIG)))))
    for work, command in (("Skyline", skyline(arena)), ("Groups, k = 4", groups(arena, 4))):
        capped = [*prefix, *command, f"--memory={CAP_MIB // 2}MiB"]
        cold = run([*capped, "--cold"], capture=True).checked()
        yield Line(
            f"{work}, a store of {stored} under {CAP_MIB} MiB by {means}",
            f"{took(warm(capped))}, cold {took(cold)}",
            "no cap",
            str(took(warm(command))),
            target="the same answer",
            holds=verdict(cold.output == answer(command)),
        )
