"""Computed columns, for each kind of table."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import skysift

MODELS = {
    "model": ["m1", "m2", "m3", "m4"],
    "in price": [1, 5, 10, 2],
    "out": [4.0, 3.0, 40.0, 200.0],
    "score": [50, 52, 70, 60],
}
BLEND = {"blend": "3 * in price + out"}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_gains_the_named_columns(make):
    front = skysift.skyline(make(MODELS), let=BLEND, min="blend", max="score - 50")
    assert type(front) is type(make(MODELS))
    front = pa.table(front)
    assert front.column_names[:5] == [*MODELS, "blend"]
    assert front["blend"].to_pylist() == [7, 18, 70]
    only = skysift.skyline(make(MODELS), let=BLEND, min="blend", select="blend")
    assert pa.table(only).to_pydict()["blend"] == [7] and only.shape == (1, 1)


def test_every_query_takes_them():
    frame = pd.DataFrame(MODELS)
    written = frame.assign(blend=3 * frame["in price"] + frame["out"])
    criteria = {"min": "blend", "max": "score"}
    for ask in [
        lambda table, **let: skysift.groups(table, 2, **criteria, **let).to_frame(),
        lambda table, **let: skysift.combos(table, 2, **criteria, **let).to_frame(),
        lambda table, **let: skysift.cube(table, **criteria, **let).to_frame("blend"),
        lambda table, **let: skysift.cube(table, **criteria, **let).append(table).to_frame("blend"),
        lambda table, **let: skysift.why(table, 3, **criteria, **let).rows,
    ]:
        pd.testing.assert_frame_equal(ask(frame, let=BLEND), ask(written), check_dtype=False)


def test_arrays():
    array = np.array([[1, 9], [4, 4], [9, 2], [5, 5]], np.float32) / 10
    assert skysift.is_skyline(array, min="x0 + x1").tolist() == [False, True, False, False]
    assert skysift.skyline(array, min=0, where="x0 > x1").tolist() == array[[2]].tolist()
    assert skysift.skyline(array, let={"twice": "2 * x0"}, min="twice")["twice"] == [0.2]


def test_ordered_categories_compare_by_their_order():
    cut = pd.Categorical(["top", "low", "mid"], ["low", "mid", "top"], ordered=True)
    frame = pd.DataFrame({"cut": cut, "price": [9, 1, 5]})
    assert skysift.skyline(frame, min="if(cut > low, price, 99)").index.tolist() == [2]


def test_mistakes_name_the_keyword():
    with pytest.raises(skysift.SkysiftError, match=r'let=, character 5: .* did you mean "score"'):
        skysift.skyline(pd.DataFrame(MODELS), let={"e": "2 * scor"}, min="e")
    with pytest.raises(skysift.SkysiftError, match='min=, character 1: column "model" is text'):
        skysift.skyline(pd.DataFrame(MODELS), min="model + 1")
