"""Missing values, extreme numbers, times, decimals and categories."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import skysift

UTC, EAST = dt.timezone.utc, dt.timezone(dt.timedelta(hours=9))
#: A lower value, and a higher one that is easily mistaken for it.
PAIRS = [
    (False, True),
    (-(2**63), 1 - 2**63),
    (2**53, 2**53 + 1),
    (2**64 - 2, 2**64 - 1),
    (-np.inf, -1e308),
    (Decimal("0.10000000000000001"), Decimal("0.10000000000000002")),
    (dt.date(1969, 12, 31), dt.date(1970, 1, 1)),
    (dt.time(1, 0, 0, 1), dt.time(1, 0, 0, 2)),
    (dt.datetime(2024, 1, 1, 0, 0, 0, 1), dt.datetime(2024, 1, 1, 0, 0, 0, 2)),
    (dt.datetime(2024, 1, 1, 8, tzinfo=EAST), dt.datetime(2024, 1, 1, tzinfo=UTC)),
    (dt.timedelta(microseconds=-1), dt.timedelta(0)),
]


def tables(values):
    objects = pd.DataFrame({"x0": pd.Series(values, dtype=object)})
    is_unsigned = isinstance(values[0], int) and values[0] >= 2**63
    arrow = pa.table({"x0": pa.array(values, pa.uint64() if is_unsigned else None)})
    yield from (values, objects, arrow, pl.DataFrame(arrow))
    yield arrow.to_pandas(types_mapper=pd.ArrowDtype)
    yield pd.DataFrame({"x0": pd.array(values, "UInt64" if is_unsigned else None)})


@pytest.mark.parametrize(("low", "high"), PAIRS, ids=str)
def test_values_compare_exactly(low, high):
    for table in tables([high, None, low]):
        with pytest.warns(skysift.SkysiftWarning, match='1 row skipped.*missing="worst"'):
            assert skysift.is_skyline(table).tolist() == [False, False, True]
        assert skysift.is_skyline(table, "max", missing="worst").tolist() == [True, False, False]
        with pytest.raises(ValueError, match=r'^position 1: column "x0" has no value'):
            skysift.is_skyline(table, missing="error")


@pytest.mark.parametrize(("low", "high"), PAIRS[:-1], ids=str)
def test_values_come_back_as_they_went_in(low, high):
    assert skysift.skyline([high, low], min=0, layers=2)["x0"] == [high, low]


def test_numpy_extremes():
    unsigned = np.array([[0, 2**64 - 1], [0, 2**64 - 2], [1, 2**64 - 1]], np.uint64)
    assert skysift.is_skyline(unsigned, ["min", "max"]).tolist() == [True, False, False]
    assert skysift.is_skyline(np.array([-(2**63), 0]), "max").tolist() == [False, True]
    assert skysift.is_skyline(np.array([0.0, -0.0])).all()
    assert skysift.is_skyline([[2**53 + 1, 0.5], [2**53, 0.5]]).tolist() == [False, True]
    with pytest.raises(ValueError, match="no 64-bit type holds it"):
        skysift.is_skyline([2**63 + 1, -1])


def test_types_that_only_polars_has():
    table = pl.DataFrame({"wide": pl.Series([2, 1], dtype=pl.Int128), "none": [None, None]})
    assert skysift.is_skyline(table, min="wide", by="none").tolist() == [False, True]


def test_nan_and_masks_are_missing():
    values = np.array([[np.nan, 0], [1, 1], [2, 2]])
    for array in values, np.ma.array(np.nan_to_num(values).astype(int), mask=np.isnan(values)):
        with pytest.warns(skysift.SkysiftWarning) as caught:
            assert skysift.is_skyline(array).tolist() == [False, True, False]
        assert caught[0].filename == __file__
        assert skysift.is_skyline(array, missing="worst").tolist() == [True, True, False]


def test_ordered_categories_are_criteria():
    levels, values = ["poor", "fair", "good"], ["fair", "good", "poor"]
    frame = pd.DataFrame({"cut": pd.Categorical(values, levels, ordered=True), "n": [1, 2, 0]})
    arrow = pa.Table.from_pandas(frame)
    enum = pl.DataFrame({"cut": pl.Series(values, dtype=pl.Enum(levels)), "n": [1, 2, 0]})
    for table in frame, arrow, arrow.to_pandas(types_mapper=pd.ArrowDtype), enum, enum.lazy():
        assert skysift.is_skyline(table, max="cut").tolist() == [False, True, False]
        assert skysift.is_skyline(table, min="n", where="cut > poor").tolist() == [1, 0, 0]
        turned = skysift.is_skyline(table, max="cut", order={"cut": levels[::-1]})
        assert turned.tolist() == [False, False, True]
    numbers = pd.DataFrame({"x": pd.Categorical([1.0, 2.5], [2.5, 1.0], ordered=True)})
    assert skysift.is_skyline(numbers).tolist() == [False, True]
    with pytest.raises(ValueError, match=r"is text.*order=\{"):
        skysift.is_skyline(pd.DataFrame({"cut": values}))
