#!/usr/bin/env python3
"""Measures pages, work and time for every algorithm, in the experiments of its paper.

  scripts/suite.py --size smoke
  scripts/suite.py --compare last-night.csv
  scripts/suite.py --only paper --algorithms auto,gpr,gpr-basic,g-mds,lu --time-limit 600
  scripts/suite.py --only real --table HIGGS.parquet --columns c2,c3,c4,c5

It writes results.csv, report.html, claims.md and plots/ to the work directory. Run again with the
same build, it resumes. It exits with 1 if answers differ, an algorithm fails, or on a regression.
"""

import argparse
from functools import partial
from pathlib import Path

from harness import machine, workspace
from harness.binaries import ROOT, Binaries
from harness.entry import exit_with, names_among, positive
from harness.tables import UserTable, disk_for
from harness.text import say
from harness.workspace import Workspace
from scalability import claims, compare, plan, records, report
from scalability.experiments import ALGORITHMS, EXPERIMENTS, base_name
from scalability.measure import measure
from scalability.plan import Point
from scalability.sizes import SIZES
from scalability.sweep import Sweep

#: For the experiments that would be of no use if they were stopped.
LEAST_TIME_LIMITS = {"paper": 300.0, "presort": 30.0}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    algorithms = dict.fromkeys(base_name(name) for names in ALGORITHMS.values() for name in names)
    add("--size", choices=SIZES, default="default", help="a minute, five, or the papers' sizes")
    add("--only", type=names_among(EXPERIMENTS), help=f"some of: {', '.join(EXPERIMENTS)}")
    add("--algorithms", type=names_among(algorithms), help=f"some of: {', '.join(algorithms)}")
    add("--time-limit", type=positive, metavar="SECONDS", help="for each run (default: by size)")
    add("--max-rows", type=positive, metavar="N", help="leave out the points with more rows")
    add("--table", type=Path, help="a real table, for experiment 6")
    add("--columns", default="", help="its columns to minimise, separated by commas")
    add("--compare", type=Path, metavar="EARLIER.csv", help="fail on a regression since that run")
    add("--fresh", action="store_true", help="discard the results in the work directory")
    workspace.add_arguments(parser, "results/suite-SIZE")
    options = parser.parse_args()
    wants_real = options.table or options.columns or "real" in (options.only or [])
    if wants_real and not (options.table and "," in options.columns):
        parser.error("experiment 6 needs --table, and two or more --columns")
    if options.table and not options.table.is_file():
        parser.error(f"{options.table} is not a file")
    return options


def chosen_points(options: argparse.Namespace) -> list[Point]:
    size = SIZES[options.size]
    points = plan.points(size)
    if options.max_rows:
        points = [p for p in points if p.rows <= options.max_rows]
    if options.table:
        points += plan.real_points(size, UserTable(options.table), options.columns.split(","))
    experiments = options.only or [name for name in EXPERIMENTS if name != "paper"]
    if "lineitem" in experiments and not options.only and workspace.tpch_generator() is None:
        say("leaving out TPC-H's lineitem, which needs: pip install tpchgen-cli")
        experiments.remove("lineitem")
    return [point for point in points if point.experiment in experiments]


def peak_disk(points: list[Point], keep: bool) -> int:
    """The most that is on disk at once: the store being made, and those kept for later."""
    peak = 0
    for place, point in enumerate(points):
        others = {earlier.data: earlier.source.values for earlier in points[:place]}
        needed = {later.data for later in points[place + 1 :]} - {point.data}
        kept = sum(values for data, values in others.items() if keep or data in needed)
        held = disk_for(kept, "store", "parquet") if keep else disk_for(kept, "store")
        peak = max(peak, held + disk_for(point.source.values, "parquet", "store", "spill"))
    return peak


def sweep_points(options: argparse.Namespace, space: Workspace) -> list[records.Record]:
    size, points = SIZES[options.size], chosen_points(options)
    space.require_disk(peak_disk(points, options.keep), "lower --size or --max-rows")
    path = space.directory / "results.csv"
    if options.fresh:
        path.unlink(missing_ok=True)
    elif path.exists():
        say(f"resuming from {path}; --fresh starts again")
    measurer = partial(measure, space, size.repeats)
    sweep = Sweep(path, space.binaries.build, options.algorithms, measurer)
    for place, point in enumerate(points):
        least = LEAST_TIME_LIMITS.get(point.experiment, 0)
        sweep.visit(point, options.time_limit or max(size.time_limit, least))
        # A store's file is kept for as long as some point reads the file itself.
        space.retain(later.data for later in points[place + 1 :])
    return sweep.records


def main() -> int:
    options = parse_arguments()
    earlier = records.load(options.compare) if options.compare else None
    directory = options.work_dir or ROOT / "results" / f"suite-{options.size}"
    space = Workspace(directory, Binaries(options.binary_dir), options.keep)
    try:
        results = sweep_points(options, space)
    finally:
        space.close()
    problems = records.disagreements(results)
    problems += (f"{r.label} failed: {r.note}" for r in results if r.status == records.FAILED)
    if earlier is not None:
        problems += compare.regressions(earlier, results)
    path = report.write(directory, results, machine.describe(space.binaries), problems)
    print(claims.as_markdown(results))
    say("\n".join([*(f"error: {problem}" for problem in problems), f"the report is {path}"]))
    return 1 if problems else 0


if __name__ == "__main__":
    exit_with(main)
