"""Skylines as rows or as a mask, and layers as an array."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._detect import source_of
from ._frames import Frame, positions_in
from ._hints import FrameT
from ._matrix import directions
from ._options import LayerOptions, MaskOptions, Path, Request, RowOptions, SkylineOptions
from ._rows import Rows
from ._tables import Array, Source

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from typing_extensions import Unpack

_SENSES = {"min": "min", "max": "max", "diff": "by"}
_ADD_COLUMNS = ("band", "layers", "pick", "top", "crowding", "mark", "let")


@overload
def skyline(table: FrameT, **options: Unpack[RowOptions]) -> FrameT: ...
@overload
def skyline(table: Path, **options: Unpack[RowOptions]) -> Rows: ...
@overload
def skyline(table: object, **options: Unpack[SkylineOptions]) -> Any: ...
def skyline(table: Any, **options: Unpack[SkylineOptions]) -> Any:
    """The rows that nothing dominates: the Pareto front, in the table's order.

    A data frame gives a frame of the same kind, with its index and types. An array gives an array
    unless an option selects or adds columns. Anything else gives `Rows`.

    Args:
        min, max: The columns where lower, or higher, is better: a label or a list of them.
        let: Adds computed columns, as in `{"cost": "price + 12 * distance"}`. An expression can
            also stand directly in `min`, `max`, `where`, `by` and `sort`.
        order: Ranks text, lowest first, as in `{"cut": ["Fair", "Good", "Ideal"]}`. Ordered
            categories need none.
        where: Uses only the rows that pass, as in `'stars >= 3 and city = "Paris"'`.
        missing: What a missing or NaN criterion means: "skip" the row with a warning, count it as
            the "worst" value, or raise an "error".
        by: Compares only rows that agree in these columns.
        band: Keeps the rows with fewer dominators than this, and adds `_dominators`.
        layers: Keeps this many layers, or "all", and adds `_layer`, which counts from 1.
        distinct: Keeps only the first of rows that are equal on every criterion.
        pick: Keeps this many rows that stand for the rest, and adds `_pick` and `_stands_for`.
        top, weights: Keeps the best rows by a weighted sum of the scaled criteria, with `_score`.
        epsilon: Thins the front to one row for each box of these sizes, as in `{"price": 10}`.
        sort, limit: The order of the rows, as in `["rating", "city desc"]`, and how many to keep.
        crowding: Adds `_crowding`, NSGA-II's crowding distance.
        mark: Gives every row, with `_skyline` and the position in `_dominated_by`.
        count: Gives just the number of rows.
        hypervolume: Gives just the volume that the front dominates up to this reference point, or
            with `by` a line for each part.
        select: The columns of the answer. By default, all.
        algorithm: A published algorithm to run. All give the same answer.
        threads, memory, temp_dir: By default all cores, "1GiB" and the system's directory.
        header, delimiter, decimal, date_order, encoding, sheet, types: For files, these override
            what is detected.

    >>> hotels = "examples/hotels.csv"
    >>> front = skysift.skyline(hotels, min="price", max="rating", where="price < 100")
    >>> front["hotel"]
    ['Anchor Suites', 'Linden Inn', 'Granite House']
    """
    source = source_of(table)
    request = Request("skyline", source, options)
    query = request.query
    is_plain = "select" not in query and not any(map(query.get, _ADD_COLUMNS))
    array = source if isinstance(source, Array) and is_plain else None
    if array:
        query["select"] = []
    opened, native_query = source.open(request)
    sheet, notices = opened.skyline(native_query)
    source.warn(notices)
    if "_position" not in sheet.names():
        return summary(source, sheet)
    return array.take(positions_in(sheet)) if array else source.answer(sheet)


def summary(source: Source, sheet: _native.Sheet) -> Any:
    """A count or a hypervolume as a number, or a table with a line for each part."""
    first, *others = sheet.names()
    return source.whole(sheet) if others else sheet.values(first, 1)[0]


def is_skyline(
    table: Any, sense: str | Sequence[str] | None = None, **options: Unpack[MaskOptions]
) -> NDArray[np.bool_]:
    """A NumPy mask that is true for the rows that `skyline` would give.

    Args:
        sense: "min" or "max" for all the columns, or a list with a word for each. There "diff"
            marks a column as `by` does. Without `sense`, `min` or `max`, all are minimised.
        options: Those of `skyline`.

    >>> skysift.is_skyline([[80, 3], [95, 2], [120, 5]], sense=["min", "max"])
    array([ True, False,  True])
    """
    import numpy as np

    maximise = None if options else directions(table, sense)
    if maximise and (mask := _native.mask_of_array(table, maximise)) is not None:
        return np.frombuffer(mask, bool)
    source = source_of(table)
    request = Request("is_skyline", source, options)
    if not _set_criteria(request, table, source, sense):
        return np.zeros(0, bool)
    opened, native_query = source.open(request)
    mask, notices = opened.mask(native_query)
    source.warn(notices)
    return np.frombuffer(mask, bool)


def layers(
    table: Any, sense: str | Sequence[str] | None = None, **options: Unpack[LayerOptions]
) -> NDArray[np.int32]:
    """Each row's layer: 1 for the skyline, 2 for the skyline of the rest, and so on.

    A row that takes no part, because of `where` or a missing value, has 0.

    Args:
        sense, options: As for `is_skyline`.

    >>> skysift.layers([[80, 3], [95, 2], [120, 5]], sense=["min", "max"]).tolist()
    [1, 2, 1]
    """
    import numpy as np

    maximise = None if options else directions(table, sense)
    if maximise and (found := _native.layers_of_array(table, maximise)) is not None:
        return np.frombuffer(found, np.int32)
    source = source_of(table)
    request = Request("layers", source, options)
    if not _set_criteria(request, table, source, sense):
        return np.zeros(0, np.int32)
    request.query["layers"] = "all"
    opened, native_query = source.open(request)
    found, notices = opened.layers(native_query)
    source.warn(notices)
    return np.frombuffer(found, np.int32)


def hypervolume(
    table: Any, reference: float | Iterable[float], sense: str | Sequence[str] | None = None
) -> float:
    """The volume that the rows of an array or a frame dominate, up to a reference point.

    `skyline(..., hypervolume=...)` takes any table, and all the options of a query.

    Args:
        reference: A value for each column, or one for all.
        sense: "min" or "max" for all the columns, or a list with a word for each.

    >>> skysift.hypervolume([[1, 3], [2, 1]], [4, 4])
    7.0
    """
    if maximise := directions(table, sense):
        limits = _limits(reference, len(maximise))
        if (volume := _native.hypervolume_of_array(table, maximise, limits)) is not None:
            return volume
    source = source_of(table)
    if not isinstance(source, Array | Frame):
        raise TypeError("for files and streams, use skyline() with min=, max= and hypervolume=")
    request = Request("skyline", source, {})
    if not _set_criteria(request, table, source, sense):
        return 0.0
    if "by" in request.query:
        raise ValueError("for the volume of each part, use skyline() with by= and hypervolume=")
    limits = _limits(reference, len(source.names))
    request.query["hypervolume"] = dict(zip(source.names, map(str, limits), strict=True))
    opened, native_query = source.open(request)
    sheet, notices = opened.skyline(native_query)
    source.warn(notices)
    return float(summary(source, sheet))


def _limits(reference: Any, columns: int) -> list[float]:
    try:
        limits = [float(limit) for limit in reference]
    except TypeError:
        return [float(reference)] * columns
    if len(limits) != columns:
        raise ValueError(f"the reference has {len(limits)} values for {columns} columns")
    return limits


def _set_criteria(
    request: Request, table: object, source: Source, sense: str | Sequence[str] | None
) -> bool:
    """Makes a request ask for no column, by `sense` if need be. False for an empty list."""
    query = request.query
    if "min" not in query and "max" not in query:
        if isinstance(table, list | tuple) and not table:
            return False
        _add_sense(query, source, "min" if sense is None else sense)
    elif sense is not None:
        raise TypeError("give either sense=, or min= and max=")
    query["select"] = []
    return True


def _add_sense(query: dict[str, Any], source: Source, sense: str | Sequence[str]) -> None:
    if not isinstance(source, Array | Frame):
        raise TypeError("name the criteria of files and streams with min= and max=")
    names = source.names
    if isinstance(sense, str):
        names = [name for name in names if name not in query["by"]] if "by" in query else names
        sense = [sense] * len(names)
    if len(sense) != len(names):
        raise ValueError(f"sense= has {len(sense)} words for {len(names)} columns; give one each")
    for name, word in zip(names, sense, strict=True):
        key = _SENSES.get(word) or _SENSES.get(str(word).lower())
        if key is None:
            raise ValueError(f'sense= has {word!r}; use "min", "max" or "diff"')
        query.setdefault(key, []).append(name)
