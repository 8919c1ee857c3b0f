"""Measures one algorithm at one point: once cold, then warm."""

from dataclasses import replace
from pathlib import Path

from harness import formulas
from harness.process import Run, digest, median, run
from harness.tables import Table
from harness.workspace import Workspace
from scalability.plan import Point
from scalability.records import FAILED, OK, REFUSED, TIMED_OUT, Record

# A run shorter than this is repeated, for a median.
SHORT_SECONDS = 0.5


def measure(workspace: Workspace, repeats: int, point: Point, blank: Record) -> Record:
    """Fills in a record. A run that takes over half the time limit is not repeated warm."""
    command: list[str | Path] = [workspace.binaries.skysift, *point.arguments]
    command += [workspace.path(point.store), "--algorithm", blank.algorithm]
    command += ["--stats", "--temp-dir", workspace.scratch]
    cold = run([*command, "--cold"], limit=blank.time_limit, capture=True, watch_memory=True)
    workspace.clear_scratch()
    if cold.timed_out:
        return replace(blank, status=TIMED_OUT)
    if not cold.finished:
        return replace(blank, status=REFUSED if cold.is_refused else FAILED, note=cold.complaint)
    times = repeats if cold.seconds < SHORT_SECONDS else int(cold.seconds < blank.time_limit / 2)
    runs = [run(command, limit=blank.time_limit).checked() for _ in range(times)]
    finished = [each for each in runs if each.finished]
    record = _filled(blank, cold, median(finished) if finished else None)
    if point.command != "groups":
        return replace(record, answer=digest(sorted(cold.output.splitlines())))
    return _with_formulas(replace(record, answer=cold.output.strip()), point)


def _filled(blank: Record, cold: Run, warm: Run | None) -> Record:
    return replace(
        blank,
        status=OK,
        cold_seconds=round(cold.seconds, 6),
        warm_seconds=round(warm.seconds, 6) if warm else None,
        phase1_ms=(warm or cold).stats["phase1_ms"],
        phase2_ms=(warm or cold).stats["phase2_ms"],
        pages_read=cold.stats["pages_read"],
        pages_written=cold.stats["pages_written"],
        os_bytes_read=cold.stats["os_bytes_read"],
        peak_resident_bytes=cold.peak_resident,
        peak_anonymous_bytes=cold.peak_anonymous,
        rows_scanned=cold.stats["rows_scanned"],
        candidates=cold.stats["candidates"],
    )


def _with_formulas(record: Record, point: Point) -> Record:
    """Adds what the paper expects, where the columns are independent as it assumes."""
    table, criteria = point.store.source, len(point.criteria)
    if not isinstance(table, Table) or table.correlation or point.k is None:
        return record
    depth = formulas.scan_depth(table.rows, table.columns, criteria, point.k)
    candidates = formulas.candidates(table.rows, criteria, point.k)
    return replace(record, rows_scanned_formula=round(depth), candidates_formula=round(candidates))
