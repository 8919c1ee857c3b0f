"""Every query against brute force."""

import itertools
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import brute
import skysift

NAMES = ["a", "b", "c"]
SEEDS = range(4)


def frame(rows):
    return pd.DataFrame(rows, columns=NAMES)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("algorithm", ["auto", "presorted", "bnl", "sfs"])
def test_skylines_bands_and_layers(seed, algorithm):
    rows = brute.points(seed, 80, 3)
    table = frame([(a, -b, c) for a, b, c in rows])
    options = {"min": "a,c", "max": ["b"], "algorithm": algorithm}
    assert skysift.skyline(table, **options).index.tolist() == brute.skyline(rows)
    band = skysift.skyline(table, band=4, **options)["_dominators"].to_dict()
    assert band == {i: count for i, count in enumerate(brute.dominators(rows)) if count < 4}
    if algorithm != "bnl":
        layers = skysift.skyline(table, layers="all", **options)["_layer"]
        assert layers.tolist() == brute.layers(rows)


def test_where_by_distinct_and_select():
    rows = brute.points(7, 200, 3, spread=4)
    found = skysift.skyline(
        frame(rows), min=["a", "b"], by="c", where=["a > 0", "c != 2"], distinct=True, select="c"
    )
    kept = [row for row in rows if row[0] > 0 and row[2] != 2]
    front = {
        row for row in kept if not any(brute.dominates(o, row) for o in kept if o[2] == row[2])
    }
    assert found.index.tolist() == sorted(map(rows.index, front))
    assert found.columns.tolist() == ["c"]


@pytest.mark.parametrize("width", [1, 2, 3, 5])
@pytest.mark.parametrize("kind", [np.float64, np.float32, np.int16, ">f8", object])
def test_masks_and_layers_of_arrays(width, kind):
    rows = brute.points(width, 90, width)
    turned = np.array([(-row[0], *row[1:]) for row in rows], kind)
    sense = ["max"] + ["min"] * (width - 1)
    for array in (turned, np.asfortranarray(turned)):
        assert skysift.layers(array, sense).tolist() == brute.layers(rows)
        assert np.flatnonzero(skysift.is_skyline(array, sense)).tolist() == brute.skyline(rows)


def test_a_row_that_takes_no_part_has_layer_zero():
    array = np.array([[2, 2], [np.nan, 0], [1, 1], [3, 3]])
    with pytest.warns(skysift.SkysiftWarning, match="1 row skipped"):
        assert skysift.layers(array).tolist() == [2, 0, 1, 3]
    table = pd.DataFrame({"a": [1, 2, 3, 4], "part": list("xxyy")})
    assert skysift.layers(table, max="a", by="part", where="a > 1").tolist() == [0, 1, 2, 1]
    assert skysift.layers(np.zeros((0, 2))).tolist() == []


def test_sense():
    array = np.array([[1, 1, 0], [2, 2, 0], [3, 3, 1]])
    assert skysift.is_skyline(array).tolist() == [True, False, False]
    assert skysift.is_skyline(array, "max").tolist() == [False, False, True]
    assert skysift.is_skyline(array, ["min", "min", "diff"]).tolist() == [True, False, True]
    assert skysift.is_skyline(array, "max", by=-1).tolist() == [False, True, True]
    assert skysift.is_skyline(array, max=0, where="x2 = 0").tolist() == [False, True, False]
    assert skysift.is_skyline(frame(array), "max").tolist() == [False, False, True]


