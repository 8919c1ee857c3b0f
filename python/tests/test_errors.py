"""Errors and notices are data, and are worded in Python's terms."""

import pickle
import re
import warnings

import numpy as np
import pytest

import skysift

FLAG = re.compile(r"(^|[ (`])--?[a-z]")
TABLE = "price,cut,zip,day\n5,Good,007,03/04/2024\n,Fair,010,05/06/2024\n7,Odd,011,07/08/2024\n"


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(TABLE)
    return path


def test_an_error_has_fields_and_survives_pickling(table):
    with pytest.raises(skysift.SkysiftError) as caught:
        skysift.skyline(table, max="cut", order={"cut": ["Fair", "Good"]})
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert isinstance(error, ValueError) and isinstance(error, skysift.SkysiftError)
        assert (error.file, error.line, error.position) == (str(table), 4, 2)
        assert (error.column, error.value, error.options) == ("cut", "Odd", ["order", "where"])
        assert str(error) == str(caught.value)


def test_each_class_of_error_is_a_skysift_error(table, tmp_path):
    diagonal = np.column_stack([np.arange(10**5), -np.arange(10**5)])
    for builtin, call in [
        (FileNotFoundError, lambda: skysift.skyline(tmp_path / "absent.csv", min="a")),
        (FileExistsError, lambda: skysift.ingest(table, tmp_path)),
        (MemoryError, lambda: skysift.groups(diagonal, 2, min=[0, 1], memory=2**20)),
    ]:
        with pytest.raises(builtin) as caught:
            call()
        assert isinstance(caught.value, skysift.SkysiftError)


def said_by(call):
    """The text of a call's warnings, and of its error if it has one."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
            error = ""
        except skysift.SkysiftError as raised:
            error = str(raised)
    return "\n".join([*(str(warning.message) for warning in caught), error])


def test_no_message_names_a_flag(table, tmp_path):
    empty = tmp_path / "empty"
    empty.mkdir()
    bare = tmp_path / "bare.csv"
    bare.write_text("1,2\n3,4\n")
    # A store keeps the reason why a column is text in the command line's words.
    with pytest.warns(skysift.SkysiftWarning, match="date_order="):
        store = skysift.ingest(table, tmp_path / "store")
    for call, keyword in [
        (lambda: skysift.skyline(table), "min= or max="),
        (lambda: skysift.skyline(table, min="price"), 'missing="worst"'),
        (lambda: skysift.skyline(table, min="cut"), 'order={"cut": ["low", "middle", "high"]}'),
        (lambda: skysift.skyline(store, min="cut"), "values with order="),
        (lambda: skysift.skyline(table, min="zip"), 'types={"zip": "integer"}'),
        (lambda: skysift.skyline(store, min="zip"), 'types={"zip": "integer"}'),
        (lambda: skysift.skyline(table, min="day"), 'date_order="dmy", "mdy" or "ymd"'),
        (lambda: skysift.skyline(store, min="day"), "date_order="),
        (lambda: skysift.skyline(bare, min="c1"), "header=True"),
        (lambda: skysift.skyline(table, min="price", where="price >"), "where=, character 8"),
        (lambda: skysift.skyline(table, min="price", encoding="x"), "encoding= cannot"),
        (lambda: skysift.skyline(table, min="price", layers=2, algorithm="bnl"), '"sfs" or'),
        (lambda: skysift.skyline(empty, min="price"), "skysift.ingest()"),
        (lambda: skysift.combos(table, 1, min="price", having="sum(price) < 0"), "having="),
        (lambda: skysift.why(table, [], min="price"), "positions="),
        (lambda: skysift.why(table, 1, min="price"), "position 1 takes no part"),
        (lambda: skysift.ingest(table, store.path), "force=True"),
    ]:
        said = said_by(call)
        assert keyword in said and not FLAG.search(said), said


def test_a_value_that_looks_like_a_flag_is_left_alone():
    with pytest.raises(ValueError, match='no column "--where"'):
        skysift.skyline([[1]], min="--where")
