"""The type hints of keywords are held to the engine's table of options."""

import typing
from collections.abc import Mapping

import pytest

import skysift
from skysift import _native, _options

HINTS = {
    "skyline": _options.SkylineOptions,
    "groups": _options.QueryOptions,
    "combos": _options.CombosOptions,
    "cube": _options.QueryOptions,
    "why": _options.WhyOptions,
}


@pytest.mark.parametrize("command", HINTS)
def test_each_query_has_the_hints_of_its_options(command):
    defined = {keyword.name for keyword in _native.keywords() if command in keyword.commands}
    assert HINTS[command].__optional_keys__ - _options.Resources.__optional_keys__ == defined


def test_reading_has_the_hints_of_its_options():
    defined = {keyword.name for keyword in _native.keywords() if keyword.is_for_reading}
    assert _options.Reading.__optional_keys__ - _options.Resources.__optional_keys__ == defined


@pytest.mark.parametrize("command", HINTS)
def test_each_hint_suits_its_option(command):
    hints = typing.get_type_hints(HINTS[command])
    needed = {"Switch": bool, "Whole": int, "WholeOrAll": int, "Pairs": Mapping}
    for keyword in _native.keywords():
        if command in keyword.commands and keyword.shape in needed:
            hint = hints[keyword.name]
            kinds = [typing.get_origin(kind) or kind for kind in (hint, *typing.get_args(hint))]
            assert needed[keyword.shape] in kinds, keyword.name


def test_quotas_and_levels_take_lists_and_ranges():
    rows = [[1, 5], [1, 4], [2, 3], [2, 9], [3, 7]]
    for quota in (1, 2), [1, 2], range(1, 3):
        assert [*skysift.combos(rows, 3, max=1, take={0: {1: quota, 2: 1}})] == [(0, 1, 3)]
    for quota in range(0), range(1, 5, 2), (1, 2, 3), -1:
        with pytest.raises(ValueError, match="take="):
            skysift.combos(rows, 3, max=1, take={0: {1: quota}})
    for levels in range(3, 0, -1), [3, 2, 1], "3,2,1":
        assert skysift.skyline(rows, min=0, order={0: levels}) == [[3, 7]]
