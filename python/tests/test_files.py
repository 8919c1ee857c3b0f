"""Tables as pandas, NumPy, Polars and Arrow save them, and lists of dicts."""

import datetime
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import skysift

COST = [1.5, 4.0, 6.5, 12.5, 13.0]
TIME = [19.0, 6.5, 10.5, 2.5, 7.0]
FRAME = pd.DataFrame({"name": list("abcde"), "cost": COST, "time": TIME})


def front(path, columns="cost,time", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return skysift.skyline(path, min=columns, **options).to_dict()["_position"]


def everything(path, column):
    return skysift.skyline(path, min=column, layers="all", missing="worst").to_dict()


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
@pytest.mark.parametrize("indent", [0, 2])
def test_every_orientation_of_json(tmp_path, orient, indent):
    FRAME.to_json(tmp_path / "t.json", orient=orient, indent=indent)
    assert front(tmp_path / "t.json") == [0, 1, 3]


@pytest.mark.parametrize("ending", ["csv.gz", "csv.bz2", "csv.xz", "csv.zip"])
def test_every_compression(tmp_path, ending):
    FRAME.to_csv(tmp_path / f"t.{ending}")
    assert front(tmp_path / f"t.{ending}") == [0, 1, 3]


def test_printed_frames_and_headers_of_two_rows(tmp_path):
    for index in (True, False):
        (tmp_path / "t.txt").write_text(FRAME.to_string(index=index))
        assert front(tmp_path / "t.txt") == [0, 1, 3]
    summary = FRAME.groupby("name").agg(["mean", "max"])
    summary.to_csv(tmp_path / "t.csv")
    summary.to_excel(tmp_path / "t.xlsx")
    for name in ("t.csv", "t.xlsx"):
        assert front(tmp_path / name, "cost_mean,time_max") == [0, 1, 3]


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", "<f2", "<i8", ">i2", "i1", "<u4", "<u8"])
@pytest.mark.parametrize("order", "CF")
def test_every_layout_of_an_array(tmp_path, dtype, order):
    values = np.random.default_rng(1).integers(0 if "u" in dtype else -99, 99, (20_000, 3))
    np.save(tmp_path / "t.npy", values.astype(dtype, order=order))
    found = skysift.skyline(tmp_path / "t.npy", min="c1,c3", band=3).to_dict()
    kept = np.flatnonzero(skysift.is_skyline(values, min=[0, 2], band=3))
    assert sorted(found["_position"]) == kept.tolist()
    assert found["c2"] == values[found["_position"], 1].tolist()


def test_a_structured_array(tmp_path):
    fields = [("name", "U4"), ("f", "f8", (2,)), ("run", [("day", "M8[M]"), ("took", "m8[ms]")])]
    rows = [("é", (1, np.nan), ("2024-03", 5)), ("b", (2, 3), ("NaT", 7))]
    np.savez_compressed(tmp_path / "t.npz", other=[1], rows=np.array(rows, np.dtype(fields, True)))
    found = skysift.skyline(tmp_path / "t.npz", min="f_0", layers=2, sheet="rows").to_dict()
    assert found["name"] == ["é", "b"] and found["f_1"] == [None, 3]
    assert found["run.day"] == [datetime.date(2024, 3, 1), None] and found["run.took"] == [5, 7]
    with pytest.raises(ValueError, match="choose one with sheet"):
        skysift.skyline(tmp_path / "t.npz", min="c1")


@pytest.mark.parametrize("compression", [None, "lz4", "zstd"])
@pytest.mark.parametrize("writer", [pa.ipc.new_file, pa.ipc.new_stream])
def test_arrow_files_and_streams(tmp_path, writer, compression):
    size = pa.DictionaryArray.from_arrays([2, 0, 1, 1, 2], ["S", "M", "L"], ordered=True)
    gap = pa.array([False, False, False, False, True])
    result = pa.StructArray.from_arrays([pa.array(COST), pa.array([0.0] * 5)], "ab", mask=gap)
    table = pa.table({"time": TIME, "size": size, "result": result})
    options = pa.ipc.IpcWriteOptions(compression=compression)
    with writer(tmp_path / "t.arrow", table.schema, options=options) as file:
        file.write_table(table, max_chunksize=2)
    assert front(tmp_path / "t.arrow", "result.a,time") == [0, 1, 3]
    assert front(tmp_path / "t.arrow", "size") == [1]
    assert everything(tmp_path / "t.arrow", "result.a")["result.a"] == [*COST[:4], None]


@pytest.mark.parametrize("write", [pl.DataFrame.write_parquet, pl.DataFrame.write_ipc])
def test_the_types_that_only_polars_writes(tmp_path, write):
    wide = pl.Series([300, -2, None], dtype=pl.Int128)
    size = pl.Series(["L", "M", "S"], dtype=pl.Enum(["S", "M", "L"]))
    huge = pl.Series([2**100, -(2**90), 0], dtype=pl.Int128)
    write(pl.DataFrame({"wide": wide, "size": size, "huge": huge}), tmp_path / "t")
    found = skysift.skyline(tmp_path / "t", min="size", layers=3, select="wide").to_dict()
    assert dict(zip(found["_layer"], found["wide"], strict=True)) == {1: None, 2: -2, 3: 300}
    assert front(tmp_path / "t", "huge") == [1]


def test_a_partitioned_data_set(tmp_path):
    frame = FRAME.assign(city=["a/b", "a/b", None, "c", "c"], year=[2023, 2024, 2024, 2024, 2024])
    pq.write_to_dataset(pa.table(frame), tmp_path / "set", partition_cols=["city", "year"])
    found = everything(tmp_path / "set", "cost")
    places = dict(zip(found["name"], zip(found["city"], found["year"], strict=True), strict=True))
    assert places["a"] == ("a/b", 2023) and places["c"] == (None, 2024) and len(places) == 5


def test_a_list_of_dicts_gives_its_own_dicts_back():
    rows = [
        {"name": name, "result": {"cost": cost, "time": time}}
        for name, cost, time in zip("abcde", COST, TIME, strict=True)
    ]
    criteria = ["result.cost", "result.time"]
    best = skysift.skyline(rows, min=criteria)
    assert [id(row) for row in best] == [id(rows[position]) for position in (0, 1, 3)]
    layered = skysift.skyline(rows, min=criteria, layers=2, select="name")
    assert {"name": "c", "_layer": 2} in layered and "_layer" not in rows[2]
    assert skysift.is_skyline(rows, min=criteria).tolist() == [True, True, False, True, False]
    with pytest.warns(Warning, match="1 row skipped"):
        assert skysift.skyline([{"a": 2}, {"b": 1}, {"a": 1}], min="a") == [{"a": 1}]
    with pytest.raises(ValueError, match="position 1 is int"):
        skysift.skyline([{"a": 1}, 2], min="a")
