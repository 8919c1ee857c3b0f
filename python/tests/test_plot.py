"""Figures: what they hold, how they are saved, and the rows that their page's calls give."""

import html
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import skysift

EXAMPLES = Path(__file__).parents[2] / "examples"
HOTELS = EXAMPLES / "hotels.csv"
CRITERIA = {"min": "price", "max": "rating"}


def payload(figure):
    return json.loads(re.search(r'application/json">(.*?)</script>', figure.html())[1])


def cells(figure):
    return {column["name"]: column["cells"] for column in payload(figure)["columns"]}


@pytest.mark.parametrize(
    "convert",
    [lambda frame: HOTELS, pd.DataFrame, pl.from_pandas, pl.LazyFrame, pa.Table.from_pandas],
)
def test_a_figure_holds_the_skyline_of_any_table(convert):
    frame = pd.read_csv(HOTELS)
    front = skysift.skyline(frame, **CRITERIA)
    figure = skysift.plot(convert(frame), **CRITERIA)
    assert cells(figure)["hotel"] == list(front.hotel)
    assert cells(figure)["_position"] == [str(position) for position in front.index]
    assert "Anchor Suites" in figure.svg()
    assert type(figure.rows()) is type(skysift.skyline(convert(frame), **CRITERIA))


def test_it_saves_by_extension_and_shows_in_a_notebook(tmp_path):
    figure = skysift.plot(HOTELS, label="city", **CRITERIA)
    figure.save(tmp_path / "front.svg")
    figure.save(str(tmp_path / "front.html"))
    assert "Northport" in "".join(ElementTree.parse(tmp_path / "front.svg").getroot().itertext())
    page = (tmp_path / "front.html").read_text()
    assert html.unescape(re.search('srcdoc="([^"]*)"', figure._repr_html_())[1]) == page
    assert figure._repr_svg_() == figure.svg()
    with pytest.raises(ValueError, match=r"front\.png should end in \.svg"):
        figure.save(tmp_path / "front.png")
    with pytest.raises(ValueError, match="town"):
        skysift.plot(HOTELS, label="town", **CRITERIA)


def test_the_call_on_the_page_gives_the_selected_rows():
    table = pd.read_csv(HOTELS)
    options = {"layers": 2, "by": "city", **CRITERIA}
    command = payload(skysift.plot(table, **options))["command"]
    call = ", ".join([command["start"], *(option["text"] for option in command["options"])])
    whole = skysift.skyline(table, **options)
    kept = eval(call + ").rows('price > 100 and _layer = 2')")
    pd.testing.assert_frame_equal(kept, whole[(whole.price > 100) & (whole._layer == 2)])
    assert list(eval(call + ").rows('_position in (4, 7)')").index) == [4, 7]


def test_an_index_names_the_points_and_categories_keep_their_order():
    table = pd.read_csv(HOTELS, index_col="hotel")
    table["comfort"] = pd.Categorical(table.comfort, ["basic", "good", "luxury"], ordered=True)
    figure = skysift.plot(table, min="price", max="comfort")
    front = skysift.skyline(table, min="price", max="comfort")
    assert any(name in figure.svg() for name in front.index)
    assert payload(figure)["columns"][payload(figure)["label"]]["cells"] == list(front.index)
    assert payload(figure)["criteria"][1]["levels"] == ["basic", "good", "luxury"]
    pd.testing.assert_frame_equal(figure.rows("comfort >= good"), front[front.comfort >= "good"])


def test_arrays_and_combos_are_drawn():
    points = np.random.default_rng(1).random((200, 3))
    assert np.array_equal(
        skysift.plot(points, min=[0, 1, 2]).rows(), points[skysift.is_skyline(points)]
    )
    players = pd.read_csv(EXAMPLES / "players.csv")
    teams = skysift.combos(players, 3, max="points", min="cost")
    figure = skysift.plot(players, 3, max="points", min="cost")
    assert len(payload(figure)["members"]) == teams.count
    pd.testing.assert_frame_equal(figure.rows(), teams.to_frame())
    assert list(figure.rows("_group = 0")._position) == list(next(iter(teams)))
