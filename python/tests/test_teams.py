"""Team rules as keywords."""

from pathlib import Path

import pandas as pd
import pytest

import skysift

CASES = Path(__file__).parents[2] / "tests" / "cases" / "teams"
SQUAD = {"max": "pts", "take": {"pos": {"D": 2, "F": 2}}}
BUDGET = "sum(cost) <= 22"


@pytest.fixture
def squad():
    return pd.read_csv(CASES / "squad.csv")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"at_most": {"club": 2}}, [(0, 2, 4, 6)]),
        ({"having": [BUDGET, "count(club = blue) >= 2"]}, [(0, 2, 4, 6)]),
        ({"take": {**SQUAD["take"], "club": {"red": 2, "blue": 2, "green": 0}}}, [(0, 2, 4, 6)]),
        ({"require": "name = h"}, [(0, 1, 4, 7)]),
        ({"require": ["name = h", "name = d"]}, [(0, 3, 4, 7)]),
        ({"top": 3}, [(0, 1, 4, 5), (0, 2, 4, 5), (0, 1, 4, 6)]),
        ({"top": 2, "differ": 2}, [(0, 1, 4, 5), (0, 2, 4, 6)]),
    ],
    ids=str,
)
def test_each_rule(squad, rules, expected):
    assert list(skysift.combos(squad, **{**SQUAD, "having": BUDGET, **rules})) == expected


def test_shared_positions():
    players = pd.read_csv(CASES / "two-positions.csv")
    take = {"pos": {"G": 1, "F": 1}}
    team = skysift.combos(players, max="pts", take=take, split={"pos": "/"}).to_frame()
    assert team[["name", "_as", "sum(pts)"]].to_numpy().tolist() == [["a", "F", 70], ["b", "G", 70]]
    with pytest.warns(skysift.SkysiftWarning, match=r'"G/F".*split=\{"pos": "/"\}'):
        assert list(skysift.combos(players, max="pts", take=take)) == [(1, 2)]


def test_notices_name_keywords(squad):
    with pytest.warns(
        skysift.SkysiftWarning, match='^where= left out 3 rows only because "status"'
    ):
        skysift.combos(squad, **SQUAD, where="status != out")
    with pytest.warns(skysift.SkysiftWarning, match='at_most= on "club" allows at most 3 rows'):
        assert skysift.combos(squad, **SQUAD, at_most={"club": 1}).count == 0
    with pytest.warns(skysift.SkysiftWarning, match='the required row with name "e" lacks'):
        skysift.combos(squad[:5], max="pts", k=2, having="max(cost) < 7", require="name = e")
