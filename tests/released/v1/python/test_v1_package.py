"""A program that uses every public name, keyword and kind of answer of release 1.0.0."""

import dataclasses
import datetime
import decimal
import fcntl
import os
import pathlib
import shutil
import subprocess
import sys
import warnings

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import skysift

TABLES = pathlib.Path(__file__).parents[1] / "tables"
KEPT_STORE = pathlib.Path(__file__).parents[3] / "stores/v1-more/no_delta/store"

# Positions 1 and 2 are equal and dominate 3. Those three and 4 dominate 5.
SHOPS = {
    "name": ["A", "B", "C", "D", "E", "F"],
    "kind": ["x", "x", "y", "y", "x", "y"],
    "cost": [1, 2, 2, 3, 4, 5],
    "score": [2, 5, 5, 4, 9, 3],
}
CRITERIA = {"min": "cost", "max": "score"}
FRONT = [0, 1, 2, 4]
GROUPS = [(0, 1, 2), (0, 1, 4), (0, 2, 4), (1, 2, 3), (1, 2, 4)]
BOTH = ("cost", "score")

pytestmark = pytest.mark.filterwarnings("ignore::skysift.SkysiftWarning")


@pytest.fixture
def shops():
    return pd.DataFrame(SHOPS, index=range(10, 16))


def positions(table, **options):
    return np.flatnonzero(skysift.is_skyline(table, **options)).tolist()


def test_the_names():
    classes = "ColumnInfo Combos Cube Explanation Family Groups Rows Signature SkysiftWarning"
    others = "Store StoreInfo Verdict combos cube groups ingest is_skyline skyline why"
    for name in f"{classes} {others}".split():
        assert name in skysift.__all__
        assert callable(getattr(skysift, name))
    assert int(skysift.__version__.split(".")[0]) >= 1
    assert (pathlib.Path(skysift.__file__).parent / "py.typed").exists()


def test_the_module_is_the_command(tmp_path):
    command = [sys.executable, "-m", "skysift", "skyline", TABLES / "shops.csv", "--max"]
    answer = subprocess.run([*command, "score"], capture_output=True, text=True)
    assert (answer.returncode, answer.stdout) == (0, "_row,name,kind,cost,score\n5,E,x,4,9\n")
    assert subprocess.run([*command, "nosuch"], capture_output=True).returncode == 2

    subprocess.run([*command, "score", "--band", "1", "-o", tmp_path / "a.parquet"], check=True)
    written = pq.read_table(tmp_path / "a.parquet")
    assert written.to_pylist() == [
        {"_row": 5, "name": "E", "kind": "x", "cost": 4, "score": 9, "_dominators": 0}
    ]
    assert written.schema.types == [pa.int64(), pa.string(), pa.string(), *[pa.int64()] * 3]


def test_a_frame_gives_a_frame_of_its_kind(shops):
    pd.testing.assert_frame_equal(skysift.skyline(table=shops, **CRITERIA), shops.iloc[FRONT])

    polars = pl.DataFrame(SHOPS)
    assert skysift.skyline(polars, **CRITERIA).equals(polars[FRONT])
    lazy = skysift.skyline(polars.lazy(), **CRITERIA)
    assert isinstance(lazy, pl.LazyFrame)
    assert lazy.collect().equals(polars[FRONT])

    arrow = pa.table(SHOPS)
    assert skysift.skyline(arrow, **CRITERIA).equals(arrow.take(FRONT))
    batch = pa.record_batch(SHOPS)
    assert skysift.skyline(batch, **CRITERIA).equals(batch.take(FRONT))
    streamed = skysift.skyline(arrow.to_reader(), **CRITERIA)
    assert isinstance(streamed, pa.Table)
    assert streamed["name"].to_pylist() == ["A", "B", "C", "E"]


def test_an_array_gives_an_array_unless_more_is_asked():
    rows = [list(row) for row in zip(SHOPS["cost"], SHOPS["score"], strict=True)]
    expected = [rows[position] for position in FRONT]
    assert skysift.skyline(rows, min=0, max=1) == expected
    for array in np.array(rows), np.asfortranarray(rows, np.float32):
        front = skysift.skyline(array, min=[0], max=[1])
        assert (front.dtype, front.tolist()) == (array.dtype, expected)
    layered = skysift.skyline(np.array(rows), min=0, max=1, layers="all", where="x0 > 2")
    assert isinstance(layered, skysift.Rows)
    assert (layered["_position"], layered["_layer"]) == ([3, 4, 5], [1, 1, 2])

    structured = np.array(list(map(tuple, rows)), [("cost", "i4"), ("score", "f8")])
    assert skysift.skyline(structured, **CRITERIA)["cost"].tolist() == [1, 2, 2, 4]
    assert positions(np.ma.masked_equal(rows, 9), min=0, max=1) == [0, 1, 2]


