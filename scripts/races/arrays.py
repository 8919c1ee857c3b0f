"""The Python package against other Python packages, from the same NumPy array."""

import importlib.util
from collections.abc import Iterator

from harness.tables import Table
from races.arena import Arena, agree, label
from races.lines import UNKNOWN, Line, Time, faster

TARGETS = {
    Table(10**7, 4): 5,
    Table(10**6, 8): 25,
    Table(10**6, 6, "anti-correlated"): 8,
    Table(1000, 4): 1,
}
# Time for paretoset to start and compile, on top of its limit.
STARTING_SECONDS = 20


def is_skyline(arena: Arena) -> Iterator[Line]:
    if importlib.util.find_spec("skysift") is None:
        yield Line("is_skyline", "not run; `pip install .` first", holds=UNKNOWN)
        return
    for full, target in TARGETS.items():
        table = arena.table(full)
        path = arena.workspace.path(table)
        ours = arena.ask("skyline", "skysift", path)
        peers = {"moocore": arena.ask("skyline", "moocore", path)}
        limit = peers["moocore"]["seconds"] + STARTING_SECONDS
        if paretoset := arena.peer("skyline", "paretoset", path, limit=limit):
            peers["paretoset"] = paretoset
        for name, peer in peers.items():
            agree(name, ours["rows"], peer["rows"])
        times = {name: Time(peer["seconds"]) for name, peer in peers.items()}
        best = min(times, key=lambda name: times[name].seconds)
        other = "paretoset" if best == "moocore" else "moocore"
        against = f"{best} ({other}: {times.get(other, 'stopped')})"
        work = f"is_skyline, {label(table)}"
        yield faster(work, Time(ours["seconds"]), against, times[best], target)
