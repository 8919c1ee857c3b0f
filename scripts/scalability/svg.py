"""Draws line and scatter plots as SVG that stands alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

WIDTH, HEIGHT = 570, 380
LEFT, RIGHT, TOP, BOTTOM = 68, 440, 80, 328
LONGEST_CAPTION = 92
#: Marks that are fewer pixels apart than this would hide each other.
NEAR = 2.5
COLOURS = (
    *("#d55e00", "#0072b2", "#56b4e9", "#009e73", "#e69f00"),
    *("#cc79a7", "#7a5195", "#8c6d31", "#555555"),
)
# Outlines around the origin, so that series differ by more than their colour.
MARKERS = (
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M-3.5-3.5h7v7h-7z",
    "M0-4.5l4.5 8h-9z",
    "M0-5l5 5-5 5-5-5z",
    "M0 4.5l4.5-8h-9z",
)


@dataclass(frozen=True)
class Series:
    """Points in order. `style` picks the colour and the marker; an estimate is a dashed line."""

    name: str
    style: int
    points: Sequence[tuple[float, float]]
    is_estimate: bool = False
    #: For some x, the least and the greatest y of repeated runs.
    spreads: Sequence[tuple[float, float, float]] = ()


@dataclass(frozen=True)
class Axis:
    label: str
    ticks: Sequence[float]
    is_logarithmic: bool

    @staticmethod
    def decades(label: str, values: Sequence[float]) -> "Axis":
        """A logarithmic axis, marked at powers of ten, and between them if the range is narrow."""
        least, most = min(values), max(values)
        steps = (1, 2, 5) if most < 100 * least else (1,)
        powers = range(math.floor(math.log10(least)) - 1, math.ceil(math.log10(most)) + 2)
        marks = [step * 10.0**power for power in powers for step in steps]
        low, high = max(m for m in marks if m <= least), min(m for m in marks if m > most)
        return Axis(label, [mark for mark in marks if low <= mark <= high], is_logarithmic=True)

    def place(self, value: float, start: float, end: float) -> float:
        low, high, here = (
            math.log10(each) if self.is_logarithmic else each
            for each in (self.ticks[0], self.ticks[-1], value)
        )
        return round(
            start + (end - start) * ((here - low) / (high - low) if high > low else 0.5), 1
        )


Spots = Sequence[tuple[float, float]]


def plot(
    title: str,
    captions: Sequence[str],
    axes: tuple[Axis, Axis],
    series: Sequence[Series],
    joined: bool = True,
) -> str:
    """A line or a mark that would be hidden by another is drawn wider, and underneath."""
    x, y = axes
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" '
        f'height="{HEIGHT}" font-family="sans-serif" font-size="12" fill="#222" role="img">',
        f'<title>{escape(title)}</title><rect width="100%" height="100%" fill="#fff"/>',
        _text(12, 22, title, "start", ' font-size="14" font-weight="bold"'),
        *_axes(x, y),
    ]
    for line, caption in enumerate(captions):
        shown = caption if len(caption) <= LONGEST_CAPTION else caption[: LONGEST_CAPTION - 1] + "…"
        parts.append(_text(12, 39 + 14 * line, shown, "start", ' font-size="11" fill="#555"'))
    placed = [
        [(x.place(a, LEFT, RIGHT), y.place(b, BOTTOM, TOP)) for a, b in each.points]
        for each in series
    ]
    marks = []
    for place, each in reversed(list(enumerate(series))):
        spots, above = placed[place], placed[:place]
        level = TOP + 8 + 19 * place
        if joined:
            hiding = sum(sum(_is_near(spot, other) for spot in spots) > 1 for other in above)
            sample = [(RIGHT + 14, level), (RIGHT + 36, level)]
            parts += [_line(each, spots, 1.6 + 3 * hiding), _line(each, sample, 1.6)]
        for at, least, most in each.spreads:
            ends = y.place(least, BOTTOM, TOP), y.place(most, BOTTOM, TOP)
            marks.append(_whisker(each, x.place(at, LEFT, RIGHT), *ends))
        if not each.is_estimate:
            for spot in spots:
                marks.append(_marker(each, spot, 1 + 0.6 * sum(_is_near(spot, o) for o in above)))
            marks.append(_marker(each, (RIGHT + 25, level), 1))
        parts.append(_text(RIGHT + 42, level + 4, each.name, "start"))
    return "\n".join([*parts, *marks, "</svg>\n"])


def _is_near(spot: tuple[float, float], others: Spots) -> bool:
    return any(math.dist(spot, other) < NEAR for other in others)


def _axes(x: Axis, y: Axis) -> Iterator[str]:
    for tick in x.ticks:
        at = x.place(tick, LEFT, RIGHT)
        yield f'<path d="M{at} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>'
        yield _text(at, BOTTOM + 18, _short(tick), "middle")
    for tick in y.ticks:
        at = y.place(tick, BOTTOM, TOP)
        yield f'<path d="M{LEFT} {at}H{RIGHT}" stroke="#e4e4e4"/>'
        yield _text(LEFT - 8, at + 4, _short(tick), "end")
    yield _text((LEFT + RIGHT) / 2, BOTTOM + 40, x.label, "middle")
    yield _text(-(TOP + BOTTOM) / 2, 16, y.label, "middle", ' transform="rotate(-90)"')


def _short(value: float) -> str:
    for worth, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= worth:
            return f"{value / worth:g}{suffix}"
    return f"{value:g}"


def _text(x: float, y: float, text: str, anchor: str, more: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}"{more}>{escape(text)}</text>'


def _colour(series: Series) -> str:
    return COLOURS[series.style % len(COLOURS)]


def _line(series: Series, spots: Spots, width: float) -> str:
    points = " ".join(f"{x},{y}" for x, y in spots)
    dashes = ' stroke-dasharray="5 4"' * series.is_estimate
    paint = f'fill="none" stroke="{_colour(series)}" stroke-width="{width:g}"{dashes}'
    return f'<polyline points="{points}" {paint}/>'


def _whisker(series: Series, x: float, low: float, high: float) -> str:
    return (
        f'<path d="M{x - 6} {low}h12m-6 0V{high}m-6 0h12" fill="none" stroke="{_colour(series)}"/>'
    )


def _marker(series: Series, spot: tuple[float, float], scale: float) -> str:
    outline = MARKERS[series.style % len(MARKERS)]
    transform = f"translate({spot[0]} {spot[1]}) scale({scale:g})"
    return f'<path transform="{transform}" d="{outline}" fill="{_colour(series)}"/>'
