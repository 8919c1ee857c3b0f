"""Spark's answers against those of one machine. Everything listens on the loopback address only."""

import contextlib
import os
import sys
import warnings

import numpy as np
import pyarrow as pa
import pytest
from pyspark import SparkContext
from pyspark.sql import SparkSession

import skysift
import skysift.spark
from skysift import _partitions

CRITERIA = {"min": ["a", "b.c"], "max": "d"}


@contextlib.contextmanager
def session(master):
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
    }
    spark = SparkSession.builder.master(master).config(map=settings).getOrCreate()
    try:
        yield spark
    finally:
        spark.stop()


@pytest.fixture(scope="module", autouse=True)
def _end_the_jvm():
    yield
    if SparkContext._gateway is not None:
        SparkContext._gateway.proc.stdin.close()
        SparkContext._gateway.proc.wait()


def spread(spark):
    """Five partitions, of which one is empty and one tiny, with ties and gaps across them."""
    rows = spark.range(0, 1000, 1, 5).where("id not between 200 and 596")
    return rows.selectExpr(
        "id",
        "if(id % 97 = 5, null, pmod(hash(id, 1), 7)) as a",
        "pmod(hash(id, 2), 7) / 10 as `b.c`",
        "if(id = 700, -900, pmod(hash(id, 1), 7) + pmod(hash(id, 3), 3)) as d",
        "concat('k', id % 3) as kind",
        "array(id) as nested",
        "timestamp_seconds(id) as seen",
    )


def both(name, dataframe, *arguments, **options):
    """Spark's answer and one machine's, which must come with the same warnings."""
    answers, notices = [], []
    for module, table in (skysift.spark, dataframe), (skysift, dataframe.toArrow()):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", skysift.SkysiftWarning)
            answers.append(getattr(module, name)(table, *arguments, **options))
        notices.append([str(warning.message) for warning in caught])
    assert notices[0] == notices[1]
    return answers


def check_skyline(dataframe, **options):
    found, expected = both("skyline", dataframe, **CRITERIA, **options)
    rows = found.toArrow()
    assert rows.drop_columns("_position").to_pydict() == expected.to_pydict()
    ids = dataframe.toArrow()["id"]
    assert ids.take(rows["_position"]).to_pylist() == rows["id"].to_pylist()


