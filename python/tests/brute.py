"""Answers straight from the definitions. Points are tuples in which lower is better."""

import itertools
import random


def points(seed, rows, width, spread=6):
    """Few distinct values, so that ties and duplicates are common."""
    draw = random.Random(seed)
    return [tuple(draw.randrange(spread) for _ in range(width)) for _ in range(rows)]


def dominates(a, b):
    return a != b and all(x <= y for x, y in zip(a, b, strict=True))


def dominators(rows):
    return [sum(dominates(other, row) for other in rows) for row in rows]


def skyline(rows):
    return [position for position, count in enumerate(dominators(rows)) if count == 0]


def layers(rows):
    found = {}
    for row in sorted(set(rows)):
        found[row] = 1 + max((found[other] for other in found if dominates(other, row)), default=0)
    return [found[row] for row in rows]


def groups(rows, k):
    """A set is beaten row for row exactly when an outsider dominates a member."""
    above = [{i for i, other in enumerate(rows) if dominates(other, row)} for row in rows]
    sets = itertools.combinations(range(len(rows)), k)
    return [members for members in sets if all(above[i] <= set(members) for i in members)]


def combos(rows, k, cost, allowed=lambda members: True):
    """Each undominated set of positions with its cost, which is a function of its rows."""
    costs = {}
    for positions in itertools.combinations(range(len(rows)), k):
        members = [rows[position] for position in positions]
        if allowed(members):
            costs[positions] = cost(members)
    vectors = list(set(costs.values()))
    best = {vectors[place] for place in skyline(vectors)}
    return {positions: vector for positions, vector in costs.items() if vector in best}


def cube(rows, names):
    axes = range(len(names))
    subsets = [s for size in axes for s in itertools.combinations(axes, size + 1)]
    return {
        tuple(names[i] for i in subset): skyline([tuple(row[i] for i in subset) for row in rows])
        for subset in subsets
    }
