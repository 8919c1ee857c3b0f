"""Writes the HTML report, its plots as files of their own, and the ratios as Markdown."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path

from harness.text import duration, markdown, number, size
from scalability import figures, ratios
from scalability.plan import EXPERIMENTS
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
</style>
<h1>skysift scalability</h1>"""

METHOD = """<p>Times are of the whole process. Groups are counted on stores presorted for
minimising. Every algorithm but <code>auto</code> enumerates the groups that are not all skyline
rows, and counts the rest by formula, as in the GPR paper (Han, Wang, Li and Gao, 2022). The
baselines here read only the columns they need, so they read less than the paper's, which read whole
rows. A line ends where its algorithm passed the time limit. A run too long to repeat is shown by
its cold time. Algorithms that share their first phase read the same pages, so their lines
coincide.</p>"""

COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "Cold": ("cold_seconds", duration),
    "Warm": ("warm_seconds", duration),
    "Phase 2, ms": ("phase2_ms", number),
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
    parts += [METHOD, "<h2>Beside the paper</h2>", _table(ratios.HEADER, ratios.table(records))]
    if overview := figures.pages_against_time([r for r in records if r.query.startswith("groups")]):
        parts.append(saved("pages-against-time", overview))
    for name, experiment in EXPERIMENTS.items():
        if own := sorted((r for r in records if r.experiment == name), key=lambda r: r.x):
            parts.append(f"<h2>{escape(experiment.title)}</h2>")
            parts += (saved(*figure) for figure in figures.of_experiment(name, own))
            table = _table(["Point", "Outcome", *COLUMNS], map(_cells, own))
            parts.append(f"<details><summary>Measurements</summary>{table}</details>")
    (directory / "ratios.md").write_text(markdown(ratios.HEADER, ratios.table(records)))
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
