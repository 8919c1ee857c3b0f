"""A program that uses the Spark functions of release 1.0.0, on the loopback address only."""

import os
import sys

import pyarrow as pa
import pytest
from pyspark import SparkContext
from pyspark.sql import DataFrame, SparkSession

import skysift
import skysift.spark

CRITERIA = {"min": "cost", "max": "score"}

pytestmark = pytest.mark.filterwarnings("ignore::skysift.SkysiftWarning")


@pytest.fixture(scope="module")
def shops():
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
    }
    forget_an_ended_jvm()
    spark = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    rows = "('A','x',1,2), ('B','x',2,5), ('C','y',2,5), ('D','y',3,4), ('E','x',4,9), "
    rows += "('F','y',5,3), ('G','y',null,7)"
    yield spark.sql(f"select * from values {rows} as shops(name, kind, cost, score)")
    spark.stop()
    SparkContext._gateway.proc.stdin.close()
    SparkContext._gateway.proc.wait()
    forget_an_ended_jvm()


def forget_an_ended_jvm():
    """Lets this module and others each start Spark, in any order."""
    gateway = SparkContext._gateway
    if gateway is not None and gateway.proc.poll() is not None:
        SparkContext._gateway = None
        SparkContext._jvm = None


def test_the_names():
    assert {"combos", "cube", "groups", "skyline"} <= set(skysift.spark.__all__)


def test_skylines(shops, tmp_path):
    front = skysift.spark.skyline(dataframe=shops, **CRITERIA, band=3, distinct=True)
    assert isinstance(front, DataFrame)
    assert front.columns == ["_position", "name", "kind", "cost", "score", "_dominators"]
    assert [(row[0], row[-1]) for row in front.collect()] == [(0, 0), (1, 0), (3, 2), (4, 0)]

    layered = skysift.spark.skyline(
        shops,
        min="cost",
        max=["score", "kind"],
        order={"kind": ["x", "y"]},
        where="name != A",
        missing="worst",
        by="kind",
        layers=2,
        select="name",
        algorithm="sfs",
        threads=1,
        memory="64MiB",
        temp_dir=tmp_path,
    )
    assert layered.columns == ["_position", "name", "_layer"]
    assert layered.collect() == [(1, "B", 1), (2, "C", 1), (3, "D", 2), (4, "E", 1), (6, "G", 1)]


def test_groups(shops):
    groups = skysift.spark.groups(dataframe=shops, k=3, **CRITERIA, select="name")
    assert isinstance(groups, skysift.Groups)
    assert (groups.count, groups.top(1, {"cost": 0})) == (5, [(1, 2, 4)])
    frame = groups.to_frame([(1, 2, 3)])
    assert isinstance(frame, pa.Table)
    assert frame.to_pydict() == {"_group": [0] * 3, "_position": [1, 2, 3], "name": list("BCD")}


def test_combos(shops):
    quotas = {"kind": {"x": 1, "y": 1}}
    teams = skysift.spark.combos(shops, max="score", take=quotas, having="sum(cost) <= 5", all=True)
    assert isinstance(teams, skysift.Combos)
    assert list(teams) == [(1, 2)]
    by_size = skysift.spark.combos(dataframe=shops, k=range(1, 3), **CRITERIA)
    assert {k: combos.count for k, combos in by_size.items()} == {1: 3, 2: 4}


def test_cubes(shops):
    cube = skysift.spark.cube(dataframe=shops, **CRITERIA)
    assert isinstance(cube, skysift.Cube)
    assert cube.roll_up("cost") == {("cost", "score"): [0, 1, 2, 4]}
    assert cube.to_frame("score")["name"].to_pylist() == ["E"]


def test_errors(shops):
    with pytest.raises(TypeError):
        skysift.spark.skyline([[1, 2]], min=0)
    with pytest.raises(ValueError):
        skysift.spark.skyline(shops, min="nosuch")
