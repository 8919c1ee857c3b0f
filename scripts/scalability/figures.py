"""Chooses what to plot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from scalability.experiments import ALGORITHMS, EXPERIMENTS
from scalability.records import Record, describe_sizes
from scalability.svg import Axis, Series, plot

ESTIMATE_STYLE = 8


@dataclass(frozen=True)
class Measure:
    #: The end of the file's name.
    suffix: str
    title: str
    unit: str
    field: str
    #: The algorithms, if not all.
    only: tuple[str, ...] = ()


MEASURES = (
    Measure("time", "Warm time: the median, the fastest and the slowest", "seconds", "seconds"),
    Measure("pages", "Pages read and written", "4 KiB pages", "pages"),
    Measure("tests", "Dominance tests", "tests", "dominance_tests"),
    Measure("sets", "Sets examined", "sets", "sets_examined"),
    Measure("queue", "Largest priority queue", "entries", "peak_queue"),
    Measure("depth", "Scan depth", "rows scanned", "rows_scanned", ("gpr",)),
    Measure("candidates", "Candidates", "rows", "candidates", ("gpr",)),
    Measure("reuse", "The groups that subset reuse applies to", "ms", "reusable_ms"),
    Measure("memory", "Peak resident memory", "bytes", "peak_resident_bytes"),
)


def _pairs(records: Sequence[Record], algorithm: str, x: str, y: str) -> list[tuple[float, float]]:
    own = [record for record in records if record.algorithm == algorithm]
    return sorted({(getattr(r, x), getattr(r, y)) for r in own if getattr(r, y, None)})


def _spreads(records: Sequence[Record], algorithm: str) -> list[tuple[float, float, float]]:
    return [
        (record.x, record.fastest_seconds, record.slowest_seconds)
        for record in records
        if record.algorithm == algorithm and record.fastest_seconds and record.slowest_seconds
    ]


def _series(records: Sequence[Record], x: str, y: str, only: Sequence[str] = ()) -> list[Series]:
    """A series for each algorithm, which keeps its style from plot to plot."""
    return [
        Series(
            algorithm, style, points, spreads=_spreads(records, algorithm) if y == "seconds" else ()
        )
        for style, algorithm in enumerate(ALGORITHMS[records[0].query.split()[0]])
        if (not only or algorithm in only) and (points := _pairs(records, algorithm, x, y))
    ]


def _decades(label: str, series: Sequence[Series], coordinate: int) -> Axis:
    values = [point[coordinate] for each in series for point in each.points]
    values += (end for each in series for _, *ends in each.spreads for end in ends)
    return Axis.decades(label, values)


def _captions(records: Sequence[Record]) -> list[str]:
    """The query, its table and its sizes. What varies in the first two ends in an ellipsis."""

    def shared(words: Sequence[str]) -> str:
        alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*words, strict=False))
        return "".join(letters[0] for letters in alike) + "…" * (len(set(words)) > 1)

    def word_by_word(lines: list[list[str]]) -> str:
        return " ".join(shared(words) for words in zip(*lines, strict=False))

    tables = [record.table.split(".parquet")[0].split("-", 1) for record in records]
    queries = [record.query.split() for record in records]
    return [word_by_word(queries), f"on {word_by_word(tables)}", describe_sizes(records)]


def pages_against_time(records: Sequence[Record]) -> str | None:
    series = _series(records, "pages_read", "cold_seconds") if records else []
    if not series:
        return None
    axes = _decades("4 KiB pages read", series, 0), _decades("seconds, cold", series, 1)
    query, tables, sizes = _captions(records)
    if len({record.experiment for record in records}) > 1:
        tables = "on the tables of all its experiments"
    return plot("Page reads against run time", [query, tables, sizes], axes, series, joined=False)


def of_experiment(name: str, records: Sequence[Record]) -> Iterator[tuple[str, str]]:
    """The plots of one experiment, each with a name for its file."""
    experiment = EXPERIMENTS[name]
    values = sorted({record.x for record in records})
    x = Axis(experiment.varies, values, experiment.is_logarithmic)
    for measure in MEASURES if len(values) > 1 else ():
        series = _series(records, "x", measure.field, measure.only)
        if len(estimate := _pairs(records, "gpr", "x", f"{measure.field}_formula")) > 1:
            series.append(Series("formula", ESTIMATE_STYLE, estimate, is_estimate=True))
        if series:
            axes = x, _decades(measure.unit, series, 1)
            yield f"{name}-{measure.suffix}", plot(measure.title, _captions(records), axes, series)
    if scatter := pages_against_time(records):
        yield f"{name}-pages-against-time", scatter
