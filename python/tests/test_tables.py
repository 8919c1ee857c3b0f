"""Every kind of table, and the kind of answer that it gets."""

import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import brute
import skysift

ROWS = brute.points(11, 60, 3, spread=12)
FRONT = brute.skyline(ROWS)
TABLE = pd.DataFrame(ROWS, columns=["a", "b", "c"]).assign(id=range(len(ROWS)))
ARROW = pa.Table.from_pandas(TABLE, preserve_index=False)
CRITERIA = {"min": ["a", "b", "c"]}

KINDS = {
    "pandas": (lambda: TABLE, pd.DataFrame),
    "pandas on Arrow": (lambda: ARROW.to_pandas(types_mapper=pd.ArrowDtype), pd.DataFrame),
    "polars": (lambda: pl.DataFrame(ARROW), pl.DataFrame),
    "lazy": (lambda: pl.DataFrame(ARROW).lazy(), pl.LazyFrame),
    "chunks": (lambda: pa.Table.from_batches(ARROW.to_batches(7)), pa.Table),
    "views": (lambda: ARROW.append_column("v", [pa.array("v" * 60, pa.string_view())]), pa.Table),
    "batch": (lambda: ARROW.to_batches()[0], pa.RecordBatch),
    "reader": (lambda: ARROW.to_reader(7), pa.Table),
    "duckdb": (lambda: duckdb.from_arrow(ARROW), skysift.Rows),
}


def columns(answer):
    answer = answer.collect() if isinstance(answer, pl.LazyFrame) else answer
    if isinstance(answer, pd.DataFrame):
        return answer.to_dict("list")
    return pa.table(answer).to_pydict()


@pytest.mark.parametrize("kind", KINDS)
def test_answers_are_of_the_tables_kind(kind):
    make, answer_type = KINDS[kind]
    front = skysift.skyline(make(), layers=1, select=["id"], **CRITERIA)
    groups, combos = skysift.groups(make(), 2, **CRITERIA), skysift.combos(make(), 2, **CRITERIA)
    cube = skysift.cube(make(), **CRITERIA).append(make())
    frames = [front, groups.to_frame(), combos.to_frame(), cube.to_frame("a,b,c")]
    assert [type(frame) for frame in frames] == [answer_type] * 4
    assert list(columns(front))[-2:] == ["id", "_layer"]
    assert columns(front)["id"] == FRONT
    for sets, lines in zip([groups, combos], map(columns, frames[1:3]), strict=True):
        assert list(lines)[:3] == ["_group", "_position", "a"]
        assert lines["id"] == lines["_position"] == [row for members in sets for row in members]
    assert columns(frames[3])["id"] == FRONT * 2
    assert np.flatnonzero(skysift.is_skyline(make(), **CRITERIA)).tolist() == FRONT
    with pytest.warns(skysift.SkysiftWarning, match="no row passes"):
        assert columns(skysift.skyline(make(), where="a < 0", band=2, **CRITERIA))["id"] == []