@pytest.mark.parametrize("seed", SEEDS)
def test_groups(seed):
    rows = brute.points(seed, 22, 3)
    found, expected = skysift.groups(frame(rows), 3, min=NAMES), brute.groups(rows, 3)
    assert (sorted(found), found.count, found.k) == (expected, len(expected), 3)
    assert found.skyline == brute.skyline(rows)
    assert sorted(found.sample(10**6)) == expected
    assert found.sample(2, seed=5) == found.sample(2, seed=5)

    def total(members):
        return sum(rows[position][0] for position in members)

    best = found.top(3, weights={"b": 0, "c": 0})
    assert [*map(total, best)] == sorted(map(total, expected))[:3]
    unfolded = []
    for family in found.families():
        free = set(found.skyline) - set(family.fixed)
        more = list(itertools.combinations(free, family.choose))
        assert (family.free, family.count) == (len(free), len(more))
        unfolded += [tuple(sorted(family.fixed + others)) for others in more]
    assert sorted(unfolded) == expected
    lines = found.to_frame(best)
    assert lines.columns.tolist() == ["_group", "_position", *NAMES]
    assert lines.groupby("_group")["_position"].agg(tuple).tolist() == best
    assert lines.index.tolist() == lines["_position"].tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_combos(seed):
    rows = brute.points(seed, 14, 3)

    def cost(members):
        return sum(row[0] for row in members), -min(row[1] for row in members)

    options = {"min": "a", "max": "min(b)", "having": "sum(c) >= 5"}
    by_size = skysift.combos(frame(rows), range(2, 5), all=True, **options)
    assert list(by_size) == [2, 3, 4]
    for k, every in by_size.items():
        expected = brute.combos(rows, k, cost, lambda members: sum(r[2] for r in members) >= 5)
        assert (sorted(every), every.count) == (sorted(expected), len(expected))
        some = skysift.combos(frame(rows), k, **options)
        assert [expected[combo] for combo in some] == sorted(set(expected.values()))
        for combo, (_, lines) in zip(some, some.to_frame().groupby("_group"), strict=True):
            totals = {"sum(a)": lines.a.sum(), "min(b)": lines.b.min(), "sum(c)": lines.c.sum()}
            assert some.aggregates(combo) == totals == lines[list(totals)].iloc[0].to_dict()


def test_quotas():
    rows = [(a, b, i % 3) for i, (a, b) in enumerate(brute.points(3, 14, 2, spread=3))]

    def fits(members):
        kinds = [row[2] for row in members]
        return kinds.count(0) == 1 and kinds.count(1) == 2

    expected = brute.combos(rows, 3, lambda members: (sum(row[0] for row in members),), fits)
    for k, quota in [(None, 2), (3, (1, 2)), (3, range(3))]:
        found = skysift.combos(frame(rows), k, min="a", take={"c": {0: 1, 1: quota}}, all=True)
        assert sorted(found) == sorted(expected)


def test_sums_are_exact():
    table = pd.DataFrame({"big": [2**63 - 1] * 2, "x": [0.1, 0.2], "d": [Decimal("0.10")] * 2})
    found = skysift.combos(table, 2, max="big,x,d")
    expected = {"sum(big)": 2**64 - 2, "sum(x)": 0.3, "sum(d)": Decimal("0.2")}
    assert found.aggregates((0, 1)) == expected
    assert found.to_frame()["sum(big)"].tolist() == [2**64 - 2] * 2


@pytest.mark.parametrize("seed", SEEDS)
def test_cubes(seed):
    rows = brute.points(seed, 40, 3)
    table, expected = frame(rows), brute.cube(rows, NAMES)
    appended = skysift.cube(table[:25], min=NAMES).append(table[25:][["c", "a", "b"]])
    for cube in skysift.cube(table, min=NAMES), appended:
        assert {subspace: cube.skyline(subspace) for subspace in cube.subspaces()} == expected
        assert cube.to_frame(["a", "b"]).equals(table.iloc[expected["a", "b"]])
        assert cube.roll_up("a") == {key: expected[key] for key in [("a", "b"), ("a", "c")]}
        assert cube.drill_down("a,c") == {key: expected[key] for key in [("a",), ("c",)]}
        for position in range(len(rows)):
            assert cube.subspaces_of(position) == [s for s in expected if position in expected[s]]
        covered = {subspace: set() for subspace in expected}
        for signature, subspace in itertools.product(cube.signatures(), expected):
            if any(
                {*least} <= {*subspace} <= {*signature.subspace} for least in signature.decisive
            ):
                covered[subspace].update(signature.positions)
        assert {subspace: sorted(found) for subspace, found in covered.items()} == expected


def test_why():
    rows = brute.points(1, 30, 3)
    table, cube = frame(rows), brute.cube(rows, NAMES)
    for verdict in skysift.why(table, range(30), min=NAMES, limit=99).verdicts:
        row = rows[verdict.position]
        assert verdict.dominators == {
            i: {name: x - y for name, x, y in zip(NAMES, row, other, strict=True)}
            for i, other in enumerate(rows)
            if brute.dominates(other, row)
        }
        assert verdict.dominator_count == len(verdict.dominators)
        assert verdict.subspace_count == sum(verdict.position in front for front in cube.values())
    groups = brute.groups(rows, 2)
    for pair in [*groups[:3], (0, 1), (2, 3)]:
        explanation = skysift.why(table, pair, min=NAMES)
        assert explanation.is_group == (pair in groups)
        assert explanation.shared == [s for s, front in cube.items() if {*pair} <= {*front}]
        assert all(brute.dominates(rows[new], rows[old]) for old, new in explanation.swaps)
        assert {*pair} <= {*explanation.rows.index}
