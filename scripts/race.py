#!/usr/bin/env python3
"""Races skysift against its peers (`pip install -r scripts/requirements.txt`).

  scripts/race.py --scale 0.01
  scripts/race.py --only ingest,store --keep
  scripts/race.py --only 'lineitem-*' --keep --work-dir /mnt/races --binary old/skysift

skysift is timed as a whole process, writing to /dev/null, and warm unless a line says cold. Peers
are not charged for loading, and their answers must agree with ours. Results gather in the work
directory, in races.md. It exits with 1 if a race could not be run or the answers differ; a missed
target is only reported.

A kept store is reused, whichever build made it. `ingest`, `lineitem-ingest` and `wide-ingest` make
theirs anew. A run without --keep deletes all that was kept.
"""

import argparse
import json
import platform
from contextlib import suppress
from dataclasses import astuple
from importlib import metadata
from pathlib import Path
from typing import Any

from harness import machine, workspace
from harness.binaries import ROOT, Binaries
from harness.entry import exit_with, names_among, positive
from harness.process import BenchmarkError
from harness.text import markdown, say
from harness.workspace import Workspace
from races.arena import Arena
from races.lines import ERROR, HEADER, Line
from races.programme import RACES, disk_needed

PACKAGES = ("duckdb", "moocore", "paretoset", "scipy", "numpy")
CRATE = 'name = "pareto_front"\nversion = "'


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--only", type=names_among(RACES), help=f"some of, or patterns for: {', '.join(RACES)}")
    add("--binary", type=Path, metavar="FILE", help="race this build of skysift instead")
    add("--scale", type=positive, default=1.0, help="a share of the rows; targets are set for 1")
    add(
        "--time-limit",
        type=positive,
        default=10.0,
        metavar="SECONDS",
        help="for a published algorithm; our open-ended runs get six times this (default: 10)",
    )
    workspace.add_arguments(parser, "results/race")
    return parser.parse_args()


def setting(binaries: Binaries) -> str:
    """The hardware and the versions."""
    versions = [f"Python {platform.python_version()}"]
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    crate = (ROOT / "Cargo.lock").read_text().partition(CRATE)[2].partition('"')[0]
    return f"{machine.describe(binaries)}; {', '.join(versions)}, pareto_front {crate}"


def lines_of(name: str, arena: Arena) -> list[tuple[str, ...]]:
    """Runs a race. If it fails, that is its last line, and the other races still run."""
    say(f"racing {name}")
    lines = []
    try:
        for line in RACES[name].run(arena):
            lines.append(line)
            say("  " + " | ".join(filter(None, astuple(line))))
    except BenchmarkError as error:
        say(f"error: {error}")
        lines.append(Line(str(error), "", holds=ERROR))
    return [(name, *astuple(line)) for line in lines]


def as_markdown(results: dict[str, Any]) -> str:
    """One table for each setting, since results may come from several runs."""
    by_setting: dict[str, list[list[str]]] = {}
    for result in (results[name] for name in RACES if name in results):
        by_setting.setdefault(result["setting"], []).extend(result["lines"])
    return "\n".join(f"{text}\n\n{markdown(HEADER, lines)}" for text, lines in by_setting.items())


def run_races(names: list[str], arena: Arena, saved: Path) -> dict[str, Any]:
    results: dict[str, Any] = json.loads(saved.read_text()) if saved.exists() else {}
    described = setting(arena.workspace.binaries)
    for place, name in enumerate(names):
        results[name] = {"setting": described, "lines": lines_of(name, arena)}
        saved.write_text(json.dumps(results, indent=1))
        saved.with_suffix(".md").write_text(as_markdown(results))
        later = (RACES[name].shared(arena) for name in names[place + 1 :])
        arena.workspace.retain(each for shared in later for each in shared)
    return results


def main() -> int:
    options = parse_arguments()
    names = [name for name in RACES if name in (options.only or RACES)]
    directory = options.work_dir or ROOT / "results" / "race"
    space = Workspace(directory, Binaries(options.binary_dir, options.binary), options.keep)
    saved = directory / ("races.json" if options.scale == 1 else f"races-{options.scale:g}.json")
    try:
        needed = int(disk_needed(names, options.keep) * options.scale)
        space.require_disk(needed, "lower --scale, pick races with --only")
        results = run_races(names, Arena(space, options.scale, options.time_limit), saved)
    finally:
        space.close()
    print(as_markdown(results))
    return int(any(line[-1] == ERROR for name in names for line in results[name]["lines"]))


if __name__ == "__main__":
    exit_with(main)
