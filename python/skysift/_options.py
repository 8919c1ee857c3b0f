"""Keyword arguments: which each function takes, and their checking."""

from __future__ import annotations

import difflib
import operator
import os
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from . import _native

if TYPE_CHECKING:
    from ._tables import Source

Path: TypeAlias = str | os.PathLike[str]
Columns: TypeAlias = Hashable | Iterable[Hashable]
Quota: TypeAlias = int | range | tuple[int, int]


class Resources(TypedDict, total=False):
    threads: int | None
    memory: int | str | None
    temp_dir: Path | None


class Reading(Resources, total=False):
    header: bool | None
    delimiter: str | None
    decimal: str | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    encoding: str | None
    sheet: str | int | None
    types: Mapping[str, str] | None


class Directions(Reading, total=False):
    min: Columns
    max: Columns


class Criteria(Directions, total=False):
    order: Mapping[Any, Sequence[object]] | None
    where: str | Sequence[str] | None
    missing: Literal["skip", "worst", "error"]
    algorithm: str | None


class QueryOptions(Criteria, total=False):
    select: Columns


class MaskOptions(Criteria, total=False):
    by: Columns
    band: int | None
    layers: int | Literal["all"] | None
    distinct: bool


class SkylineOptions(MaskOptions, QueryOptions, total=False):
    pass


class CombosOptions(QueryOptions, total=False):
    having: str | Sequence[str] | None
    take: Mapping[Any, Mapping[Any, Quota]] | None
    all: bool


class WhyOptions(QueryOptions, total=False):
    limit: int | None


_RESOURCES = Resources.__optional_keys__
_READING = Reading.__optional_keys__ - _RESOURCES
_KEYWORDS = {
    "skyline": SkylineOptions.__optional_keys__,
    "is_skyline": MaskOptions.__optional_keys__,
    "groups": QueryOptions.__optional_keys__,
    "combos": CombosOptions.__optional_keys__,
    "cube": QueryOptions.__optional_keys__,
    "why": WhyOptions.__optional_keys__,
    "ingest": Directions.__optional_keys__,
    "append": Reading.__optional_keys__,
    "compact": _RESOURCES,
    "verify": _RESOURCES,
}


class Request:
    """The options of one call on one table, sorted by what takes them. `None` means not given."""

    def __init__(self, command: str, source: Source | None, options: Mapping[str, Any]) -> None:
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
            if key not in _READING:
                self.query[key] = _uniform(key, value, source)
            elif source.is_files:
                self.read[key] = _pairs(key, value) if key == "types" else value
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


def _uniform(key: str, value: Any, source: Source) -> object:
    """An option in the one form that the extension takes."""
    if key in ("min", "max", "by", "select"):
        return source.names_of(value)
    if key in ("where", "having"):
        return [value] if isinstance(value, str) else list(value)
    if key == "layers" and value == "all":
        return sys.maxsize
    if key in ("band", "layers", "limit"):
        return whole(key, value, 0 if key == "limit" else 1)
    if key == "order":
        return [(source.name(column), _levels(levels)) for column, levels in _pairs(key, value)]
    if key == "take":
        return _take(value, source)
    return value


def _pairs(key: str, value: object) -> list[tuple[Any, Any]]:
    if not isinstance(value, Mapping):
        raise TypeError(f"{key}= takes a dict, not {type(value).__name__}")
    return list(value.items())


def _levels(levels: Iterable[object]) -> list[str]:
    return levels.split(",") if isinstance(levels, str) else [spell(level) for level in levels]


def _take(take: object, source: Source) -> tuple[str, list[tuple[str, int, int]]]:
    columns = _pairs("take", take)
    if len(columns) != 1 or not isinstance(columns[0][1], Mapping):
        raise ValueError('take= names one column, as in {"position": {"GK": 1, "DEF": (3, 5)}}')
    column, quotas = columns[0]
    return source.name(column), [(spell(value), *_quota(quota)) for value, quota in quotas.items()]


def _quota(quota: Quota) -> tuple[int, int]:
    if isinstance(quota, range):
        if not quota or quota.step != 1:
            raise ValueError(f"take= needs a range that has numbers and no gaps, not {quota}")
        quota = (quota[0], quota[-1])
    least, most = quota if isinstance(quota, tuple | list) else (quota, quota)
    return whole("a quota", least, 0), whole("a quota", most, 0)


def whole(name: str, value: Any, least: int) -> int:
    """An integer that is at least `least`."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return min(number, sys.maxsize)


def spell(value: object) -> str:
    """A value as the engine prints it, which is how it matches levels and categories."""
    text = str(value)
    if isinstance(value, str):
        return text
    return text.lower() if text in ("True", "False") else text.removesuffix(".0")