ARRAY = np.array(ROWS)
LAYOUTS = {
    "rows first": ARRAY.astype(float),
    "columns first": np.asfortranarray(ARRAY),
    "strided": np.repeat(ARRAY, 2, axis=1)[:, ::2],
    "backwards": ARRAY[::-1].copy()[::-1],
    "unaligned": np.frombuffer(b"\0" + ARRAY.tobytes(), ARRAY.dtype, offset=1).reshape(-1, 3),
    "structured": TABLE[["a", "b", "c"]].to_records(index=False),
    "lists": [list(row) for row in ROWS],
    **{
        dtype: ARRAY.astype(dtype)
        for dtype in ["i1", "u2", "i4", "u8", "f2", "f4", ">i4", "O", "M8[D]", "M8[h]", "m8[s]"]
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrays(layout):
    array = LAYOUTS[layout]
    mask = skysift.is_skyline(array)
    assert (mask.dtype, np.flatnonzero(mask).tolist()) == (bool, FRONT)
    front = skysift.skyline(array, min=[0, 1, 2])
    assert np.array_equal(front, np.asarray(array)[FRONT])
    assert isinstance(front, list) == isinstance(array, list)
    assert skysift.skyline(array, min=range(3), layers="all")["_layer"] == brute.layers(ROWS)


def test_one_dimension_and_none():
    for values in [3, 1, 1], np.array([3, 1, 1]), pd.Series([3, 1, 1]), pl.Series("x", [3, 1, 1]):
        assert skysift.is_skyline(values).tolist() == [False, True, True]
    assert skysift.is_skyline(pa.chunked_array([[3], [1]])).tolist() == [False, True]
    for empty in [], np.empty((0, 3)), TABLE[:0], ARROW[:0], pl.DataFrame(ARROW[:0]):
        assert skysift.is_skyline(empty).tolist() == []
    assert skysift.skyline(TABLE[:0], **CRITERIA).equals(TABLE[:0])
    assert skysift.skyline(pd.DataFrame(columns=["a", "b"]), min="a", by="b").empty


def test_pandas_keeps_its_index_and_labels():
    index = pd.MultiIndex.from_arrays([[7] * len(ROWS), [row[0] for row in ROWS]])
    for labels in [0, 1, 2], [("x", 1), ("x", 2), ("y", 1)], ["a, b", "B", 2.5]:
        table = pd.DataFrame(ROWS, index=index, columns=pd.Index(labels))
        assert skysift.skyline(table, min=labels).equals(table.iloc[FRONT])
        assert skysift.skyline(table, min=labels[0]).iloc[:, 0].max() == 0
        assert skysift.cube(table, min=labels).subspaces()[-1] == tuple(labels)
        lines = skysift.groups(table, 1, min=labels).to_frame()
        assert lines["_position"].tolist() == FRONT


def test_columns_that_a_query_does_not_read_can_hold_anything():
    odd = [object() for _ in ROWS]
    table = pd.concat([TABLE.assign(odd=odd, z=1j), TABLE["id"]], axis=1)
    assert skysift.skyline(table, **CRITERIA).equals(table.iloc[FRONT])
    with pytest.raises(ValueError, match="several columns are called 'id'"):
        skysift.skyline(table, min="id")
    table = pl.DataFrame(ARROW).with_columns(pl.Series("odd", odd, pl.Object))
    assert skysift.skyline(table, **CRITERIA)["odd"].to_list() == [odd[i] for i in FRONT]


def test_an_answer_can_be_asked_again():
    first = skysift.skyline(TABLE, layers=3, **CRITERIA)
    for table in first, pa.Table.from_pandas(first), pl.DataFrame(first), duckdb.from_df(first):
        assert set(columns(skysift.skyline(table, layers=1, **CRITERIA))["_layer"]) == {1}


def test_rows(tmp_path):
    path = tmp_path / "stock.csv"
    path.write_text("name;price;left\nfig;1,5;\npear;0,5;3\nplum;2,5;18446744073709551615\n")
    rows = skysift.skyline(path, min="price", layers="all", select="name,left", delimiter=";")
    expected = {
        "_position": [0, 1, 2],
        "name": ["fig", "pear", "plum"],
        "left": [None, 3, 2**64 - 1],
        "_layer": [2, 1, 3],
    }
    assert rows.to_dict() == rows.to_arrow().to_pydict() == expected
    assert rows.to_polars().to_dict(as_series=False) == expected
    assert rows.to_pandas()["left"].tolist() == [pd.NA, 3, 2**64 - 1]
    assert [row["name"] for row in rows] == expected["name"]
    assert duckdb.sql("select sum(_layer) from rows").fetchall() == [(6,)]
    assert repr(rows).splitlines()[0].split() == rows.columns
    assert skysift.skyline([path, str(path)], min="price")["_position"] == [1, 4]
    with pytest.raises(KeyError):
        rows["price"]


def test_a_stream_larger_than_the_budget(tmp_path):
    values = np.random.default_rng(0).random((200_000, 2))
    reader = pa.table({"a": values[:, 0], "b": values[:, 1]}).to_reader(10_000)
    mask = skysift.is_skyline(reader, min="a,b", memory="1MiB", temp_dir=tmp_path, threads=1)
    assert np.array_equal(mask, skysift.is_skyline(values))


WITHOUT_PYARROW = """
import pandas as pd
table = pd.DataFrame({
    "n": pd.array([1, None, 3], "Int64"),
    "cut": pd.Categorical(["good", "fair", "ideal"], ["fair", "good", "ideal"], ordered=True),
    "city": ["a", "a", None],
})
front = skysift.skyline(table, min="n", max="cut", by="city", missing="worst", band=1)
assert front.index.tolist() == [0, 2]
"""
WITHOUT_ANYTHING = """
open("t.csv", "w").write("a,b\\n1,2\\n2,3\\n")
assert list(skysift.skyline(skysift.ingest("t.csv", "t"), min="a")) == [dict(_position=0, a=1, b=2)]
"""


@pytest.mark.parametrize(
    ("absent", "code"),
    [(["pyarrow"], WITHOUT_PYARROW), (["numpy", "pandas", "polars", "pyarrow"], WITHOUT_ANYTHING)],
    ids=["pyarrow", "all"],
)
def test_no_library_is_required(absent, code, tmp_path):
    start = f"import sys; sys.modules.update(dict.fromkeys({absent})); import skysift"
    subprocess.run([sys.executable, "-c", start + code], check=True, cwd=tmp_path)
