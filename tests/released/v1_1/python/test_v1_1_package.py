"""A program that uses every Python name and keyword that release 1.1.0 added."""

import pathlib

import numpy as np
import pandas as pd
import pytest

import skysift

TABLES = pathlib.Path(__file__).parents[1] / "tables"
CRITERIA = {"min": "cost", "max": "score"}
POINTS = np.array([[1.0, 4], [2, 2], [3, 3], [4, 1]])

pytestmark = pytest.mark.filterwarnings("ignore::skysift.SkysiftWarning")


def shops(**options):
    return skysift.skyline(pd.read_csv(TABLES / "shops.csv"), **CRITERIA, **options)


def teams(k=None, **options):
    return skysift.combos(pd.read_csv(TABLES / "squad.csv"), k, max="points", **options)


def test_choosing_from_a_skyline():
    assert shops(count=True) == 4
    assert shops(hypervolume={"cost": 6, "score": 0}) == 30
    assert [*shops(sort=["score desc", "name"], limit=2)["name"]] == ["E", "B"]
    assert shops(top=1, weights={"score": 3})["_score"].tolist() == [3.25]
    assert shops(pick=2)[["_pick", "_stands_for"]].to_numpy().tolist() == [[1, 3], [2, 1]]
    assert [*shops(epsilon={"cost": 3, "score": 5})["name"]] == ["B", "E"]
    assert [*shops(crowding=True, distinct=True)["_crowding"]] == [np.inf, 2, np.inf]
    marked = shops(mark=True)
    assert [*marked["_skyline"][:4]] == [True, True, True, False]
    assert marked["_dominated_by"][3] in (1, 2)
    assert [*shops(let={"value": "score / cost"})["value"]] == [2, 2.5, 2.5, 2.25]


def test_arrays_and_records():
    assert skysift.layers(POINTS).tolist() == [1, 1, 2, 1]
    assert skysift.layers(POINTS, ["min", "max"]).tolist() == [1, 2, 2, 3]
    assert skysift.hypervolume(POINTS, [5, 5]) == 11
    assert skysift.hypervolume(POINTS, [0, 0], "max") == 11
    assert skysift.is_skyline(POINTS, pick=1).tolist() == [False, True, False, False]
    assert skysift.skyline([{"cost": 2}, {"cost": 1}], min="cost") == [{"cost": 1}]


def test_team_rules():
    assert [*teams(3, at_most={"club": 2})] == [(0, 1, 3)]
    assert [*teams(2, require="name = Flo")] == [(0, 5)]
    assert [*teams(2, having="count(club = Blues) >= 1")] == [(0, 3)]
    assert [*teams(2, top=2, differ=2)] == [(0, 1), (2, 3)]
    positions = {"position": {"G": 1, "F": 1}}
    assert [*teams(take={**positions, "club": {"Reds": 1, "Blues": 1}})] == [(0, 3)]
    assert [*teams(take=positions, split={"position": "/"}).to_frame()["_as"]] == ["G", "F"]
    assert [*teams(2, min="cost", where="name != Cy", pick=1)] == [(0, 5)]
    assert [*teams(2, min="cost", top=1, weights={"points": 9})] == [(0, 1)]
    assert [*teams(2, algorithm="brute", no_prune=True)] == [(0, 1)]


def test_reading_files(tmp_path):
    path = tmp_path / "runs.txt"
    path.write_text("a title\nv v\nx y\n% no row\n2   1\n1 2\n")
    options = {"skip": 1, "header_rows": 2, "comment": "%", "quote": "none", "escape": "\\"}
    assert skysift.is_skyline(path, min="v_x", delimiter="spaces", **options).tolist() == [0, 1]
    runs = [TABLES / "run-a.csv", TABLES / "run-b.csv"]
    assert skysift.skyline(runs, min=["f1", "f2"], union=True, count=True) == 2
    assert skysift.skyline(TABLES / "runs", min=["cost", "time"], count=True) == 2


def test_figures(tmp_path):
    figure = skysift.plot(pd.read_csv(TABLES / "shops.csv"), label="name", **CRITERIA)
    assert isinstance(figure, skysift.Figure)
    assert "<svg" in figure.svg()
    assert "<html" in figure.html()
    assert figure._repr_html_()
    assert [*figure.rows("cost > 2")["name"]] == ["E"]
    figure.save(tmp_path / "front.svg")
    assert (tmp_path / "front.svg").read_text() == figure.svg()
    assert len(skysift.plot(TABLES / "squad.csv", k=2, max="points", min="cost").rows()) > 0


def test_errors():
    with pytest.raises(skysift.SkysiftError) as caught:
        skysift.skyline(TABLES / "shops.csv", missing="error", **CRITERIA)
    error = caught.value
    assert isinstance(error, ValueError)
    assert error.file.endswith("shops.csv")
    assert (error.line, error.column, [*error.options]) == (8, "cost", ["missing"])
    assert error.position in (None, 6)
    assert error.value in (None, "")
