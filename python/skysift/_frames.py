"""Data frames. The engine sees only the columns that a query needs, and answers with positions."""

from __future__ import annotations

import array
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from . import _native
from ._options import Request
from ._rows import Rows
from ._tables import Source
from ._values import spell

POSITION = "_position"
#: The added columns that come before the table's own.
LEADING = ("_group", POSITION)


def positions_in(sheet: _native.Sheet) -> array.array[int]:
    return array.array("q", sheet.positions())


class Frame(Source):
    """A table that can give its own rows back, with their index and their types untouched."""

    def __init__(self, frame: Any, labels: Sequence[Any]) -> None:
        self.frame, self.labels = frame, labels
        self.names = [str(label) for label in labels]
        #: The columns that answers show.
        self.shown: list[int] = []
        #: The levels of the ordered columns that the query reads.
        self.orders: dict[str, list[str]] = {}

    @abstractmethod
    def convert(self, columns: list[int], runner: _native.Runner) -> _native.Table:
        """Some columns, for the engine."""

    @abstractmethod
    def levels(self, column: int) -> Sequence[object] | None:
        """A column's categories, lowest first, if its type orders them."""

    @abstractmethod
    def take(self, positions: array.array[int]) -> Any:
        """The shown columns of some rows."""

    @abstractmethod
    def attach(self, rows: Any, sheet: _native.Sheet, names: list[str]) -> Any:
        """Adds some of a sheet's columns to rows, in place of any with the same names."""

    @abstractmethod
    def concatenate(self, parts: list[Any]) -> Any:
        """Frames of this kind, one below the other."""

    def table(self, request: Request) -> _native.Table:
        return self.convert(list(range(len(self.names))), request.runner)

    def open(self, request: Request, k: int = 1) -> tuple[_native.Table, _native.Query]:
        read, query = self.plan(request, k)
        return self.convert(read, request.runner), query

    def plan(self, request: Request, k: int) -> tuple[list[int], _native.Query]:
        """The columns that a query reads, and the query with their own orders added."""
        usage = _native.Query(request.query).usage(self.names, request.command, k)
        read, self.shown, computed = usage
        orders = dict(request.query.get("order", {}))
        ordered = {name.strip().lower() for name in orders}
        for column in read:
            name = self.names[column]
            if self.names.count(name) > 1:
                raise ValueError(f"several columns are called {name!r}; rename them")
            if name.strip().lower() not in ordered and (levels := self.levels(column)):
                orders[name] = [spell(level) for level in levels]
        self.orders = orders
        return read, _native.Query({**request.query, "order": orders, "select": computed})

    def answer(self, sheet: _native.Sheet) -> Any:
        names = sheet.names()
        # Plain rows need no column of positions, which would only be in the way.
        added = names if "_group" in names else names[1:]
        rows = self.take(positions_in(sheet))
        return self.attach(rows, sheet, added) if added else rows


def arranged(own: Sequence[str], added: list[str]) -> list[str]:
    """A table's own columns and those that an answer adds, in the order to show them."""
    kept = [name for name in own if name not in added]
    return (
        [name for name in added if name in LEADING]
        + kept
        + [name for name in added if name not in LEADING]
    )


class PandasFrame(Frame):
    def __init__(self, frame: Any) -> None:
        super().__init__(frame, frame.columns.tolist())

    def _series(self, column: int) -> Any:
        # By label it is several times faster, but a label may stand for several columns.
        is_simple = self.frame.columns.is_unique and type(self.labels[column]) is str
        return self.frame[self.labels[column]] if is_simple else self.frame.iloc[:, column]

    def convert(self, columns: list[int], runner: _native.Runner) -> _native.Table:
        from . import _columns

        names = [self.names[column] for column in columns]
        values = [_columns.from_pandas(self.names[i], self._series(i)) for i in columns]
        return _columns.table(names, values, runner)

    def levels(self, column: int) -> Sequence[object] | None:
        series = self._series(column)
        if getattr(series.dtype, "ordered", False):
            return list(series.dtype.categories)
        if hasattr(series.dtype, "pyarrow_dtype"):
            return _dictionary(series.array.__arrow_array__())
        return None

    def take(self, positions: array.array[int]) -> Any:
        import numpy as np

        rows = self.frame.take(np.frombuffer(positions, np.int64))
        return rows if self.shown == [*range(len(self.names))] else rows.take(self.shown, axis=1)

    def attach(self, rows: Any, sheet: _native.Sheet, names: list[str]) -> Any:
        rows = rows.drop(columns=[name for name in names if name in rows.columns])
        added, levels = Rows(sheet).to_pandas(), rows.columns.nlevels
        for place, name in enumerate(names):
            label = (name, *[""] * (levels - 1)) if levels > 1 else name
            rows.insert(place if name in LEADING else len(rows.columns), label, added[name].array)
        return rows

    def whole(self, sheet: _native.Sheet) -> Any:
        return Rows(sheet).to_pandas()

    def concatenate(self, parts: list[Any]) -> Any:
        import pandas as pd

        return pd.concat(parts)


