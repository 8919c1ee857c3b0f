"""What computed criteria and conditions cost."""

from collections.abc import Iterator
from functools import partial

from harness.tables import Table, first_columns
from races.arena import Arena, label, warm
from races.lines import Line, within
from races.store_queries import Question, on_uniform

#: Two computed criteria, and the number of columns that they read.
CRITERIA = {
    "3*a1 + a2, a1 + 3*a2": 2,
    "abs(a1 - 0.5), (a2 - 0.3)^2": 2,
    "3*a1 + a2, a3 / (1 + a4)": 4,
    "if(a1 > 0.5, a1, 1 + a2), least(a3, a4) + 0.1*a1": 4,
    "ln(a1) + a2, sqrt(a3) * exp(a4)": 4,
}
ON_A_STORE = [
    "skyline --min '3*a1 + a2,a3 + a4'",
    "skyline --min 'abs(a1 - 0.5),a2'",
    "skyline --min a1,a2,a3 --where 'a1 + a2 > 0.5'",
    "skyline --min 'a1 + a2 + a3 + a4,a5'",
]


def on_parquet(arena: Arena) -> Iterator[Line]:
    """The plain query has as its criteria the columns that the expressions read."""
    table = arena.table(Table(10**7, 4))
    query = partial(arena.query, "skyline", table, "--format=ids", "--min")
    for criteria, columns in CRITERIA.items():
        computed = warm(query(criteria))
        plain = warm(query(first_columns(columns)))
        work = f"`--min '{criteria}'` on Parquet, {label(table)}"
        yield within(work, computed.seconds, "the plain query", plain.seconds, 1.5)


def on_a_store(arena: Arena) -> Iterator[Line]:
    for text in ON_A_STORE:
        yield from on_uniform(arena, Question(text))
