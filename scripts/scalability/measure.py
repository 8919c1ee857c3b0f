"""Measures one algorithm at one point: once cold, then warm."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from harness import formulas
from harness.process import Run, digest, median, run
from harness.tables import Table
from harness.workspace import Workspace
from scalability.experiments import flags_of
from scalability.plan import MEBIBYTE, Point
from scalability.records import COUNTERS, FAILED, OK, REFUSED, TIMED_OUT, Record

# A run shorter than this gets every repeat. A longer one gets two, which still show a spread.
SHORT_SECONDS = 0.5


def measure(workspace: Workspace, repeats: int, point: Point, blank: Record) -> Record:
    """Fills in a record. A run that takes over half the time limit is repeated warm only once."""
    command: list[str | Path] = [workspace.binaries.skysift, *point.arguments]
    command += [workspace.path(point.data), *flags_of(blank.algorithm)]
    command += [
        f"--memory={point.memory // MEBIBYTE}MiB",
        "--stats",
        "--temp-dir",
        workspace.scratch,
    ]
    if point.command == "ingest":
        command += ["--force", "-o", workspace.scratch / "store"]
    cold = run([*command, "--cold"], limit=blank.time_limit, capture=True, watch_memory=True)
    workspace.clear_scratch()
    if cold.timed_out:
        return replace(blank, status=TIMED_OUT)
    if not cold.finished:
        return replace(blank, status=REFUSED if cold.is_refused else FAILED, note=cold.complaint)
    if cold.seconds > blank.time_limit / 2:
        repeats = 1
    elif cold.seconds > SHORT_SECONDS:
        repeats = min(repeats, 2)
    runs = [run(command, limit=blank.time_limit).checked() for _ in range(repeats)]
    record = _filled(blank, cold, [each for each in runs if each.finished])
    if point.command != "groups":
        return replace(record, answer=digest(sorted(cold.output.splitlines())))
    return _with_formulas(replace(record, answer=cold.output.strip()), point)


def _filled(blank: Record, cold: Run, warm: list[Run]) -> Record:
    counts = ("pages_read", "pages_written", "os_bytes_read", "rows_scanned", "candidates")
    times = ("phase1_ms", "phase2_ms", "reusable_ms")
    typical = median(warm) if warm else cold
    figures: dict[str, Any] = {key: cold.stats.get(key) for key in (*counts, *COUNTERS)}
    figures |= {key: typical.stats.get(key) for key in times}
    seconds = [round(each.seconds, 6) for each in warm]
    return replace(
        blank,
        status=OK,
        rows=cold.stats["rows_total"],
        cold_seconds=round(cold.seconds, 6),
        warm_seconds=round(typical.seconds, 6) if warm else None,
        warm_runs=len(warm),
        fastest_seconds=min(seconds, default=None),
        slowest_seconds=max(seconds, default=None),
        peak_resident_bytes=cold.peak_resident,
        peak_anonymous_bytes=cold.peak_anonymous,
        **figures,
    )


def _with_formulas(record: Record, point: Point) -> Record:
    """Adds what the paper expects, where the columns are independent as it assumes."""
    table, criteria = point.source, len(point.criteria)
    if not isinstance(table, Table) or table.correlation or point.k is None:
        return record
    depth = formulas.scan_depth(table.rows, table.columns, criteria, point.k)
    candidates = formulas.candidates(table.rows, criteria, point.k)
    return replace(record, rows_scanned_formula=round(depth), candidates_formula=round(candidates))
