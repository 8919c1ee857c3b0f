"""Sets of rows: G-Skyline groups, and combos."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from . import _native
from ._detect import source_of
from ._hints import FrameT, RowsT_co
from ._options import CombosOptions, QueryOptions, Request
from ._tables import Source
from ._values import whole

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: The most sets that `to_frame` lists unasked.
_MOST_SETS = 1_000_000

_Answer = TypeVar("_Answer", _native.Groups, _native.Combos)


class _Sets(Generic[_Answer, RowsT_co]):
    def __init__(self, answer: _Answer, source: Source, k: int) -> None:
        self._answer: _Answer = answer
        self._source, self._k = source, k

    @property
    def k(self) -> int:
        """The number of rows in each set."""
        return self._k

    @functools.cached_property
    def count(self) -> int:
        """The exact number of sets, found without listing them."""
        return self._answer.count()

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        """Each set as ascending positions, lazily and in constant memory."""
        return self._drain(self._answer.listing())

    def to_frame(self, sets: Iterable[Iterable[int]] | None = None) -> RowsT_co:
        """A line for each member of each set, in the form that `skyline` gives for this table.

        The columns are `_group`, which numbers the sets from 0, `_position`, the table's own, and
        for combos the aggregates.

        Args:
            sets: Some sets of this answer. By default all, if there are at most a million.

        >>> pairs = skysift.groups([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1])
        >>> pairs.to_frame([(1, 3)])["x0"]
        [2, 3]
        """
        if sets is None and self.count > _MOST_SETS:
            raise ValueError(
                f"there are more than {_MOST_SETS:,} sets, too many to list unasked; pass the "
                "ones that you want, such as itertools.islice(answer, 1000)"
            )
        members = [self._source.inward(chosen) for chosen in (self if sets is None else sets)]
        rows: RowsT_co = self._source.answer(self._answer.sheet(members))
        return rows

    def __repr__(self) -> str:
        return f"<skysift.{type(self).__name__} of {self.k}>"

    def _tuples(self, sets: list[list[int]]) -> list[tuple[int, ...]]:
        return list(map(tuple, map(self._source.outward, sets)))

    def _drain(self, listing: _native.Listing) -> Iterator[tuple[int, ...]]:
        while chunk := listing.chunk():
            yield from self._tuples(chunk)


@dataclass(frozen=True)
class Family:
    """Many groups at once: the `fixed` positions, and any `choose` of the skyline's other rows.

    There are `free` such rows, which makes `count` groups.

    >>> skysift.Family(fixed=(1,), choose=2, free=5).count
    10
    """

    fixed: tuple[int, ...]
    choose: int
    free: int

    @property
    def count(self) -> int:
        """The number of groups in the family."""
        return math.comb(self.free, self.choose)


class Groups(_Sets[_native.Groups, RowsT_co]):
    """The answer to `groups`. It holds the candidate rows, and works out what it is asked for.

    A group is a tuple of ascending positions, which count from 0.

    >>> pairs = skysift.groups([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1])
    >>> pairs.k, pairs.count, pairs.skyline
    (2, 4, [0, 1, 2])
    """

    @property
    def skyline(self) -> list[int]:
        """The positions of the rows that nothing dominates."""
        return self._source.outward(self._answer.skyline())

    def top(self, n: int, weights: Mapping[Any, float] | None = None) -> list[tuple[int, ...]]:
        """The `n` best groups, best first, by a weighted sum of the criteria over their members.

        Each criterion is first scaled to run from 0 to 1 over its column in the whole table. One
        that `weights` does not name has weight 1.

        >>> pairs = skysift.groups([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1])
        >>> pairs.top(1, weights={0: 5})
        [(0, 1)]
        """
        named = [(self._source.name(label), weight) for label, weight in (weights or {}).items()]
        return self._tuples(self._answer.top(whole("n", n, 0), named))

    def sample(self, n: int, seed: int = 0) -> list[tuple[int, ...]]:
        """`n` different groups drawn uniformly, or all if there are no more. A seed repeats it.

        >>> pairs = skysift.groups([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1])
        >>> len(set(pairs.sample(3, seed=7)))
        3
        """
        return self._tuples(self._answer.sample(whole("n", n, 0), whole("seed", seed, 0)))

    def families(self) -> Iterator[Family]:
        """All the groups in far fewer families, lazily. Each group is in exactly one.

        >>> pairs = skysift.groups([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1])
        >>> sum(family.count for family in pairs.families())
        4
        """
        front = set(self.skyline)
        for fixed in self._drain(self._answer.families()):
            yield Family(fixed, self.k - len(fixed), len(front) - len(front.intersection(fixed)))


class Combos(_Sets[_native.Combos, RowsT_co]):
    """The answer to `combos`, best first by the first criterion.

    A combo is a tuple of ascending positions, which count from 0.

    >>> teams = skysift.combos([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1])
    >>> teams.count, next(iter(teams))
    (3, (0, 1))
    """

    def aggregates(self, combo: Iterable[int]) -> dict[str, Any]:
        """A combo's value for each criterion and bound, under names like `sum(points)`.

        >>> teams = skysift.combos([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1])
        >>> teams.aggregates((0, 1))
        {'sum(x0)': 3, 'sum(x1)': 6}
        """
        return dict(self._answer.aggregates(self._source.inward(combo)))


@overload
def groups(table: FrameT, k: int, **options: Unpack[QueryOptions]) -> Groups[FrameT]: ...
@overload
def groups(table: object, k: int, **options: Unpack[QueryOptions]) -> Groups: ...
def groups(table: Any, k: int, **options: Unpack[QueryOptions]) -> Groups:
    """The G-Skyline groups: the sets of `k` rows that no other `k` rows beat row for row.

    The options are those of `skyline`, without `by`, `band`, `layers` and `distinct`.

    >>> sorted(skysift.groups([[1, 4], [2, 2], [4, 1], [3, 3]], 2, min=[0, 1]))
    [(0, 1), (0, 2), (1, 2), (1, 3)]
    """
    source, k = source_of(table), whole("k", k, 1)
    opened, query = source.open(Request("groups", source, options), k)
    answer = opened.groups(query, k)
    source.warn(answer.notices())
    return Groups(answer, source, k)


@overload
def combos(
    table: FrameT, k: int | None = None, **options: Unpack[CombosOptions]
) -> Combos[FrameT]: ...
@overload
def combos(
    table: FrameT, k: range, **options: Unpack[CombosOptions]
) -> dict[int, Combos[FrameT]]: ...
@overload
def combos(table: object, k: int | None = None, **options: Unpack[CombosOptions]) -> Combos: ...
@overload
def combos(table: object, k: range, **options: Unpack[CombosOptions]) -> dict[int, Combos]: ...
def combos(
    table: Any, k: int | range | None = None, **options: Unpack[CombosOptions]
) -> Combos | dict[int, Combos]:
    """The sets of `k` rows whose aggregates no other `k` rows dominate.

    Args:
        k: The size. A range gives a dict with the answer for each size, and reuses work. It may be
            left out if `take` gives exact counts.
        min, max: Aggregates: `sum(x)`, `avg(x)`, `min(x)`, `max(x)` or `count(condition)`.
            A bare column is its sum.
        having: Bounds on aggregates, as in `"sum(cost) <= 830 and min(age) >= 21"`.
        take: A count, or the least and the most, for each value of a column, as in
            `{"position": {"GK": 1, "DEF": (3, 5)}}`. Rows with other values are left out.
        split: What separates the categories in a cell such as `PG/SG`, as in `{"position": "/"}`.
            The row may fill any one of them, and `to_frame` shows which in `_as`.
        at_most: The most members that may share a value of a column, as in `{"club": 3}`.
        require: A condition, or several. Every row that passes is a member.
        top: With one criterion, this many of the best combos, best first.
        differ: With `top`, the fewest members of each combo that are not in any one earlier combo.
        pick, top, weights: Choose from a front of several criteria, as in `skyline`.
        all: Gives every combo, rather than one for each distinct vector of aggregates.
        options: Those of `groups`.

    >>> players = [[9, 50], [7, 30], [6, 20], [2, 10]]
    >>> list(skysift.combos(players, 2, max=0, having="sum(x1) <= 70"))
    [(0, 2)]
    """
    source = source_of(table)
    request = Request("combos", source, options)
    sizes = combo_sizes(k, request)
    least, most = min(sizes[0], sizes[-1]), max(sizes[0], sizes[-1])
    opened, query = source.open(request, most)
    answers = opened.combos(query, least, most)
    source.warn(answers[-1].notices())
    by_size = {size: Combos(answers[size - least], source, size) for size in sizes}
    return by_size if isinstance(k, range) else by_size[least]


def combo_sizes(k: int | range | None, request: Request) -> range:
    """The sizes that `k` asks for, or that the quotas imply."""
    if isinstance(k, range):
        if not k or min(k[0], k[-1]) < 1:
            raise ValueError(f"k must have sizes of at least 1, and {k} does not")
        return k
    if k is None:
        k = _native.Query(request.query).implied_size()
        if not k:
            raise TypeError("combos() needs k, unless take= gives exact counts")
    size = whole("k", k, 1)
    return range(size, size + 1)
