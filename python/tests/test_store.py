"""Stores."""

import pandas as pd
import polars as pl
import pytest

import brute
import skysift

ROWS = brute.points(5, 300, 2, spread=40)
TABLE = pd.DataFrame(ROWS, columns=["a", "b"]).assign(name=[f"n{i}" for i in range(300)])


def test_a_store_answers_as_its_rows_do(tmp_path):
    TABLE[290:295].to_csv(tmp_path / "more.csv", index=False)
    store = skysift.ingest(TABLE[:290], tmp_path / "store", min="a,b")
    store.append(tmp_path / "more.csv")
    info = store.append(pl.DataFrame(TABLE[295:]))
    assert (info.rows, info.delta_rows) == (300, 10)
    assert info.columns[0] == skysift.ColumnInfo("a", "integer", True, False, 0, 0, 39)
    front = brute.skyline(ROWS)
    assert skysift.skyline(store, min="a,b")["name"] == [f"n{i}" for i in front]
    assert store.compact(threads=1).deltas == 0
    assert store.verify() == skysift.Store(store.path).info()
    assert skysift.skyline(str(store.path), min="a,b")["_position"] == front
    assert sorted(skysift.groups(store, 2, min="a,b")) == brute.groups(ROWS, 2)


def test_store_errors(tmp_path):
    with pytest.raises(FileNotFoundError):
        skysift.Store(tmp_path / "store")
    store = skysift.ingest(TABLE, tmp_path / "store")
    with pytest.raises(FileExistsError, match="force=True"):
        skysift.ingest(TABLE, store)
    assert skysift.ingest(TABLE[:99], store, force=True).info().rows == 99
    files = (path for path in store.path.rglob("*") if path.is_file())
    largest = max(files, key=lambda path: path.stat().st_size)
    largest.write_bytes(bytes(byte ^ 1 for byte in largest.read_bytes()))
    with pytest.raises(OSError, match="damaged"):
        store.verify()
