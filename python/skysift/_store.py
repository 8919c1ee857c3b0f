"""Stores: tables that are presorted on disk for fast queries."""

from __future__ import annotations

import os
import pathlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native
from ._detect import source_of
from ._notices import warn
from ._options import Directions, Path, Reading, Request, Resources
from ._tables import Files, Source

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class ColumnInfo:
    """One column of a store. `missing` counts rows, and text has no `least` or `greatest`.

    >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
    >>> price = store.info().columns[2]
    >>> price.name, price.type, price.least
    ('price', 'integer', 64)
    """

    name: str
    type: str
    presorted_min: bool
    presorted_max: bool
    missing: int
    least: Any
    greatest: Any


@dataclass(frozen=True)
class StoreInfo:
    """What a store holds. Deltas are the appended parts that are not yet merged into the base.

    >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
    >>> store.info().rows, store.info().deltas
    (60, 0)
    """

    format_version: int
    rows: int
    deltas: int
    delta_rows: int
    bytes: int
    columns: list[ColumnInfo]


class Store:
    """A directory made by `ingest`. Any query takes it as its table, and sees it as it is then.

    Each write is atomic and durable, and raises `BlockingIOError` if another is under way.

    >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
    >>> len(skysift.skyline(skysift.Store("hotels"), min="price", max="rating"))
    10
    """

    def __init__(self, path: Path) -> None:
        """Opens the store at `path`, which reads only its manifest."""
        self._path = pathlib.Path(path).absolute()
        self.info()

    @property
    def path(self) -> pathlib.Path:
        """Its directory."""
        return self._path

    def __fspath__(self) -> str:
        return os.fspath(self._path)

    def __repr__(self) -> str:
        return f"skysift.Store({os.fspath(self)!r})"

    def append(self, table: Any, **options: Unpack[Reading]) -> StoreInfo:
        """Adds a table's rows, matching columns by name. Their positions run on.

        >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
        >>> store.append("examples/hotels.csv").rows
        120
        """
        source = source_of(table)
        request = Request("append", source, options)
        return _info(_native.Store(self, request.runner).append(_new_rows(source, request)))

    def compact(self, **options: Unpack[Resources]) -> StoreInfo:
        """Merges all appended rows into the presorted base.

        >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
        >>> _ = store.append("examples/hotels.csv")
        >>> store.compact().deltas
        0
        """
        return _info(_native.Store(self, Request("compact", None, options).runner).compact())

    def info(self) -> StoreInfo:
        """Describes the store.

        >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
        >>> store.info().rows
        60
        """
        return _info(_native.Store(self, _native.Runner(None, None, None)).info())

    def verify(self, **options: Unpack[Resources]) -> StoreInfo:
        """Checks every byte of the store, and raises `OSError` if it is damaged.

        >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
        >>> store.verify().rows
        60
        """
        return _info(_native.Store(self, Request("verify", None, options).runner).verify())


def ingest(table: Any, path: Path, *, force: bool = False, **options: Unpack[Directions]) -> Store:
    """Presorts a table into a store at `path`. A frame's index is not kept.

    Args:
        force: Replaces a store that is there already. Nothing else is ever replaced.
        min, max: Presorts only these columns, in these directions, which makes scans shorter. By
            default every orderable column is presorted both ways.
        options: Those of `skyline` for resources and for reading files.

    >>> store = skysift.ingest("examples/hotels.csv", "hotels", force=True)
    >>> len(skysift.skyline(store, min="price", max="rating"))
    10
    """
    source = source_of(table)
    request = Request("ingest", source, options)
    low, high = request.query.get("min", []), request.query.get("max", [])
    _info(_native.Store(path, request.runner).ingest(_new_rows(source, request), low, high, force))
    return Store(path)


def _new_rows(source: Source, request: Request) -> _native._NewRows:
    if isinstance(source, Files):
        return source.paths, _native.ReadOptions(request.read)
    return source.table(request)


def _info(fields: dict[str, Any]) -> StoreInfo:
    warn(fields.pop("notices"))
    columns = [ColumnInfo(*column) for column in fields.pop("columns")]
    return StoreInfo(**fields, columns=columns)
