"""The answer for a table that is no data frame."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from . import _native

_SHOWN = 10


class Rows:
    """Rows of an answer, for a table that is not a data frame. It needs no other library.

    `rows["price"]` is a column as a list, and iterating gives a dict for each row. The column
    `_position` has each row's position in the table, from 0. Whatever reads Arrow streams, such as
    DuckDB, reads this too.

    >>> rows = skysift.skyline("examples/hotels.csv", min="price", select="price")
    >>> rows.columns, list(rows)
    (['_position', 'price'], [{'_position': 21, 'price': 64}])
    """

    def __init__(self, sheet: _native.Sheet) -> None:
        self._sheet = sheet

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return self._sheet.names()

    def __len__(self) -> int:
        return len(self._sheet)

    def __getitem__(self, column: str) -> list[Any]:
        return self._sheet.values(column, len(self))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self.to_dict()
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._sheet.__arrow_c_stream__(requested_schema)

    def to_dict(self) -> dict[str, list[Any]]:
        """Each column as a list. A missing value is `None`.

        >>> rows = skysift.skyline("examples/hotels.csv", min="price", select="price")
        >>> rows.to_dict()
        {'_position': [21], 'price': [64]}
        """
        return {name: self[name] for name in self.columns}

    def to_arrow(self) -> Any:
        """The rows as a `pyarrow.Table`.

        >>> rows = skysift.skyline("examples/hotels.csv", min="price", select="price")
        >>> rows.to_arrow().shape
        (1, 2)
        """
        import pyarrow as pa

        return pa.table(self._sheet)

    def to_polars(self) -> Any:
        """The rows as a `polars.DataFrame`.

        >>> rows = skysift.skyline("examples/hotels.csv", min="price", select="price")
        >>> rows.to_polars().shape
        (1, 2)
        """
        import polars as pl

        return pl.DataFrame(self._sheet)

    def to_pandas(self) -> Any:
        """The rows as a `pandas.DataFrame`. Integers and booleans with gaps get nullable types.

        >>> rows = skysift.skyline("examples/hotels.csv", min="price", select="price")
        >>> rows.to_pandas().shape
        (1, 2)
        """
        import pandas as pd

        def column(values: list[Any]) -> Any:
            kinds = set(map(type, values))
            if kinds == {bool, type(None)}:
                return pd.array(values, "boolean")
            if kinds != {int, type(None)}:
                return values
            is_large = max(value for value in values if value is not None) >= 1 << 63
            return pd.array(values, "UInt64" if is_large else "Int64")

        return pd.DataFrame({name: column(values) for name, values in self.to_dict().items()})

    def __repr__(self) -> str:
        columns = []
        for name in self.columns:
            values = self._sheet.values(name, _SHOWN)
            cells = [name, *("" if value is None else repr(str(value))[1:-1] for value in values)]
            width = max(map(len, cells))
            columns.append([cell.rjust(width) for cell in cells])
        lines = ["  ".join(line) for line in zip(*columns, strict=True)]
        return "\n".join([*lines, f"({len(self):,} {'row' if len(self) == 1 else 'rows'})"])
