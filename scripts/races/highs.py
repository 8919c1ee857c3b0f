"""Times HiGHS on teams: `highs.py FUNCTION JSON_ARGUMENTS` prints the result as JSON.

Only the calls to the solver are timed, each at a gap of zero.
"""

import csv
import json
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

Result = dict[str, Any]


class Programme:
    """A 0/1 programme with a variable for each row, or for each category that a row may fill."""

    def __init__(self, path: str, rules: Mapping[str, Any]) -> None:
        self.rows = list(csv.DictReader(Path(path).read_text().splitlines()))
        self.seconds = 0.0
        self.constraints: list[LinearConstraint] = []
        quotas: Mapping[str, int] = rules.get("quotas", {})
        choices = [
            (number, position)
            for number, row in enumerate(self.rows)
            for position in row.get("position", "").split("/")
        ]
        self.row_of = np.array([number for number, _ in choices])
        self.limit(np.ones(len(choices)), rules["k"], rules["k"])
        for name, quota in quotas.items():
            self.limit([position == name for _, position in choices], quota, quota)
        for number in np.flatnonzero(np.bincount(self.row_of) > 1):
            self.limit(self.row_of == number, 0, 1)
        for name, most in rules.get("at_most", {}).items():
            values = np.array([row[name] for row in self.rows])[self.row_of]
            for value in np.unique(values):
                self.limit(values == value, 0, most)
        for name, cap in rules.get("caps", {}).items():
            self.limit(self.column(name), -np.inf, cap)
        for name, floor in rules.get("floors", {}).items():
            self.limit(self.column(name), floor, np.inf)

    def column(self, name: str) -> NDArray[np.float64]:
        return np.array([float(self.rows[number][name]) for number in self.row_of])

    def limit(self, weights: ArrayLike, least: float, most: float) -> None:
        self.constraints.append(LinearConstraint(np.asarray(weights, float), least, most))

    def maximise(self, values: NDArray[np.float64]) -> NDArray[np.bool_] | None:
        """The variables of a best solution, if there is any."""
        start = time.perf_counter()
        best = milp(
            -values,
            constraints=self.constraints,
            integrality=np.ones(len(values)),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        self.seconds += time.perf_counter() - start
        return None if best.x is None else np.asarray(best.x > 0.5)


def best(path: str, rules: Mapping[str, Any], allowance: float) -> Result:
    """The totals of the `top` best teams, each solved for under a cap on the earlier ones' rows.

    No solve starts after `allowance` seconds.
    """
    programme = Programme(path, rules)
    points = programme.column(rules["max"])
    totals: list[float] = []
    while len(totals) < rules["top"] and (team := programme.maximise(points)) is not None:
        totals.append(round(float(points[team].sum()), 6))
        shared = np.isin(programme.row_of, programme.row_of[team])
        programme.limit(shared, 0, rules["k"] - rules["differ"])
        if programme.seconds > allowance and len(totals) < rules["top"]:
            return {"seconds": programme.seconds, "totals": totals, "finished": False}
    return {"seconds": programme.seconds, "totals": totals, "finished": True}


def within_budgets(
    path: str, rules: Mapping[str, Any], budgets: list[int], allowance: float
) -> Result:
    """The best total within each cap on the cost. No solve starts after `allowance` seconds."""
    programme = Programme(path, rules)
    points = programme.column(rules["max"])
    totals = []
    for budget in budgets:
        programme.limit(programme.column("cost"), -np.inf, budget)
        totals.append(round(float(points[programme.maximise(points)].sum()), 6))
        programme.constraints.pop()
        if programme.seconds > allowance:
            break
    return {"seconds": programme.seconds, "totals": totals, "finished": len(totals) == len(budgets)}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
