"""Chooses what to plot."""

from collections.abc import Iterator, Sequence

from scalability.plan import ALGORITHMS, EXPERIMENTS
from scalability.records import Record
from scalability.svg import Axis, Series, plot

ESTIMATE_STYLE = 8

# The end of the file's name, the title, the unit, the field, and the algorithms if not all.
MEASURES = (
    ("time", "Warm time", "seconds", "seconds", ()),
    ("pages", "Pages read and written", "4 KiB pages", "pages", ()),
    ("depth", "Scan depth", "rows scanned", "rows_scanned", ("gpr",)),
    ("candidates", "Candidates", "rows", "candidates", ("gpr",)),
    ("reuse", "Enumeration, with and without reuse", "ms", "phase2_ms", ("gpr", "gpr-basic")),
    ("memory", "Peak resident memory", "bytes", "peak_resident_bytes", ()),
)


def _pairs(records: Sequence[Record], algorithm: str, x: str, y: str) -> list[tuple[float, float]]:
    own = [record for record in records if record.algorithm == algorithm]
    return sorted({(getattr(r, x), getattr(r, y)) for r in own if getattr(r, y, None)})


def _series(records: Sequence[Record], x: str, y: str, only: Sequence[str] = ()) -> list[Series]:
    """A series for each algorithm, which keeps its style from plot to plot."""
    return [
        Series(algorithm, style, points)
        for style, algorithm in enumerate(ALGORITHMS[records[0].query.split()[0]])
        if (not only or algorithm in only) and (points := _pairs(records, algorithm, x, y))
    ]


def _decades(label: str, series: Sequence[Series], coordinate: int) -> Axis:
    return Axis.decades(label, [point[coordinate] for each in series for point in each.points])


def pages_against_time(records: Sequence[Record]) -> str | None:
    series = _series(records, "pages_read", "cold_seconds") if records else []
    if not series:
        return None
    x, y = _decades("4 KiB pages read", series, 0), _decades("seconds, cold", series, 1)
    return plot("Page reads against run time", x, y, series, joined=False)


def of_experiment(name: str, records: Sequence[Record]) -> Iterator[tuple[str, str]]:
    """The plots of one experiment, each with a name for its file."""
    experiment, values = EXPERIMENTS[name], sorted({record.x for record in records})
    x = Axis(experiment.varies, values, experiment.is_logarithmic)
    for suffix, title, unit, field, only in MEASURES if len(values) > 1 else ():
        series = _series(records, "x", field, only)
        if len(estimate := _pairs(records, "gpr", "x", f"{field}_formula")) > 1:
            series.append(Series("formula", ESTIMATE_STYLE, estimate, is_estimate=True))
        if series:
            yield f"{name}-{suffix}", plot(title, x, _decades(unit, series, 1), series)
    if scatter := pages_against_time(records):
        yield f"{name}-pages-against-time", scatter