def test_files_and_streams_give_rows():
    path = TABLES / "shops.csv"
    for table in path, str(path), [path], duckdb.from_arrow(pa.table(SHOPS)):
        assert skysift.skyline(table, **CRITERIA)["_position"] == FRONT
    assert skysift.skyline([path, str(path)], max="score")["_position"] == [4, 11]

    rows = skysift.skyline(path, max="score", by="kind", select=["name", "cost"])
    columns = {"_position": [4, 6], "name": ["E", "G"], "cost": [4, None]}
    assert isinstance(rows, skysift.Rows)
    assert (rows.columns, len(rows), rows["name"]) == (list(columns), 2, ["E", "G"])
    assert next(iter(rows)) == {"_position": 4, "name": "E", "cost": 4}
    assert rows.to_dict() == columns
    assert rows.to_arrow().equals(pa.table(columns))
    assert pa.table(rows).equals(pa.table(columns))
    assert rows.__arrow_c_stream__(requested_schema=None) is not None
    assert rows.to_polars().equals(pl.DataFrame(columns))
    expected = pd.DataFrame(columns).astype({"cost": "Int64"})
    pd.testing.assert_frame_equal(rows.to_pandas(), expected)
    assert "name" in repr(rows)
    with pytest.raises(KeyError):
        rows["nosuch"]


def test_each_type_of_value():
    (row,) = skysift.skyline(TABLES / "types.parquet", min="integer")
    expected = {
        "empty": None,
        "boolean": True,
        "integer": -3,
        "unsigned": 2**64 - 1,
        "float": 2.5,
        "decimal": decimal.Decimal("12.50"),
        "date": datetime.date(2024, 2, 29),
        "time": datetime.time(1, 0, 0, 500_000),
        "micros": datetime.datetime(1970, 1, 2),
        "nanos_utc": datetime.datetime(1970, 1, 2, tzinfo=datetime.timezone.utc),
        "text": "東京",
    }
    for name, value in expected.items():
        assert (row[name], type(row[name])) == (value, type(value))
    assert row["float32"] == pytest.approx(0.1)


def test_criteria_of_other_types():
    grades = pd.Categorical(["low", "high", None], ["low", "high"], ordered=True)
    took = pd.to_timedelta([2, 1, None], unit="s")
    frame = pd.DataFrame({"grade": grades, ("took", 1): took, 7: pd.array([1, 0, pd.NA])})
    assert positions(frame, max="grade") == [1]
    assert positions(frame, min=[("took", 1)]) == [1]
    assert positions(frame, max=7) == [0]
    sizes = pl.Series(["S", "L", "M"], dtype=pl.Enum(["S", "M", "L"]))
    assert positions(pl.DataFrame({"size": sizes}), max="size") == [1]


def test_masks(shops):
    mask = skysift.is_skyline(table=shops[list(BOTH)], sense=["min", "max"])
    assert (type(mask), mask.dtype) == (np.ndarray, bool)
    assert mask.tolist() == [True, True, True, False, True, False]
    rows = [[1, 1], [1, 2], [2, 3]]
    assert skysift.is_skyline(rows).tolist() == [True, False, False]
    assert skysift.is_skyline(rows, "max").tolist() == [False, False, True]
    assert skysift.is_skyline(rows, ["diff", "min"]).tolist() == [True, False, True]
    assert skysift.is_skyline([]).tolist() == []


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"min": "cost,score", "max": None}, [0]),
        ({"min": None, "max": ["kind", "score"], "order": {"kind": ["x", "y"]}}, [2, 4]),
        ({"min": None, "max": ["kind", "score"], "order": {"kind": "x,y"}}, [2, 4]),
        ({"min": None, "by": "kind"}, [2, 4]),
        ({"where": "cost > 2"}, [3, 4]),
        ({"where": ["cost > 2", 'kind = "y"']}, [3]),
        ({"distinct": True}, [0, 1, 4]),
        ({"band": 3}, [0, 1, 2, 3, 4]),
        ({"layers": 2}, [0, 1, 2, 3, 4]),
        ({"layers": "all"}, [0, 1, 2, 3, 4, 5]),
        ({"band": None, "layers": None, "distinct": False, "where": None}, FRONT),
        ({"memory": 64 << 20}, FRONT),
        *[({"algorithm": name}, FRONT) for name in ("auto", "presorted", "bnl", "sfs")],
    ],
)
def test_the_options_of_a_skyline(shops, options, expected):
    options = CRITERIA | options
    assert positions(shops, **options) == expected
    assert skysift.skyline(shops, **options).index.tolist() == [10 + it for it in expected]


