"""A program that uses what release 1.1.0 added for Spark, on the loopback address only."""

import os
import sys

import pytest
from pyspark import SparkContext
from pyspark.sql import SparkSession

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


def test_why_and_the_added_options(shops):
    assert skysift.spark.why(shops, 3, **CRITERIA).verdicts[0].dominator_count == 2
    assert skysift.spark.skyline(shops, count=True, **CRITERIA) == 4
    picks = skysift.spark.skyline(shops, pick=2, let={"value": "score / cost"}, **CRITERIA)
    assert [(row["name"], row["value"]) for row in picks.collect()] == [("B", 2.5), ("E", 2.25)]
    assert [*skysift.spark.combos(shops, 2, max="score", at_most={"kind": 1})] == [(4, 6)]
