"""Type hints that let an answer keep the type of the caller's data frame.

Frames are recognised by a method of theirs, so the hints need none of their libraries.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol, TypeVar


class _Pandas(Protocol):
    def iterrows(self) -> object: ...


class _Polars(Protocol):
    def collect_schema(self) -> object: ...


class _Arrow(Protocol):
    def to_pydict(self) -> object: ...


#: A pandas frame, a Polars frame (lazy or not), or a pyarrow table or record batch.
FrameT = TypeVar("FrameT", bound=_Pandas | _Polars | _Arrow)

# The type in which an answer gives its rows. Its default lets a hint leave it out.
if TYPE_CHECKING:
    import typing_extensions

    RowsT_co = typing_extensions.TypeVar("RowsT_co", covariant=True, default=Any)
else:
    RowsT_co = TypeVar("RowsT_co", covariant=True)