def test_added_columns(shops):
    band = skysift.skyline(shops, **CRITERIA, band=3, select="name")
    assert band.to_dict("list") == {"name": list("ABCDE"), "_dominators": [0, 0, 0, 2, 0]}
    layered = skysift.skyline(shops.assign(_layer=0), **CRITERIA, layers="all")
    assert layered["_layer"].tolist() == [1, 1, 1, 2, 1, 3]


def test_missing_values():
    path = TABLES / "shops.csv"
    assert issubclass(skysift.SkysiftWarning, UserWarning)
    with pytest.warns(skysift.SkysiftWarning):
        assert positions(path, **CRITERIA, by="kind", missing="skip") == FRONT
    with warnings.catch_warnings():
        warnings.simplefilter("error", skysift.SkysiftWarning)
        assert positions(path, **CRITERIA, by="kind", missing="worst") == [*FRONT, 6]
    with pytest.raises(ValueError):
        skysift.skyline(path, **CRITERIA, missing="error")


#: Each query, as a function from a table and options to the position of its one best row.
BEST = {
    "skyline": lambda table, **it: skysift.skyline(table, **it)["_position"][0],
    "is_skyline": lambda table, **it: positions(table, **it)[0],
    "groups": lambda table, **it: next(iter(skysift.groups(table, 1, **it)))[0],
    "combos": lambda table, **it: next(iter(skysift.combos(table, 1, **it)))[0],
    "cube": lambda table, **it: skysift.cube(table, **it).signatures()[0].positions[0],
    "why": lambda table, **it: skysift.why(table, 0, **it).swaps[0][1],
}
EUROPEAN = {
    "header": True,
    "delimiter": ";",
    "decimal": ",",
    "date_order": "dmy",
    "encoding": "windows-1252",
    "types": {"zip": "integer"},
}


@pytest.mark.parametrize("query", BEST)
def test_every_query_takes_the_common_options(query, tmp_path):
    best = BEST[query]
    options = {
        "min": None,
        "max": "zip",
        "order": {"name": ["Café", "Øl"]},
        "where": "name >= Café and price < 3 and opened >= 2024-04-03",
        "missing": "error",
        "algorithm": "auto",
        "threads": 1,
        "memory": "64MiB",
        "temp_dir": tmp_path,
    }
    if query != "is_skyline":
        options["select"] = "name"
    assert best(TABLES / "european.csv", **options, **EUROPEAN) == 1
    assert best(TABLES / "book.xlsx", max="cost", sheet="second") == 1
    assert best(TABLES / "book.xlsx", max="cost", sheet=2) == 1


def test_groups(shops):
    groups = skysift.groups(table=shops, k=3, **CRITERIA, select="name")
    assert isinstance(groups, skysift.Groups)
    assert (groups.k, groups.count, groups.skyline) == (3, 5, FRONT)
    assert sorted(groups) == GROUPS
    assert groups.top(n=1, weights={"cost": 0}) == [(1, 2, 4)]
    assert groups.top(1, {"cost": 5.0, "score": 1}) == [(0, 1, 2)]
    assert sorted(groups.top(9)) == sorted(groups.sample(9)) == GROUPS
    assert groups.sample(n=2, seed=7) == groups.sample(2, 7)

    families = groups.families()
    assert next(families) == skysift.Family(fixed=(), choose=3, free=4)
    assert [(it.fixed, it.choose, it.free, it.count) for it in families] == [((1, 2, 3), 0, 2, 1)]

    frame = groups.to_frame(sets=[(1, 2, 3)])
    assert frame.index.tolist() == [11, 12, 13]
    assert list(frame.to_dict("list").items()) == [
        ("_group", [0, 0, 0]),
        ("_position", [1, 2, 3]),
        ("name", ["B", "C", "D"]),
    ]
    assert len(groups.to_frame()) == 15
    rows = skysift.groups(TABLES / "shops.csv", 3, **CRITERIA, select="name").to_frame()
    assert isinstance(rows, skysift.Rows)
    assert rows.columns == ["_group", "_position", "name"]
    assert sorted(skysift.groups(shops, 3, **CRITERIA, algorithm="gpr")) == GROUPS


