"""Figures of fronts, which show in a notebook and save as SVG or HTML."""

from __future__ import annotations

import html
import os
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._detect import source_of
from ._frames import POSITION, Frame, PandasFrame, positions_in
from ._options import Columns, CombosOptions, Path, Request, SkylineOptions
from ._sets import combo_sizes
from ._tables import Array, Files, Source

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: The height of the page's frame in a notebook, in pixels. The reader can drag it.
_FRAME_HEIGHT = 900


class Figure:
    """The answer to `plot`. A notebook shows it as an interactive page.

    >>> skysift.plot("examples/hotels.csv", min="price", max="rating")
    <skysift.Figure>
    """

    def __init__(self, figure: _native.Figure, source: Source) -> None:
        self._figure = figure
        self._source = source

    def save(self, path: Path) -> None:
        """Writes the picture to a file that ends in `.svg`, or the page to one in `.html`.

        >>> skysift.plot("examples/hotels.csv", min="price", max="rating").save("front.html")
        """
        self._figure.save(path)

    def svg(self) -> str:
        """The picture, as an SVG document.

        >>> "Anchor Suites" in skysift.plot("examples/hotels.csv", min="price", max="rating").svg()
        True
        """
        return self._figure.svg()

    def html(self) -> str:
        """The interactive page, as an HTML document that needs no other file.

        >>> skysift.plot("examples/hotels.csv", min="price", max="rating").html()[:15]
        '<!doctype html>'
        """
        return self._figure.html()

    def rows(self, keep: str | None = None) -> Any:
        """The answer that is drawn, in the form that `skyline` or `Combos.to_frame` gives.

        Args:
            keep: Gives only the lines that pass a condition, such as the page writes for its
                selection. Unlike `where`, it lets no other row in.

        >>> skysift.plot([[80, 3], [95, 2], [120, 5]], min=0, max=1).rows("x0 > 100")
        [[120, 5]]
        """
        source = self._source
        sheet = self._figure.sheet(keep)
        if not isinstance(source, Frame | Array):
            return source.answer(sheet)
        names = sheet.names()
        # Plain rows need no column of positions.
        known = {*source.names} if "_group" in names else {*source.names, POSITION}
        added = [name for name in names if name not in known]
        if isinstance(source, Array):
            is_plain = names == [POSITION, *source.names]
            return source.take(positions_in(sheet)) if is_plain else source.answer(sheet)
        if isinstance(source, PandasFrame):
            added = [name for name in added if name not in _index_names(source)]
        rows = source.take(positions_in(sheet))
        return source.attach(rows, sheet, added) if added else rows

    def _repr_svg_(self) -> str:
        return self.svg()

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles and script apart from the notebook's.
        return (
            f'<div style="height:{_FRAME_HEIGHT}px;resize:vertical;overflow:hidden">'
            '<iframe title="skysift" sandbox="allow-scripts allow-downloads" '
            'style="width:100%;height:100%;border:0" '
            f'srcdoc="{html.escape(self.html())}"></iframe></div>'
        )

    def __repr__(self) -> str:
        return "<skysift.Figure>"


@overload
def plot(table: Any, *, label: Columns = None, **options: Unpack[SkylineOptions]) -> Figure: ...
@overload
def plot(
    table: Any, k: int | range, *, label: Columns = None, **options: Unpack[CombosOptions]
) -> Figure: ...
def plot(
    table: Any, k: int | range | None = None, *, label: Columns = None, **options: Any
) -> Figure:
    """A figure of the skyline over a sample of the table. It needs no plotting library.

    Args:
        k: Draws the combos of this size, or of these sizes, and not the skyline.
        label: The columns that name the points. By default, text that tells the rows apart. A
            pandas index counts as a column, unless it only numbers the rows.
        options: Those of `skyline`, or with `k` those of `combos`.

    >>> skysift.plot("examples/hotels.csv", min="price", max="rating", by="city").save("front.svg")
    """
    source = source_of(table)
    request = Request("skyline" if k is None else "combos", source, options)
    labels = [] if label is None else source.names_of(label)
    sizes = None
    if k is not None:
        asked = combo_sizes(k, request)
        sizes = (min(asked[0], asked[-1]), max(asked[0], asked[-1]))
    if isinstance(source, Frame):
        opened, query = _open_frame(source, request, sizes[1] if sizes else 1)
    else:
        opened, query = source.open(request)

    given = {"k": k, **options}
    keywords = [(name, f"{name}={value!r}") for name, value in given.items() if value is not None]
    start = f"skysift.plot({_spelt_table(source)}"
    figure = _native.Figure(opened, query, sizes, labels, start, keywords)
    source.warn(figure.notices())
    return Figure(figure, source)


def _open_frame(source: Frame, request: Request, k: int) -> tuple[_native.Table, _native.Query]:
    """The whole frame, as a figure shows more than a query compares."""
    source.plan(request, k)
    query = {**request.query, "order": source.orders}
    if isinstance(source, PandasFrame) and (names := _index_names(source)):
        flat = source.frame.set_axis(source.names, axis=1).reset_index(names=names)
        return PandasFrame(flat).table(request), _native.Query(query)
    return source.table(request), _native.Query(query)


def _index_names(source: PandasFrame) -> list[str]:
    """The names of the columns that stand for the index. There are none if it tells nothing."""
    index = source.frame.index
    if index.name is None and index.dtype.kind in "iu":
        return []
    unnamed = ["index"] if index.nlevels == 1 else [f"level_{n}" for n in range(index.nlevels)]
    names = [str(name or other) for name, other in zip(index.names, unnamed, strict=True)]
    return [] if {*names} & {*source.names} else names


def _spelt_table(source: Source) -> str:
    """What the page's calls write for the table."""
    if type(source) is not Files:
        return "table"
    paths = [os.fspath(path) for path in source.paths]
    return repr(paths[0] if len(paths) == 1 else paths)
