"""Explaining why rows are, or are not, optimal."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, overload

from ._cube import Subspace
from ._detect import source_of
from ._hints import FrameT, RowsT_co
from ._options import Request, WhyOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Verdict:
    """How one row stands.

    Attributes:
        position: The row.
        dominator_count: How many rows dominate it. It is in the skyline if none does.
        dominators: The first few of those by position, best first by the first criterion. Each has
            the margin by which it is better on each criterion: in days for dates, in seconds for
            times, and `None` where values have no difference to speak of.
        subspace_count: How many subspaces have the row in their skyline.
        least_subspaces: The minimal ones: without any one of their criteria, the row leaves the
            skyline.

    >>> [verdict] = skysift.why([[1, 4], [2, 2], [4, 1], [3, 3]], 3, min=[0, 1]).verdicts
    >>> verdict.dominators
    {1: {0: 1, 1: 1}}
    """

    position: int
    dominator_count: int
    dominators: dict[int, dict[Any, Any]]
    subspace_count: int
    least_subspaces: list[Subspace]


@dataclass(frozen=True)
class Explanation(Generic[RowsT_co]):
    """The answer to `why`.

    Attributes:
        verdicts: One for each row that was asked about, by ascending position.
        shared: The subspaces in whose skyline all of those rows are, smallest first.
        swaps: Ways to improve the rows as a set: a position to take out, and one to put in.
        rows: Every row that is named here, in the form that `skyline` gives for the table.

    >>> explanation = skysift.why([[1, 4], [2, 2], [4, 1], [3, 3]], [0, 3], min=[0, 1])
    >>> explanation.is_group, explanation.swaps
    (False, [(3, 1)])
    """

    verdicts: list[Verdict]
    shared: list[Subspace]
    swaps: list[tuple[int, int]]
    rows: RowsT_co = field(repr=False, compare=False)

    @property
    def is_group(self) -> bool:
        """Whether the rows form a G-Skyline group."""
        return not self.swaps


@overload
def why(
    table: FrameT, positions: int | Iterable[int], **options: Unpack[WhyOptions]
) -> Explanation[FrameT]: ...
@overload
def why(
    table: object, positions: int | Iterable[int], **options: Unpack[WhyOptions]
) -> Explanation: ...
def why(table: Any, positions: int | Iterable[int], **options: Unpack[WhyOptions]) -> Explanation:
    """Who dominates some rows, which subspaces make them optimal, and whether they form a group.

    Args:
        positions: One row or several, counted from 0 as by `iloc`. They are not index labels.
        limit: The most dominators to name for each row. By default, 20.
        options: Those of `groups`.

    >>> skysift.why([[1, 4], [2, 2], [4, 1], [3, 3]], 3, min=[0, 1]).verdicts[0].dominator_count
    1
    """
    source = source_of(table)
    asked = source.inward(positions if isinstance(positions, Iterable) else [positions])
    opened, query = source.open(Request("why", source, options))
    parts = opened.why(query, asked)
    source.warn(parts["notices"])
    criteria = source.labels_of(parts["criteria"])
    verdicts = []
    for place, dominator_count, dominators, subspace_count, least in parts["verdicts"]:
        position, *others = source.outward([place, *(other for other, _ in dominators)])
        margins = [dict(zip(criteria, margins, strict=True)) for _, margins in dominators]
        named = dict(zip(others, margins, strict=True))
        subspaces = [source.labels_of(names) for names in least]
        verdicts.append(Verdict(position, dominator_count, named, subspace_count, subspaces))
    shared = [source.labels_of(names) for names in parts["shared"]]
    swaps = [(remove, add) for remove, add in map(source.outward, map(list, parts["swaps"]))]
    return Explanation(verdicts, shared, swaps, source.answer(parts["sheet"]))