def test_combos(shops):
    combos = skysift.combos(table=shops, k=2, **CRITERIA, select="name")
    assert isinstance(combos, skysift.Combos)
    assert (combos.k, combos.count) == (2, 4)
    assert combos.aggregates(combo=(0, 4)) == {"sum(cost)": 5, "sum(score)": 11}
    assert [combos.aggregates(combo)["sum(cost)"] for combo in combos] == [3, 4, 5, 6]
    assert list(combos.to_frame([(0, 4)]).to_dict("list").items()) == [
        ("_group", [0, 0]),
        ("_position", [0, 4]),
        ("name", ["A", "E"]),
        ("sum(cost)", [5, 5]),
        ("sum(score)", [11, 11]),
    ]
    assert len(combos.to_frame()) == 8

    every = skysift.combos(shops, 2, **CRITERIA, all=True, algorithm="brute")
    assert sorted(every) == [(0, 1), (0, 2), (0, 4), (1, 2), (1, 4), (2, 4)]
    by_size = skysift.combos(shops, range(1, 3), **CRITERIA)
    assert isinstance(by_size, dict)
    assert {k: answer.count for k, answer in by_size.items()} == {1: 3, 2: 4}
    mixed = skysift.combos(shops, 2, max=["avg(score)", "min(score)"], min="max(cost)")
    assert mixed.aggregates([1, 2]) == {"avg(score)": 5, "min(score)": 5, "max(cost)": 2}


def test_teams(shops):
    def teams(*k, **options):
        return list(skysift.combos(shops, *k, max="score", **options))

    assert teams(2, having="sum(cost) <= 5 and min(score) >= 3") == [(1, 2)]
    assert teams(2, having=["sum(cost) <= 5", "min(score) >= 3"]) == [(1, 2)]
    assert teams(2, having="sum(cost) < 3") == []
    assert teams(take={"kind": {"x": 1, "y": 2}}) == [(2, 3, 4)]
    assert teams(3, take={"kind": {"x": (0, 1), "y": range(1, 3)}}) == [(2, 3, 4)]


def test_cubes(shops):
    cube = skysift.cube(table=shops, **CRITERIA, algorithm="tds")
    assert isinstance(cube, skysift.Cube)
    assert cube.subspaces() == [("cost",), ("score",), BOTH]
    assert (cube.skyline("cost"), cube.skyline(subspace=["score", "cost"])) == ([0], FRONT)
    pd.testing.assert_frame_equal(cube.to_frame(subspace="score"), shops.iloc[[4]])
    assert (cube.subspaces_of(position=0), cube.subspaces_of(5)) == ([("cost",), BOTH], [])
    assert cube.roll_up(subspace="cost") == {BOTH: FRONT}
    assert cube.drill_down(subspace=BOTH) == {("cost",): [0], ("score",): [4]}
    assert cube.signatures() == [
        skysift.Signature(positions=(0,), subspace=BOTH, decisive=(("cost",),)),
        skysift.Signature((4,), BOTH, (("score",),)),
        skysift.Signature((1, 2), BOTH, (BOTH,)),
    ]

    new = pd.DataFrame({"name": ["H"], "kind": ["x"], "cost": [1], "score": [6]}, index=[99])
    longer = cube.append(table=new, threads=1)
    assert (longer.skyline(BOTH), cube.skyline(BOTH)) == ([4, 6], FRONT)
    assert longer.to_frame(BOTH).index.tolist() == [14, 99]
    path = TABLES / "european.csv"
    assert skysift.cube(path, min="zip", **EUROPEAN).append(path, **EUROPEAN).skyline("zip") == [
        0,
        2,
    ]


def test_explanations(shops):
    why = skysift.why(table=shops, positions=[5, 0], **CRITERIA, limit=1, select="name")
    assert isinstance(why, skysift.Explanation)
    assert why.verdicts == [
        skysift.Verdict(0, 0, {}, 2, [("cost",)]),
        skysift.Verdict(
            position=5,
            dominator_count=4,
            dominators={1: {"cost": 3, "score": 2}},
            subspace_count=0,
            least_subspaces=[],
        ),
    ]
    assert (why.shared, why.swaps, why.is_group) == ([], [(5, 1)], False)
    pd.testing.assert_frame_equal(why.rows, shops.iloc[[0, 1, 5]][["name"]])
    assert why == skysift.Explanation(verdicts=why.verdicts, shared=[], swaps=[(5, 1)], rows=None)
    pair = skysift.why(shops, (0, 4), **CRITERIA)
    assert (pair.shared, pair.is_group) == ([BOTH], True)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("Family", "fixed choose free"),
        ("Signature", "positions subspace decisive"),
        ("Verdict", "position dominator_count dominators subspace_count least_subspaces"),
        ("Explanation", "verdicts shared swaps rows"),
        ("ColumnInfo", "name type presorted_min presorted_max missing least greatest"),
        ("StoreInfo", "format_version rows deltas delta_rows bytes columns"),
    ],
)
def test_records_are_frozen_dataclasses(kind, names):
    values = {name: place for place, name in enumerate(names.split())}
    record = getattr(skysift, kind)(*values.values())
    assert dataclasses.asdict(record).items() >= values.items()
    assert {record} == {getattr(skysift, kind)(**values)}
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(record, names.split()[0], None)


