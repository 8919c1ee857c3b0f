"""What every kind of table offers, and the kinds whose answers the engine holds."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from . import _native
from ._notices import warn
from ._options import Columns, Path, Request
from ._rows import Rows
from ._values import whole


class Source(ABC):
    """A caller's table. The engine names columns by text, whatever their labels are here."""

    is_files = False
    #: The columns' labels, if they are known before the table is opened.
    labels: Sequence[Hashable] = ()

    def name(self, label: Hashable) -> str:
        return str(label)

    def names_of(self, columns: Columns) -> list[str]:
        """The names for one label, or for several."""
        if isinstance(columns, str):
            return [columns]
        if not isinstance(columns, Iterable) or (type(columns) is tuple and columns in self.labels):
            return [self.name(columns)]
        return [label if type(label) is str else self.name(label) for label in columns]

    @functools.cached_property
    def _label_of(self) -> dict[str, Hashable]:
        return {self.name(label): label for label in self.labels}

    def labels_of(self, names: Iterable[str]) -> tuple[Any, ...]:
        return tuple(self._label_of.get(name, name) for name in names)

    @abstractmethod
    def table(self, request: Request) -> _native.Table:
        """The table with all its columns."""

    def open(self, request: Request, k: int = 1) -> tuple[_native.Table, _native.Query]:
        """The table with at least the columns that a query needs, and that query."""
        query = _native.Query(request.query)
        return self.table(request), query

    def answer(self, sheet: _native.Sheet) -> Any:
        """The lines of an answer, in the form that suits this kind of table."""
        return Rows(sheet)

    def whole(self, sheet: _native.Sheet) -> Any:
        """As `answer`, for lines that are not rows of this table."""
        return self.answer(sheet)

    def warn(self, notices: list[_native.Notice]) -> None:
        """Passes on the notices of a query."""
        warn(notices)

    def outward(self, positions: list[int]) -> list[int]:
        """The caller's positions for the engine's. They differ if it saw only some of the rows."""
        return positions

    def place(self, position: int) -> int | None:
        """The engine's position for one of the caller's, if it saw that row."""
        return position

    def inward(self, positions: Iterable[int]) -> list[int]:
        """The engine's positions for the caller's."""
        places = []
        for position in positions:
            place = self.place(whole("a position", position, 0))
            if place is None:
                raise ValueError(f"position {position} is not in this answer")
            places.append(place)
        return places


class Files(Source):
    """Files, or a store."""

    is_files = True

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths = paths

    def table(self, request: Request) -> _native.Table:
        return _native.Table.open(self.paths, _native.ReadOptions(request.read), request.runner)


class Stream(Source):
    """Anything that gives an Arrow stream. It is read once."""

    def __init__(self, stream: object) -> None:
        self.stream = stream

    def table(self, request: Request) -> _native.Table:
        return _native.Table.from_stream(self.stream, request.runner)


class ArrowReader(Stream):
    """A pyarrow stream, which is answered with a pyarrow table."""

    def answer(self, sheet: _native.Sheet) -> Any:
        return Rows(sheet).to_arrow()


@functools.lru_cache(64)
def _numbered(width: int) -> list[str]:
    return [f"x{column}" for column in range(width)]


class Array(Source):
    """A NumPy array or a list of rows. Columns are numbered from 0, and column 2 is also `x2`."""

    def __init__(self, rows: Any) -> None:
        import numpy as np

        self.rows = rows
        if isinstance(rows, list | tuple):
            # As objects, since NumPy would round integers to fit them in with floats.
            self.array = np.array(rows, object)
            if self.array.ndim == 1 and any(isinstance(row, list | tuple | dict) for row in rows):
                raise ValueError("a list of rows needs rows that are lists of one length")
        else:
            self.array = rows if isinstance(rows, np.ma.MaskedArray) else np.asarray(rows)
        fields, shape = self.array.dtype.names, self.array.shape
        if len(shape) != 1 and (fields or len(shape) != 2):
            raise ValueError(f"an array of shape {shape} is no table; give it a line for each row")
        self.labels = fields or range(shape[1] if len(shape) == 2 else 1)
        self.names = list(fields) if fields else _numbered(len(self.labels))

    def name(self, label: Any) -> str:
        if isinstance(label, str):
            return label
        width = len(self.names)
        column = whole("a column's number", label, -width)
        if column >= width:
            raise ValueError(f"there is no column {column}; they run from 0 to {width - 1}")
        return self.names[column]

    def table(self, request: Request) -> _native.Table:
        # It imports NumPy, which is not needed for files.
        from . import _columns

        array = self.array
        if _columns.is_plain(array):
            return _native.Table.from_arrays(self.names, [array], request.runner)
        if array.dtype.names:
            columns = [array[name] for name in self.names]
        else:
            columns = list(array.T) if array.ndim == 2 else [array]
        return _columns.table(self.names, columns, request.runner)

    def take(self, positions: Sequence[int]) -> Any:
        """Some rows, as a list if they came as one."""
        if isinstance(self.rows, list | tuple):
            return [self.rows[position] for position in positions]
        # `ndarray.take` would first copy the whole array, unless it lies row by row.
        return self.array[list(positions)]
