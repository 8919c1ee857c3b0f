"""NumPy arrays and pandas columns as the extension's columns, without the help of pyarrow."""

from __future__ import annotations

import datetime
import decimal
import numbers
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _native
from ._values import spell

_FORMATS = {"i1": "c", "i2": "s", "i4": "i", "i8": "l", "u1": "C", "u2": "S", "u4": "I", "u8": "L"}
_FORMATS |= {"f2": "e", "f4": "f", "f8": "g"}
_TIME_UNITS = ("s", "ms", "us", "ns")
_DECIMAL_DIGITS = 38


def is_plain(array: Any) -> bool:
    """Whether the engine can read an array as it is, at any strides."""
    dtype = array.dtype
    return type(array) is np.ndarray and dtype.char in "?bBhHiIlLqQfd" and dtype.isnative


def table(names: list[str], columns: Sequence[Any], runner: _native.Runner) -> _native.Table:
    """The table made of NumPy arrays of one dimension, and of finished columns."""
    if all(isinstance(column, np.ndarray) and is_plain(column) for column in columns):
        return _native.Table.from_arrays(names, columns, runner)
    finished = [
        column if isinstance(column, _native.Column) else from_numpy(name, column)
        for name, column in zip(names, columns, strict=True)
    ]
    return _native.Table.from_columns(names, finished, runner)


def from_pandas(name: str, series: Any) -> Any:
    """A column of a pandas frame, in a form that `table` takes."""
    import pandas as pd

    dtype = series.dtype
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return series.to_numpy()
    if isinstance(dtype, pd.CategoricalDtype):
        return _coded(series.cat.codes.to_numpy(), dtype.categories)
    if isinstance(dtype, pd.DatetimeTZDtype):
        return from_numpy(name, series.dt.tz_convert(None).to_numpy(), zone="UTC")
    if isinstance(dtype, pd.PeriodDtype):
        return series.dt.start_time.to_numpy()
    if isinstance(series.array, pd.arrays.ArrowExtensionArray):
        chunks = series.array.__arrow_array__()
        array = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
        return _native.Column.from_arrow(array)
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        values = series.to_numpy(dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0))
        return from_numpy(name, values, series.isna().to_numpy())
    if pd.api.types.infer_dtype(series) == "string":
        return _coded(*pd.factorize(series))
    return from_numpy(name, series.to_numpy(), series.isna().to_numpy())


def from_numpy(name: str, array: Any, missing: Any = None, zone: str = "") -> _native.Column:
    """An array of one dimension. `missing` flags more rows that have no value."""
    if isinstance(array, np.ma.MaskedArray):
        array, missing = array.data, np.ma.getmaskarray(array)
    kind = array.dtype.kind
    if array.ndim != 1 or kind not in "biufcmM":
        return _from_objects(name, array.tolist(), missing)
    array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
    if kind in "mM":
        return _from_times(array, missing, zone)
    if kind == "b":
        return _native.Column("b", len(array), _bits(array), _present(missing))
    if array.dtype.str[1:] not in _FORMATS:
        raise TypeError(f"column {name!r} is {array.dtype}; convert it to float64")
    return _column(_FORMATS[array.dtype.str[1:]], array, missing)


def _bits(flags: Any) -> Any:
    return np.packbits(flags, bitorder="little")


def _present(missing: Any) -> Any:
    return _bits(~missing) if missing is not None and missing.any() else None


def _column(form: str, values: Any, missing: Any) -> _native.Column:
    return _native.Column(form, len(values), values, _present(missing))


def _coded(codes: Any, labels: Any) -> _native.Column:
    """Text, as indices among some labels. A negative one is missing."""
    codes = np.ascontiguousarray(codes)
    form, labels = _FORMATS[codes.dtype.str[1:]], [spell(label) for label in labels]
    return _native.Column(form, len(codes), codes, _present(codes < 0), labels)


def _from_times(array: Any, missing: Any, zone: str) -> _native.Column:
    missing = np.isnat(array) if missing is None else missing | np.isnat(array)
    kind, unit = array.dtype.kind, np.datetime_data(array.dtype)[0]
    if kind == "M" and unit in ("Y", "M", "W", "D"):
        return _column("tdD", array.astype("M8[D]").view("i8").astype("i4"), missing)
    if unit not in _TIME_UNITS:
        unit = "ns" if unit.endswith("s") else "s"
    form = f"ts{unit[0]}:{zone}" if kind == "M" else f"tD{unit[0]}"
    return _column(form, array.astype(f"{kind}8[{unit}]", copy=False).view("i8"), missing)


