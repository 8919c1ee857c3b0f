#!/usr/bin/env python3
"""Checks the hypervolume against moocore and pymoo, and the crowding distance against pymoo.

It needs `pip install . -r scripts/requirements.txt`, and exits with 1 if any answer differs.
"""

import itertools
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import moocore
import numpy as np
from pymoo.indicators.hv import HV
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

import skysift

TOLERANCE = 1e-10


def tables(random: np.random.Generator, rows: int, criteria: int) -> Iterator[tuple[str, Any]]:
    sphere = np.abs(random.normal(size=(rows, criteria)))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    yield "concave", sphere
    yield "convex", 1 - sphere
    yield "simplex", random.dirichlet(np.ones(criteria), rows)
    yield "mostly dominated", random.random((rows, criteria))
    yield "tied", np.round(sphere, 1)


def hypervolume_faults(points: Any) -> Iterator[str]:
    """Every other criterion is given negated and maximised, which must change nothing."""
    columns = range(points.shape[1])
    signs = np.array([-1.0 if column % 2 else 1.0 for column in columns])
    for limit in 0.8, 1.1, 50:
        reference = np.full(len(columns), limit)
        ours = skysift.skyline(
            points * signs,
            min=columns[::2],
            max=columns[1::2],
            hypervolume=dict(enumerate(reference * signs)),
        )
        sense = ["max" if sign < 0 else "min" for sign in signs]
        peers = {
            "the short cut": skysift.hypervolume(points * signs, reference * signs, sense),
            "moocore": moocore.hypervolume(points, ref=reference),
            "pymoo": HV(ref_point=reference)(points),
        }
        for peer, theirs in peers.items():
            if abs(ours - theirs) > TOLERANCE * theirs:
                yield f"the hypervolume up to {limit} is {ours}, and {peer}'s {theirs}"


def crowding_faults(points: Any) -> Iterator[str]:
    """pymoo gives the mean over the criteria where NSGA-II has the sum, and zero in tiny layers."""
    criteria = points.shape[1]
    answer = skysift.skyline(points, min=range(criteria), layers="all", crowding=True)
    layers = np.array(answer["_layer"])
    ranks = moocore.pareto_rank(points)
    if not np.array_equal(layers, ranks - ranks.min() + 1):
        yield "the layers differ from moocore's"
    for layer in np.unique(layers):
        members = points[layers == layer]
        ours = np.array(answer["_crowding"])[layers == layer]
        if len(members) > 2:
            theirs = criteria * calc_crowding_distance(members)
            if not np.allclose(ours, theirs, TOLERANCE, TOLERANCE):
                yield f"the crowding of layer {layer} differs from pymoo's"


def main() -> int:
    # Some reference points are meant to lie within the front.
    warnings.simplefilter("ignore", skysift.SkysiftWarning)
    random = np.random.default_rng(0)
    checked = 0
    failed = 0
    for criteria, rows in itertools.product(range(2, 8), (1, 2, 5, 40, 250)):
        for shape, points in tables(random, rows, criteria):
            checked += 1
            for fault in itertools.chain(hypervolume_faults(points), crowding_faults(points)):
                failed += 1
                print(f"{rows} x {criteria}, {shape}: {fault}")
    print(f"{checked} tables checked, {failed} differences")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