def test_stores(shops, tmp_path):
    resources = {"threads": 1, "memory": "64MiB", "temp_dir": str(tmp_path)}
    path = tmp_path / "store"
    store = skysift.ingest(table=pd.concat([shops] * 50), path=path, **CRITERIA, **resources)
    assert isinstance(store, skysift.Store)
    assert (store.path, os.fspath(store)) == (path, str(path))
    info = skysift.Store(path=str(path)).info()
    assert isinstance(info, skysift.StoreInfo)
    assert (info.rows, info.deltas, info.delta_rows) == (300, 0, 0)
    assert info.format_version >= 1
    assert info.bytes > 0
    assert info.columns[0] == skysift.ColumnInfo("name", "text", False, False, 0, None, None)
    assert info.columns[2] == skysift.ColumnInfo("cost", "integer", True, False, 0, 1, 5)

    info = store.append(table=TABLES / "shops.csv", **resources)
    assert (info.rows, info.deltas, info.delta_rows) == (307, 1, 7)
    assert store.append(pl.DataFrame(SHOPS)[:1]).rows == 308
    assert store.compact(**resources).deltas == 0
    assert store.verify(**resources) == store.info()
    for table in store, path:
        assert skysift.skyline(table, **CRITERIA, distinct=True)["_position"] == [0, 1, 4]

    european = TABLES / "european.csv"
    assert skysift.ingest(european, store, force=True, **EUROPEAN).append(european, **EUROPEAN)
    assert skysift.skyline(store, min="price")["price"] == [1.234, 1.234]
    book = skysift.ingest(TABLES / "book.xlsx", tmp_path / "book", sheet="second")
    assert book.append(TABLES / "book.xlsx", sheet=1).columns[1].least == 1


def test_the_errors_of_queries(shops):
    for options in {"nosuch": 1}, {"band": "two"}, {"order": ["x"]}, {"delimiter": ";"}:
        with pytest.raises(TypeError):
            skysift.skyline(shops, **CRITERIA, **options)
    with pytest.raises(TypeError):
        skysift.skyline(42, **CRITERIA)
    with pytest.raises(TypeError):
        skysift.combos(shops, **CRITERIA)
    for options in {}, {"min": "nosuch"}, {"min": "name"}, CRITERIA | {"where": "cost <"}:
        with pytest.raises(ValueError):
            skysift.skyline(shops, **options)
    for k in 0, 7:
        with pytest.raises(ValueError):
            skysift.groups(shops, k, **CRITERIA)
    with pytest.raises(ValueError):
        skysift.why(shops, 6, **CRITERIA)
    with pytest.raises(FileNotFoundError):
        skysift.skyline(TABLES / "nosuch.csv", **CRITERIA)

    groups = skysift.groups([[it, it] for it in range(140)], 20, min=0, max=1)
    with pytest.raises(MemoryError):
        groups.sample(2**50)
    with pytest.raises(ValueError):
        groups.to_frame()


def test_the_errors_of_stores(shops, tmp_path):
    with pytest.raises(FileNotFoundError):
        skysift.Store(tmp_path / "store")
    store = skysift.Store(shutil.copytree(KEPT_STORE, tmp_path / "store"))
    with pytest.raises(FileExistsError):
        skysift.ingest(shops, store.path)

    writer = os.open(store.path, os.O_RDONLY)
    fcntl.flock(writer, fcntl.LOCK_EX)
    with pytest.raises(BlockingIOError):
        store.compact()
    os.close(writer)

    # First a damaged page, and then a version of the format that is too new.
    for name, offset in ("000001-c1.col", 100), ("manifest", 8):
        with open(store.path / name, "r+b") as file:
            file.seek(offset)
            file.write(b"\x7f" * 4)
        with pytest.raises(OSError):
            store.verify()
