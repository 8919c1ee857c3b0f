"""Keyword arguments: their type hints, and their checking.

The engine's table of options says what each keyword takes. A test holds the hints to that table.
"""

from __future__ import annotations

import difflib
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from . import _native
from ._values import spell, whole

Path: TypeAlias = str | os.PathLike[str]
Columns: TypeAlias = Hashable | Iterable[Hashable]
Quota: TypeAlias = int | range | tuple[int, int]


class Resources(TypedDict, total=False):
    threads: int | None
    memory: int | str | None
    temp_dir: Path | None


class Reading(Resources, total=False):
    header: bool | None
    header_rows: int | None
    skip: int | None
    delimiter: str | None
    quote: str | None
    escape: str | None
    comment: str | None
    decimal: str | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    encoding: str | None
    sheet: str | int | None
    union: bool | None
    types: Mapping[str, str] | None


class Directions(Reading, total=False):
    min: Columns
    max: Columns


class Criteria(Directions, total=False):
    let: Mapping[str, str] | None
    order: Mapping[Any, Sequence[object]] | None
    where: str | Sequence[str] | None
    missing: Literal["skip", "worst", "error"]
    algorithm: str | None
    no_prune: bool


class QueryOptions(Criteria, total=False):
    select: Columns


class LayerOptions(Criteria, total=False):
    by: Columns


class MaskOptions(LayerOptions, total=False):
    band: int | None
    layers: int | Literal["all"] | None
    distinct: bool
    epsilon: Mapping[Any, float | str] | None
    pick: int | None
    top: int | None
    weights: Mapping[Any, float] | None


class RowOptions(MaskOptions, QueryOptions, total=False):
    """The options of a skyline whose answer is rows."""

    sort: Columns
    limit: int | None
    crowding: bool
    mark: bool


class SkylineOptions(RowOptions, total=False):
    count: bool
    hypervolume: Mapping[Any, object] | None


class CombosOptions(QueryOptions, total=False):
    having: str | Sequence[str] | None
    take: Mapping[Any, Mapping[Any, Quota]] | None
    split: Mapping[Any, str] | None
    at_most: Mapping[Any, int] | None
    require: str | Sequence[str] | None
    pick: int | None
    top: int | None
    weights: Mapping[Any, float] | None
    differ: int | None
    all: bool
    fanout: int | None


class WhyOptions(QueryOptions, total=False):
    limit: int | None


_RESOURCES = Resources.__optional_keys__
_DEFINED = {keyword.name: keyword for keyword in _native.keywords()}
_KEYWORDS = {
    "skyline": SkylineOptions.__optional_keys__,
    "is_skyline": MaskOptions.__optional_keys__,
    "layers": LayerOptions.__optional_keys__,
    "groups": QueryOptions.__optional_keys__,
    "combos": CombosOptions.__optional_keys__,
    "cube": QueryOptions.__optional_keys__,
    "why": WhyOptions.__optional_keys__,
    "ingest": Directions.__optional_keys__,
    "append": Reading.__optional_keys__,
    "compact": _RESOURCES,
    "verify": _RESOURCES,
}


class Labelled(Protocol):
    """What the options need to know of a table."""

    is_files: bool

    def name(self, label: Hashable) -> str:
        """The engine's name for a column."""

    def names_of(self, columns: Columns) -> list[str]:
        """The engine's names for one column, or for several."""


class Request:
    """The options of one call on one table, sorted by what takes them. `None` means not given."""

    def __init__(self, command: str, source: Labelled | None, options: Mapping[str, Any]) -> None:
        self.command = command
        self.query: dict[str, Any] = {}
        self.read: dict[str, Any] = {}
        known = _KEYWORDS[command]
        for key, value in options.items():
            if key not in known:
                alike = difflib.get_close_matches(key, known, 1)
                hint = f"; did you mean {alike[0]!r}?" if alike else ""
                raise TypeError(f"{command}() has no option {key!r}{hint}")
            if value is None or source is None or key in _RESOURCES:
                continue
            keyword = _DEFINED[key]
            if not keyword.is_for_reading:
                self.query[key] = _uniform(keyword, value, source)
            elif source.is_files:
                self.read[key] = _uniform(keyword, value, source)
            else:
                raise TypeError(f"{key}= is for reading files, and this table is in memory")
        self.runner = _runner(options)


def _runner(options: Mapping[str, Any]) -> _native.Runner:
    threads, memory, temp_dir = map(options.get, ("threads", "memory", "temp_dir"))
    if temp_dir is not None and not os.path.isdir(temp_dir):
        raise FileNotFoundError(f"temp_dir={os.fspath(temp_dir)!r} is not a directory")
    return _native.Runner(
        None if threads is None else whole("threads", threads, 1),
        None if memory is None else str(memory),
        temp_dir,
    )


def _uniform(keyword: _native.Keyword, value: Any, source: Labelled) -> object:
    """An option's value in the form that the extension takes, if its type suits the option."""
    key, shape = keyword.name, keyword.shape
    if shape == "Columns":
        return source.names_of(value)
    if shape == "Switch":
        return bool(value)
    if shape == "WholeOrAll" and value == "all":
        return value
    if shape in ("Whole", "WholeOrAll"):
        return whole(key, value, 0)
    if shape == "Pairs":
        if not isinstance(value, Mapping):
            raise TypeError(f"{key}= takes a dict, not {type(value).__name__}")
        return {source.name(label): _spelt(item) for label, item in value.items()}
    if not keyword.repeats and isinstance(value, Iterable) and not isinstance(value, str):
        raise TypeError(f"{key}= takes one value, not a {type(value).__name__}")
    return _spelt(value)


def _spelt(value: object) -> object:
    """A value as text, or a collection as one of text."""
    if isinstance(value, str | range):
        return value
    if isinstance(value, Mapping):
        return {spell(key): _spelt(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [spell(item) for item in value]
    return spell(value)