class PolarsFrame(Frame):
    """A lazy frame is collected, and answered with a lazy frame."""

    def __init__(self, frame: Any) -> None:
        self.schema, self.is_lazy = frame.collect_schema(), hasattr(frame, "collect")
        super().__init__(frame, self.schema.names())

    def _select(self, columns: list[int]) -> Any:
        return self.frame[[self.names[column] for column in columns]]

    def convert(self, columns: list[int], runner: _native.Runner) -> _native.Table:
        import polars as pl

        if self.is_lazy:
            # Once for both uses, as a second run of the plan might give the rows another order.
            needed = sorted({*columns, *self.shown})
            self.frame = self.frame.select(pl.nth(needed)).collect()
        frame = self._select(columns)
        # Polars exports these types in forms that are not standard Arrow.
        for name, dtype in frame.schema.items():
            if standard := {"Null": pl.Float64, "Int128": pl.Decimal(38, 0)}.get(str(dtype)):
                frame = frame.cast({name: standard})
        return _native.Table.from_arrow(frame, runner)

    def levels(self, column: int) -> Sequence[object] | None:
        import polars as pl

        dtype = self.schema[self.names[column]]
        return dtype.categories.to_list() if isinstance(dtype, pl.Enum) else None

    def take(self, positions: array.array[int]) -> Any:
        import polars as pl

        shown = self._select(self.shown) if self.shown else pl.DataFrame()
        rows = shown[pl.Series(positions.tolist(), dtype=pl.Int64)] if self.shown else shown
        return rows.lazy() if self.is_lazy else rows

    def attach(self, rows: Any, sheet: _native.Sheet, names: list[str]) -> Any:
        added, own = Rows(sheet).to_polars(), rows.collect_schema().names()
        rows = rows.lazy().collect().with_columns(added[names]) if own else added
        rows = rows[arranged(own, names)]
        return rows.lazy() if self.is_lazy else rows

    def whole(self, sheet: _native.Sheet) -> Any:
        lines = Rows(sheet).to_polars()
        return lines.lazy() if self.is_lazy else lines

    def concatenate(self, parts: list[Any]) -> Any:
        import polars as pl

        rows = pl.concat([part.lazy() for part in parts], how="diagonal_relaxed")
        return rows if self.is_lazy else rows.collect()


def _dictionary(column: Any) -> list[object] | None:
    """The values of an ordered pyarrow dictionary, as the engine spells them."""
    import pyarrow as pa

    if not (pa.types.is_dictionary(column.type) and column.type.ordered and column.num_chunks):
        return None
    levels = column.chunk(0).dictionary
    if not all(chunk.dictionary.equals(levels) for chunk in column.chunks):
        raise ValueError("the chunks of an ordered column have different categories; give order=")
    return list(levels.to_pylist())


class ArrowFrame(Frame):
    """A pyarrow table or record batch."""

    def __init__(self, frame: Any) -> None:
        import pyarrow as pa

        self.is_batch = isinstance(frame, pa.RecordBatch)
        super().__init__(pa.table(frame) if self.is_batch else frame, frame.schema.names)

    def _like_input(self, rows: Any) -> Any:
        import pyarrow as pa

        if not self.is_batch:
            return rows
        columns = [column.combine_chunks() for column in rows.columns]
        return pa.RecordBatch.from_arrays(columns, schema=rows.schema)

    def convert(self, columns: list[int], runner: _native.Runner) -> _native.Table:
        return _native.Table.from_arrow(self.frame.select(columns), runner)

    def levels(self, column: int) -> Sequence[object] | None:
        return _dictionary(self.frame.column(column))

    def take(self, positions: array.array[int]) -> Any:
        import pyarrow as pa

        indices = pa.Array.from_buffers(pa.int64(), len(positions), [None, pa.py_buffer(positions)])
        shown = self.frame.select(self.shown)
        try:
            rows = shown.take(indices)
        except pa.ArrowNotImplementedError:
            # Some types, such as string views, can only be sliced.
            slices = [shown.slice(position, 1) for position in positions]
            rows = pa.concat_tables([shown.slice(0, 0), *slices]).combine_chunks()
        return self._like_input(rows)

    def added(self, sheet: _native.Sheet) -> Any:
        """A sheet as a table."""
        return Rows(sheet).to_arrow()

    def attach(self, rows: Any, sheet: _native.Sheet, names: list[str]) -> Any:
        import pyarrow as pa

        added = self.added(sheet)
        kept = [place for place, name in enumerate(rows.schema.names) if name not in names]
        rows = pa.table(rows).select(kept) if kept else added.select([])
        for place, name in enumerate(names):
            rows = rows.add_column(
                place if name in LEADING else rows.num_columns, name, added[name]
            )
        return self._like_input(rows)

    def whole(self, sheet: _native.Sheet) -> Any:
        return self._like_input(Rows(sheet).to_arrow())

    def concatenate(self, parts: list[Any]) -> Any:
        import pyarrow as pa

        tables = [pa.table(part) for part in parts]
        return self._like_input(pa.concat_tables(tables, promote_options="permissive"))
