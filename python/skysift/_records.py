"""A list of dicts as a table."""

from __future__ import annotations

import array
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from . import _native
from ._frames import Frame, arranged
from ._rows import Rows

#: The keys that lead to a value, from the outermost dict inwards.
Keys = tuple[Hashable, ...]

_MAX_DEPTH = 128


def _leaves(record: Mapping[Any, Any], above: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """The values in a dict and in the dicts within it."""
    if len(above) >= _MAX_DEPTH:
        raise ValueError(f"the dicts are nested more than {_MAX_DEPTH} deep; flatten them")
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, (*above, key))
        else:
            yield (*above, key), value


def _label(keys: Keys) -> Hashable:
    return keys[0] if len(keys) == 1 else ".".join(map(str, keys))


class Records(Frame):
    """Dicts with a key for each column. What one lacks is missing, and `a.b` is `row["a"]["b"]`."""

    def __init__(self, records: Sequence[Mapping[Any, Any]]) -> None:
        columns: dict[Keys, list[Any]] = {}
        for position, record in enumerate(records):
            if not isinstance(record, Mapping):
                kind = type(record).__name__
                raise ValueError(
                    f"the row at position {position} is {kind}, among rows that are dicts"
                )
            for keys, value in _leaves(record):
                if keys not in columns:
                    columns[keys] = [None] * len(records)
                columns[keys][position] = value
        super().__init__(records, [_label(keys) for keys in columns])
        self.values = list(columns.values())

    def convert(self, columns: list[int], runner: _native.Runner) -> _native.Table:
        import numpy as np

        from . import _columns

        names = [self.names[column] for column in columns]
        arrays = [np.fromiter(self.values[column], object, len(self.frame)) for column in columns]
        return _columns.table(names, arrays, runner)

    def levels(self, column: int) -> None:
        return None

    def take(self, positions: array.array[int]) -> list[Any]:
        if self.shown == [*range(len(self.names))]:
            return [self.frame[position] for position in positions]
        return [
            {self.labels[column]: self.values[column][position] for column in self.shown}
            for position in positions
        ]

    def attach(self, rows: list[Any], sheet: _native.Sheet, names: list[str]) -> list[Any]:
        added = Rows(sheet).to_dict()
        return [
            {
                name: added[name][line] if name in names else row[name]
                for name in arranged(list(row), names)
            }
            for line, row in enumerate(rows)
        ]

    def concatenate(self, parts: list[Any]) -> list[Any]:
        return [row for part in parts for row in part]