def _from_objects(name: str, values: list[Any], missing: Any) -> _native.Column:
    """Python objects, in the type that holds them all exactly, or else as text."""
    flags = [False] * len(values) if missing is None else missing.tolist()
    flags = [flag or _is_missing(value) for value, flag in zip(values, flags, strict=True)]
    missing = np.array(flags, bool)
    present = [value for value, flag in zip(values, flags, strict=True) if not flag]
    kinds = set(map(type, present))

    def are(*wanted: Any) -> bool:
        return all(issubclass(kind, wanted) for kind in kinds)

    def spread(items: Any, dtype: Any, blank: int = 0) -> Any:
        array = np.full(len(values), blank).astype(dtype)
        array[~missing] = np.array(items, dtype)
        return array

    if are(bool, np.bool_):
        return from_numpy(name, spread(present, bool if kinds else float), missing)
    if are(numbers.Integral):
        present = [int(value) for value in present]
        for dtype in (np.int64, np.uint64):
            if np.iinfo(dtype).min <= min(present) and max(present) <= np.iinfo(dtype).max:
                return from_numpy(name, spread(present, dtype), missing)
    if are(numbers.Integral, float, np.floating):
        for value in present:
            if isinstance(value, numbers.Integral) and int(float(value)) != int(value):
                raise ValueError(
                    f"column {name!r} has the integer {value}, and no 64-bit type holds it and the "
                    "other values exactly; convert the column to float"
                )
        return from_numpy(name, spread(present, float), missing)
    if are(decimal.Decimal, int):
        return _from_decimals(name, values, missing)
    if are(datetime.datetime):
        moments, zone = _moments(name, present)
        return _from_times(spread(moments, moments.dtype), missing, zone)
    if are(datetime.date, datetime.timedelta) and len(kinds) == 1:
        return _from_times(
            spread(present, "M8[D]" if are(datetime.date) else "m8[us]"), missing, ""
        )
    if are(datetime.time) and all(time.tzinfo is None for time in present):
        moments = [datetime.datetime.combine(datetime.date(1970, 1, 1), time) for time in present]
        return _column("ttu", spread(moments, "M8[us]").view("i8"), missing)
    labels: dict[str, int] = {}
    codes = [labels.setdefault(spell(value), len(labels)) for value in present]
    return _coded(spread(codes, "i4", -1), labels)


def _is_missing(value: object) -> bool:
    if isinstance(value, decimal.Decimal):
        return value.is_nan()
    return value is None or (isinstance(value, float | np.floating) and bool(value != value))


def _moments(name: str, values: list[Any]) -> tuple[Any, str]:
    """Datetimes as an array, and their zone."""
    aware = {value.utcoffset() is not None for value in values}
    if len(aware) > 1:
        raise ValueError(f"column {name!r} has times with and without a zone; give all of them one")
    if True in aware:
        values = [value.astimezone(datetime.timezone.utc).replace(tzinfo=None) for value in values]
    # A pandas timestamp has nanoseconds, which NumPy would drop.
    exact = [getattr(value, "asm8", None) or np.datetime64(value, "us") for value in values]
    return np.array(exact), "UTC" if True in aware else ""


def _from_decimals(name: str, values: list[Any], missing: Any) -> _native.Column:
    parts = [
        decimal.Decimal(0 if flag else value).as_tuple()
        for value, flag in zip(values, missing, strict=True)
    ]
    exponents = [part.exponent for part in parts if isinstance(part.exponent, int)]
    scale = max(0, -min(exponents, default=0))
    if len(exponents) < len(parts) or any(
        max(0, len(part.digits) + exponent) + scale > _DECIMAL_DIGITS
        for part, exponent in zip(parts, exponents, strict=True)
    ):
        raise ValueError(
            f"column {name!r} has decimals that are infinite or span more than {_DECIMAL_DIGITS} "
            "digits; round them, or convert the column to float"
        )
    units = (
        int(decimal.Decimal((part.sign, part.digits, exponent + scale)))
        for part, exponent in zip(parts, exponents, strict=True)
    )
    stored = b"".join(unit.to_bytes(16, sys.byteorder, signed=True) for unit in units)
    form = f"d:{_DECIMAL_DIGITS},{scale}"
    return _native.Column(form, len(values), np.frombuffer(stored, "u1"), _present(missing))
