"""Writes the HTML report, its plots as files of their own, and the claims as Markdown."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path

from harness.text import duration, number, size
from scalability import claims, figures
from scalability.experiments import EXPERIMENTS
from scalability.records import OK, TIMED_OUT, Record

HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>skysift scalability</title>
<style>
body { font: 15px/1.5 sans-serif; color: #222; max-width: 1160px; margin: 2em auto; padding: 0 1em }
p { max-width: 50em } svg { max-width: 100%; height: auto } details { overflow-x: auto }
h2 { margin-top: 2em; border-bottom: 1px solid #ccc } summary { cursor: pointer }
table { border-collapse: collapse; font-size: 13px; margin: 1em 0 }
th, td { padding: 3px 9px; border-bottom: 1px solid #e4e4e4; text-align: right }
th:first-child, td:first-child { text-align: left } .problem { color: #b00020 }
.claims th, .claims td { text-align: left; vertical-align: top }
</style>
<h1>skysift scalability</h1>"""

METHOD = """<p>n is the rows of the table, m the criteria and k the rows of a set. Times are of the
whole process: one cold run, whose temporary files are read from disk too, and then warm ones. A
run too long to repeat is shown by its cold time. Pages and counts of work repeat exactly. A line
ends where its algorithm passed the time limit. A line that coincides with another is drawn wider,
underneath it.</p>
<p>Published algorithms run on one thread, and get the whole table unless their name ends in
<code>+prune</code>. <code>auto</code> is the engine, on all cores. Groups are counted on stores
presorted for minimising, within a tenth of the table's size. Every algorithm but <code>auto</code>
enumerates the groups that are not all skyline rows, and counts the rest by formula, as in the GPR
paper. Combos and cubes are asked of Parquet files.</p>
<p>A claim holds if the ratio here is at least half the paper's, or is on the right side of 1 where
the paper gives none. It holds in part if the same algorithm wins, by less.</p>"""

COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "Cold": ("cold_seconds", duration),
    "Warm": ("warm_seconds", duration),
    "Warm runs": ("warm_runs", number),
    "Fastest": ("fastest_seconds", duration),
    "Slowest": ("slowest_seconds", duration),
    "Phase 2, ms": ("phase2_ms", number),
    "Reusable, ms": ("reusable_ms", number),
    "Dominance tests": ("dominance_tests", number),
    "Sets examined": ("sets_examined", number),
    "Peak queue": ("peak_queue", number),
    "Pages read": ("pages_read", number),
    "Pages written": ("pages_written", number),
    "System read": ("os_bytes_read", size),
    "Peak memory": ("peak_resident_bytes", size),
    "Rows scanned": ("rows_scanned", number),
    "Depth formula": ("rows_scanned_formula", number),
    "Candidates": ("candidates", number),
    "Candidate formula": ("candidates_formula", number),
}


def write(directory: Path, records: Sequence[Record], machine: str, problems: list[str]) -> Path:
    plots = directory / "plots"
    plots.mkdir(exist_ok=True)

    def saved(name: str, svg: str) -> str:
        (plots / f"{name}.svg").write_text(svg)
        return svg

    parts = [HEAD, f"<p>{escape(machine)}</p>"]
    parts += (f'<p class="problem">{escape(problem)}</p>' for problem in problems)
    if not problems:
        parts.append("<p>All the algorithms that finished agree on every answer.</p>")
    parts.append(METHOD)
    if overview := figures.pages_against_time([r for r in records if r.query.startswith("groups")]):
        parts.append(saved("pages-against-time", overview))
    for paper in claims.CLAIMS:
        parts.append(f"<h2>{escape(paper)}</h2>")
        parts.append(
            f'<div class="claims">{_table(claims.HEADER, claims.table(paper, records))}</div>'
        )
        for name, experiment in EXPERIMENTS.items():
            own = sorted((r for r in records if r.experiment == name), key=lambda r: r.x)
            if own and experiment.paper == paper:
                parts.append(f"<h3>{escape(experiment.title)}</h3>")
                parts += (saved(*figure) for figure in figures.of_experiment(name, own))
                table = _table(["Point", "Outcome", *COLUMNS], map(_cells, own))
                parts.append(f"<details><summary>Measurements</summary>{table}</details>")
    (directory / "claims.md").write_text(claims.as_markdown(records), encoding="utf-8")
    path = directory / "report.html"
    path.write_text("\n".join([*parts, "</html>\n"]), encoding="utf-8")
    return path


def _cells(record: Record) -> list[str]:
    outcomes = {OK: record.answer, TIMED_OUT: f"over {duration(record.time_limit)}"}
    values = ((getattr(record, field), show) for field, show in COLUMNS.values())
    cells = ("" if value is None else show(value) for value, show in values)
    return [record.label, outcomes.get(record.status, record.status), *cells]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return "\n".join(["<table>", line("th", header), *(line("td", r) for r in rows), "</table>"])
