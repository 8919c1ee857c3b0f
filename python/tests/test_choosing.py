"""Choosing from a skyline, as each kind of table shows it."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import skysift

MODELS = {
    "price": [0.4, 0.3, 4, 4.02, 40, 20, None],
    "score": [50.0, 52, 70, 70.1, 80, 60, 75],
    "maker": list("bbaabab"),
}
CRITERIA = {"min": "price", "max": "score"}

pytestmark = pytest.mark.filterwarnings("ignore::skysift.SkysiftWarning")


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_frames_keep_their_kind(kind):
    def ask(**options):
        answer = skysift.skyline(kind(MODELS), **CRITERIA, **options)
        assert type(answer) is type(kind(MODELS))
        return pa.table(answer).to_pydict()

    picks = ask(pick=3)
    assert (picks["score"], picks["_stands_for"]) == ([70.1, 80, 52], [2, 1, 1])
    assert ask(top=1, weights={"price": 0})["_score"] == [1]
    assert ask(epsilon={"price": 1, "score": 1})["score"] == [52, 70.1, 80]
    assert ask(sort=["maker desc", "score"], limit=3)["score"] == [80, 52, 70.1]
    marks = ask(mark=True)
    assert marks["_skyline"] == [False, True, True, True, True, False, None]
    assert marks["_dominated_by"] in ([1, None, None, None, None, row, None] for row in (2, 3))
    volumes = ask(hypervolume={"price": 50, "score": 0}, by="maker")
    assert volumes == {"maker": ["b", "a"], "_hypervolume": [2864.4, 3224.598]}


def test_numbers_stand_alone():
    frame = pd.DataFrame(MODELS)
    assert skysift.skyline(frame, **CRITERIA, count=True) == 4
    assert skysift.skyline(frame, **CRITERIA, hypervolume={"price": 50, "score": 0}) == 3515.998
    points = np.array([[1, 3], [2, 1], [3, 3]])
    assert skysift.skyline(points, min=[0, 1], hypervolume={0: 4, 1: 4}) == 7


@pytest.mark.parametrize("criteria", range(1, 8))
def test_the_hypervolume_of_an_array_is_that_of_its_skyline(criteria):
    points = np.random.default_rng(criteria).integers(-3, 6, (60, criteria))
    sense = ["max", *["min"] * (criteria - 1)]
    reference = [-2, *[5] * (criteria - 1)]
    volume = skysift.hypervolume(points, reference, sense)
    assert volume == skysift.hypervolume(pd.DataFrame(points), reference, sense) > 0
    with pytest.warns(skysift.SkysiftWarning, match="1 row skipped"):
        gappy = np.vstack([points, np.full(criteria, np.nan)])
        assert skysift.hypervolume(gappy, reference, sense) == volume
    with pytest.raises(ValueError, match="has 9 values"):
        skysift.hypervolume(points, range(9))


def test_arrays_stay_arrays_unless_columns_are_added():
    points = np.array([[0, 9], [4, 4], [9, 0], [5, 5]])
    assert skysift.skyline(points, min=[0, 1], sort=1, limit=2).tolist() == [[9, 0], [4, 4]]
    assert skysift.skyline(points, min=[0, 1], crowding=True)["_crowding"] == [np.inf, 2, np.inf]
    assert skysift.is_skyline(points, pick=1).tolist() == [False, True, False, False]


def test_ordered_categories_sort_by_their_order():
    frame = pd.DataFrame(MODELS).astype({"maker": pd.CategoricalDtype(["b", "a"], ordered=True)})
    assert skysift.skyline(frame, **CRITERIA, sort="maker").index.tolist() == [1, 4, 2, 3]


def test_mistakes_name_keywords():
    with pytest.raises(skysift.SkysiftError, match='hypervolume= lacks "score"'):
        skysift.skyline(pd.DataFrame(MODELS), **CRITERIA, hypervolume={"price": 50})


def test_a_front_of_combos_is_chosen_from():
    players = pd.DataFrame({"points": [9, 7, 6, 2], "cost": [50, 30, 20, 10]})
    best = skysift.combos(players, 2, max="points", min="cost", top=1, weights={"cost": 0})
    assert list(best) == [(0, 1)]
    assert best.to_frame()["_score"].tolist() == [1, 1]
    assert list(skysift.combos(players, 2, max="points", min="cost", pick=2)) == [(1, 2), (2, 3)]
