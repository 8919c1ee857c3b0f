"""Skycubes."""

from __future__ import annotations

import array
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, overload

from . import _native
from ._detect import source_of
from ._frames import Frame
from ._hints import FrameT, RowsT_co
from ._options import Columns, QueryOptions, Reading, Request
from ._tables import Source
from ._values import whole

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: The labels of some criteria, in the order of the table's columns.
Subspace: TypeAlias = tuple[Any, ...]


@dataclass(frozen=True)
class Signature:
    """Rows that coincide in a subspace's skyline, and what puts them there.

    Attributes:
        positions: The rows.
        subspace: All the criteria on which they are equal.
        decisive: The least subspaces in whose skyline they are, with no other row equal to them.

    >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
    >>> cube.signatures()[0]
    Signature(positions=(0,), subspace=(0, 1), decisive=((0,),))
    """

    positions: tuple[int, ...]
    subspace: Subspace
    decisive: tuple[Subspace, ...]


class Cube(Generic[RowsT_co]):
    """The answer to `cube`: the skyline of every subspace, ready to be asked about.

    A subspace is given as a label or a list of labels, and comes back as a tuple of them.

    >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
    >>> cube.skyline(0), cube.skyline([0, 1])
    ([0], [0, 1, 2])
    """

    def __init__(
        self, answer: _native.Cube, parts: list[tuple[int, Source]], options: Mapping[str, Any]
    ) -> None:
        self._answer, self._options = answer, options
        # The first table and those appended to it, each with the position of its first row.
        self._parts, self._source = parts, parts[0][1]
        parts[-1][1].warn(answer.notices())

    def subspaces(self) -> list[Subspace]:
        """Every subspace, smallest first.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> cube.subspaces()
        [(0,), (1,), (0, 1)]
        """
        return self._labelled(self._answer.subspaces())

    def skyline(self, subspace: Columns) -> list[int]:
        """The positions of the rows in a subspace's skyline, ascending from 0.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> cube.skyline(1)
        [2]
        """
        return self._source.outward(self._answer.skyline(self._source.names_of(subspace)))

    def to_frame(self, subspace: Columns) -> RowsT_co:
        """The rows of a subspace's skyline, in the form that `skyline` gives for this table.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> cube.to_frame(1)["x0"]
        [4]
        """
        rows: RowsT_co = self._rows(self._answer.skyline(self._source.names_of(subspace)))
        return rows

    def _rows(self, positions: list[int]) -> Any:
        source = self._source
        if len(self._parts) == 1 or not isinstance(source, Frame):
            return source.answer(self._answer.sheet(positions))
        frames, end = [], self._answer.rows_total()
        for start, part in reversed(self._parts):
            assert isinstance(part, Frame)
            within = (position - start for position in positions if start <= position < end)
            frames.append(part.take(array.array("q", within)))
            end = start
        rows = source.concatenate(frames[::-1])
        sheet = self._answer.sheet(positions)
        computed = sheet.names()[1:]
        return source.attach(rows, sheet, computed) if computed else rows

    def subspaces_of(self, position: int) -> list[Subspace]:
        """The subspaces in whose skyline a row is, smallest first.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> cube.subspaces_of(2)
        [(1,), (0, 1)]
        """
        place = self._source.place(whole("a position", position, 0))
        if place is not None and place >= self._answer.rows_total():
            raise ValueError(f"there is no position {position}; positions count rows from 0")
        return [] if place is None else self._labelled(self._answer.subspaces_of(place))

    def roll_up(self, subspace: Columns) -> dict[Subspace, list[int]]:
        """The skyline of each subspace with one more criterion.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> cube.roll_up(0)
        {(0, 1): [0, 1, 2]}
        """
        return self._skylines(self._answer.roll_up(self._source.names_of(subspace)))

    def drill_down(self, subspace: Columns) -> dict[Subspace, list[int]]:
        """The skyline of each subspace with one criterion fewer.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> cube.drill_down([0, 1])
        {(0,): [0], (1,): [2]}
        """
        return self._skylines(self._answer.drill_down(self._source.names_of(subspace)))

    def signatures(self) -> list[Signature]:
        """Every signature: those of fewer rows first, and then by their rows.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> [signature.positions for signature in cube.signatures()]
        [(0,), (1,), (2,)]
        """
        return [
            Signature(
                tuple(self._source.outward(positions)),
                self._source.labels_of(subspace),
                tuple(self._labelled(decisive)),
            )
            for positions, subspace, decisive in self._answer.signatures()
        ]

    def append(self, table: Any, **options: Unpack[Reading]) -> Cube[RowsT_co]:
        """A new cube: that of this one's rows followed by `table`'s, whose positions run on.

        It is worked out from this cube's candidates and the new rows alone. The cube of a data
        frame takes frames of the same library.

        >>> cube = skysift.cube([[1, 4], [2, 2], [4, 1], [3, 3]], min=[0, 1])
        >>> cube.append([[0, 9]]).skyline(0)
        [4]
        """
        source = source_of(table)
        if not isinstance(self._source, Frame):
            opened = source.table(Request("append", source, options))
        elif isinstance(self._source, type(source)):
            opened, _ = source.open(Request("cube", source, {**self._options, **options}))
        else:
            raise TypeError("the cube of a data frame takes new rows in a frame of the same kind")
        parts = [*self._parts, (self._answer.rows_total(), source)]
        return Cube(opened.append_to(self._answer), parts, self._options)

    def _labelled(self, subspaces: list[list[str]]) -> list[Subspace]:
        return [self._source.labels_of(names) for names in subspaces]

    def _skylines(self, subspaces: list[list[str]]) -> dict[Subspace, list[int]]:
        return {self._source.labels_of(names): self.skyline(names) for names in subspaces}


@overload
def cube(table: FrameT, **options: Unpack[QueryOptions]) -> Cube[FrameT]: ...
@overload
def cube(table: object, **options: Unpack[QueryOptions]) -> Cube: ...
def cube(table: Any, **options: Unpack[QueryOptions]) -> Cube:
    """The skyline of every non-empty subset of the criteria, of which there may be up to 20.

    The options are those of `groups`.

    >>> cube = skysift.cube("examples/hotels.csv", min="price", max="rating")
    >>> cube.skyline("price")
    [21]
    """
    source = source_of(table)
    opened, query = source.open(Request("cube", source, options))
    return Cube(opened.cube(query), [(0, source)], options)