class TestOneProcess:
    @pytest.fixture(scope="class")
    @classmethod
    def dataframe(cls):
        with session("local[2]") as spark:
            yield spread(spark)

    @pytest.mark.parametrize(
        "options",
        [
            {"band": 3, "distinct": True, "missing": "worst"},
            {"layers": 2, "by": "kind", "where": "d < 7", "select": "id"},
            {"where": "a > 99"},
            {"let": {"e": "d / (a + 1)"}, "where": "e > b.c", "sort": "abs(e - 2)", "band": 2},
            {"top": 3, "weights": {"d": 40}, "epsilon": {"a": 2}, "by": "kind", "sort": "id desc"},
            {"mark": True, "band": 2, "by": "kind", "where": "d < 7"},
        ],
        ids=str,
    )
    def test_skylines(self, dataframe, options):
        check_skyline(dataframe, **options)

    def test_numbers_stand_alone(self, dataframe):
        found, expected = both("skyline", dataframe, count=True, **CRITERIA)
        assert found == expected > 0
        reference = {"a": 7, "b.c": 1, "d": 0}
        found, expected = both("skyline", dataframe, hypervolume=reference, by="kind", **CRITERIA)
        assert found.toArrow().to_pydict() == expected.to_pydict()

    def test_a_tree_of_merges(self, dataframe, monkeypatch):
        monkeypatch.setattr(skysift.spark, "_FAN_IN", 2)
        check_skyline(dataframe)

    def test_no_rows(self, dataframe):
        check_skyline(dataframe.limit(0))

    def test_groups(self, dataframe):
        found, expected = both("groups", dataframe, 2, **CRITERIA)
        assert (list(found), found.count) == (list(expected), expected.count)
        assert (found.top(9), found.sample(9)) == (expected.top(9), expected.sample(9))
        assert found.to_frame().to_pydict() == expected.to_frame().to_pydict()
        assert len(found._source.frame) < dataframe.count() / 3

    @pytest.mark.parametrize(
        "options",
        [
            {"having": "sum(id) >= 1500", "take": {"kind": {"k0": 1, "k1": (1, 2)}}},
            {"all": True},
            {"having": "min(a) > 99"},
        ],
        ids=str,
    )
    def test_combos(self, dataframe, options):
        found, expected = both("combos", dataframe, range(2, 4), min="a", max="min(d)", **options)
        for k in 2, 3:
            assert found[k].to_frame().to_pydict() == expected[k].to_frame().to_pydict()

    @pytest.mark.parametrize(
        "options",
        [
            {"at_most": {"b.c": 1}, "require": "id in (3, 997)", "min": "a"},
            {"at_most": {"kind": 2, "a": 1}, "top": 4, "differ": 2, "where": "a != 3"},
            {"having": "count(kind = k1) >= 3 and sum(id) <= 900", "top": 3},
            {"take": {"plays": {"k0": (1, 2), "k3": 2}}, "split": {"plays": "/"}, "min": "a"},
            {"take": {"plays": {"k0": 4}, "kind": {"k0": 4}}, "all": True, "min": "id"},
            {"at_most": {"kind": 1}},
        ],
        ids=str,
    )
    def test_team_rules(self, dataframe, options):
        shared = dataframe.selectExpr("*", "if(id % 5 = 0, concat(kind, '/k3'), kind) as plays")
        found, expected = both("combos", shared, 4, max="d", **options)
        assert found.to_frame().to_pydict() == expected.to_frame().to_pydict()
        assert (found.count == 0) == (options == {"at_most": {"kind": 1}})

    def test_cubes(self, dataframe):
        more = dataframe.where("a is not null").toArrow()
        pair = both("cube", dataframe, **CRITERIA)
        rows = dataframe.count()
        appended = [cube.append(more) for cube in pair]
        for total, (found, expected) in (rows, pair), (rows + len(more), appended):
            assert found.signatures() == expected.signatures()
            assert found.to_frame("a,d").to_pydict() == expected.to_frame("a,d").to_pydict()
            for position in range(total):
                assert found.subspaces_of(position) == expected.subspaces_of(position)

    def test_why(self, dataframe):
        found, expected = both("why", dataframe, [3, 150, 204, 600], limit=2, **CRITERIA)
        assert found == expected
        assert found.rows.to_pydict() == expected.rows.to_pydict()
        assert max(verdict.dominator_count for verdict in found.verdicts) > 30
        with pytest.raises(ValueError, match=r"^position 102 takes no part"):
            skysift.spark.why(dataframe, [3, 102], **CRITERIA)
        with pytest.raises(ValueError, match="there is no position 603; the table has 603 rows"):
            skysift.spark.why(dataframe, 603, **CRITERIA)

    def test_errors_and_refusals(self, dataframe):
        with pytest.raises(ValueError, match="all=True cannot be answered from candidates"):
            skysift.spark.combos(dataframe, 2, max="min(d)", all=True)
        with pytest.raises(ValueError, match='layers="all"'):
            skysift.spark.skyline(dataframe, min="a", layers="all")
        with pytest.raises(ValueError, match='"kind" is text'):
            skysift.spark.cube(dataframe, min="kind")
        with pytest.raises(ValueError, match=r'^position 287: column "a" has no value'):
            skysift.spark.skyline(dataframe, min="a", missing="error", where="id > 600")


def test_executors_in_other_processes(monkeypatch):
    monkeypatch.setattr(skysift.spark, "_FAN_IN", 3)
    with session("local-cluster[2,1,1024]") as spark:
        check_skyline(spread(spark), band=2, by="kind")


def test_a_partition_of_many_chunks():
    values = np.random.default_rng(0).integers(0, 30, (2, 3000))
    table = pa.table({"a": values[0], "b": values[1]})
    lines = table.append_column(_partitions.ID, pa.array(range(3000)))
    lines = lines.append_column(_partitions.REPORT, pa.nulls(3000, pa.string()))
    options = {"min": "a,b", "band": 9}
    pruner = _partitions.Pruner("skyline", 1, ["a", "b"], options, chunk_bytes=2000)
    left = pa.Table.from_batches(pruner.scan(lines.to_batches(50)))
    kept = _partitions.Candidates(left, pruner.names)
    assert kept.total == 3000
    assert kept.positions == np.flatnonzero(skysift.is_skyline(table, **options)).tolist()
