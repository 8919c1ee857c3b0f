"""Our ratios beside the paper's, which are means over its first experiment."""

from collections.abc import Sequence
from statistics import mean

from harness.text import number
from scalability.records import TIMED_OUT, Record

HEADER = ("Ratio", "The paper", "Here, mean over experiment 1", "Here, at the paper's point")

# A name, the paper's figure, the field of a record, and the algorithms above and below the line.
RATIOS = (
    ("Pages read and written", "31.6x", "pages", "g-mds", "gpr"),
    ("Cold time", "52x", "cold_seconds", "g-mds", "gpr"),
    ("Cold time", "82x", "cold_seconds", "lu", "gpr"),
    ("Enumeration time", "21.7x", "phase2_ms", "gpr-basic", "gpr"),
    ("Warm time", "", "seconds", "g-mds", "gpr"),
    ("Warm time", "", "seconds", "lu", "gpr"),
    ("Warm time", "", "seconds", "g-mds", "auto"),
    ("Warm time", "", "seconds", "lu", "auto"),
)


def table(records: Sequence[Record]) -> list[list[str]]:
    experiments = [[r for r in records if r.experiment == name] for name in ("rows", "paper")]
    return [
        [f"{name}, {above} / {below}", paper, *(_mean(e, field, above, below) for e in experiments)]
        for name, paper, field, above, below in RATIOS
    ]


def _mean(records: Sequence[Record], field: str, above: str, below: str) -> str:
    """A run that timed out counts as its time limit, which makes the mean a lower bound."""
    divisors = {r.x: getattr(r, field) for r in records if r.algorithm == below}
    ratios, is_bound = [], False
    for record in records:
        if record.algorithm == above and (divisor := divisors.get(record.x)):
            if value := getattr(record, field):
                ratios.append(value / divisor)
            elif record.status == TIMED_OUT and field.endswith("seconds"):
                ratios.append(record.time_limit / divisor)
                is_bound = True
    return f"{'over ' * is_bound}{number(mean(ratios))}x" if ratios else "not measured"
