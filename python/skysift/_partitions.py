"""Phase 1 on the partitions of a distributed table: what runs on executors, in terms of Arrow.

Each step turns batches into batches with the table's columns and two more. A line is either a
candidate row or, for each partition, one report. The engine says which rows are candidates.
"""

from __future__ import annotations

import bisect
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from itertools import zip_longest
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from . import _errors, _native
from ._frames import POSITION, ArrowFrame, positions_in
from ._options import Request

#: A row's partition, above its offset in that partition.
ID = "_skysift_id"
OFFSET_BITS = 33
#: Null on a candidate, and JSON on a report.
REPORT = "_skysift_report"
#: The bytes of rows that are gathered before they are pruned.
CHUNK_BYTES = 64 << 20
_SKIPPED = "skipped for a missing criterion"
_NONE_PASS = "no row passes the conditions"


@dataclass
class Report:
    """What the driver must know of some rows, besides their candidates."""

    rows: int = 0
    #: How many were left out for a missing criterion.
    skipped: int = 0
    #: For `why`, how many of them dominate each row that is asked about.
    dominators: list[int] = field(default_factory=list)
    #: The engine's account of the rows that filters and quotas left out, for each chunk.
    left_out: list[str] = field(default_factory=list)
    #: The message and the fields of the error that ended the scan.
    error: dict[str, Any] | None = None

    def add(self, later: Report) -> None:
        """Takes in the report of the rows that follow."""
        if later.error is not None:
            position = later.error.get("position")
            self.error = later.error
            if position is not None:
                self.error = moved(later.error, self.rows + position)
        self.rows += later.rows
        self.skipped += later.skipped
        self.left_out += later.left_out
        counts = zip_longest(self.dominators, later.dominators, fillvalue=0)
        self.dominators = [earlier + more for earlier, more in counts]


def described(error: _errors.SkysiftError) -> dict[str, Any]:
    """An error as data, which `_errors.error` turns back into one."""
    return {**vars(error), "message": str(error)}


def moved(error: dict[str, Any], position: int) -> dict[str, Any]:
    """The same error, about the row at another position."""
    message = error["message"].replace(f"position {error['position']}", f"position {position}", 1)
    return {**error, "message": message, "position": position}


@dataclass(frozen=True)
class Pruner:
    """A query's phase 1, in a form that can be sent to executors."""

    command: str
    k: int
    #: The names that the query knows the table's columns by.
    names: list[str]
    options: Mapping[str, Any]
    chunk_bytes: int = CHUNK_BYTES
    #: For `why`, the lines of the `k` rows that it is asked about.
    asked: Any = None

    def prune(self, lines: Any) -> tuple[Any, Report]:
        """The lines that can matter, and a report of them all. Ids must ascend."""
        given = lines if self.asked is None else followed_by(lines, self.asked)
        source = ArrowFrame(own_columns(given, self.names))
        table, query = source.open(Request(self.command, source, self.options), self.k)
        positions, skipped, dominators, left_out = table.prune(query, self.command, self.k)
        report = Report(len(lines), skipped, dominators, [left_out])
        return lines.take(pa.array(positions, pa.int64())), report

    def scan(self, batches: Iterable[Any]) -> Iterator[Any]:
        """The candidates of one partition of the table, and its report."""
        held: list[Any] = []
        report = Report()
        limit = self.chunk_bytes
        first = None
        for chunk in chunks(batches, self.chunk_bytes):
            first = chunk.take([0]) if first is None else first
            try:
                kept, chunk_report = self.prune(chunk)
            except _errors.SkysiftError as error:
                if not isinstance(error, ValueError):
                    raise
                report.add(Report(error=described(error)))
                break
            report.add(chunk_report)
            held.append(kept)
            if sum(part.nbytes for part in held) > limit:
                held = [self.prune(pa.concat_tables(held))[0]]
                limit = max(limit, 2 * held[0].nbytes)
        if first is not None:
            yield from self._merged(held)
            # The report rides on a copy of the first row, whose id says where the partition starts.
            place = first.schema.get_field_index(REPORT)
            text = pa.array([json.dumps(asdict(report))], first.schema.field(place).type)
            yield from first.set_column(place, first.schema.field(place), text).to_batches()

    def merge(self, batches: Iterable[Any]) -> Iterator[Any]:
        """The candidates among several partitions' candidates, and all their reports."""
        held = []
        for batch in batches:
            yield batch.filter(batch[REPORT].is_valid())
            held.append(pa.table(batch.filter(batch[REPORT].is_null())))
        yield from self._merged(held)

    def _merged(self, parts: list[Any]) -> Iterator[Any]:
        if parts:
            yield from self.prune(pa.concat_tables(parts).sort_by(ID))[0].to_batches()


def followed_by(lines: Any, more: Any) -> Any:
    """Two tables as one. Spark may give the driver and the executors slightly different types."""
    return pa.concat_tables([lines, more.cast(lines.schema)])


def own_columns(lines: Any, names: list[str]) -> Any:
    return lines.drop_columns([ID, REPORT]).rename_columns(names)


def chunks(batches: Iterable[Any], size: int) -> Iterator[Any]:
    """Tables of about `size` bytes, none of them empty."""
    gathered, total = [], 0
    for batch in filter(len, batches):
        gathered.append(batch)
        total += batch.nbytes
        if total >= size:
            yield pa.Table.from_batches(gathered)
            gathered, total = [], 0
    if gathered:
        yield pa.Table.from_batches(gathered)


def positions_of(ids: Any, shifts: Mapping[int, int]) -> Any:
    """The positions of some rows, given what turns an id into one in each partition."""
    partitions = pc.index_in(pc.shift_right(ids, OFFSET_BITS), pa.array(list(shifts), pa.int64()))
    return pc.add(ids, pa.array(list(shifts.values()), pa.int64()).take(partitions))


def counted(rows: int) -> str:
    return f"{rows:,} {'row' if rows == 1 else 'rows'}"


class Candidates(ArrowFrame):
    """What reaches the driver. It stands for the whole table, and answers in its positions."""

    def __init__(self, lines: Any, names: list[str]) -> None:
        lines = lines.sort_by(ID)
        reports = lines.filter(lines[REPORT].is_valid())
        rows = lines.filter(lines[REPORT].is_null())
        #: What turns a row's id into its position, for each partition.
        self.shifts: dict[int, int] = {}
        whole = Report()
        for first, text in zip(reports[ID].to_pylist(), reports[REPORT].to_pylist(), strict=True):
            self.shifts[first >> OFFSET_BITS] = whole.rows - first
            whole.add(Report(**json.loads(text)))
            if whole.error is not None:
                raise _errors.error(ValueError, **whole.error)
        self.total = whole.rows
        self.skipped = whole.skipped
        self.left_out = _native.left_out_notices(whole.left_out)
        self.dominators = whole.dominators
        self.lines = rows
        self.positions = positions_of(rows[ID], self.shifts).to_pylist()
        super().__init__(own_columns(rows, names))

    def warn(self, notices: list[_native.Notice]) -> None:
        # The engine has seen few of the rows that were skipped or left out, if any.
        notices = [each for each in notices if each.kind not in ("RowsSkipped", "RowsLeftOut")]
        if self.skipped:
            notices = [notice for notice in notices if notice.kind != "NoRowPasses"]
            text = f'{counted(self.skipped)} {_SKIPPED}; missing="worst" keeps such rows'
            notices.insert(0, _native.Notice("RowsSkipped", text))
        elif self.total and not self.positions:
            notices.insert(0, _native.Notice("NoRowPasses", _NONE_PASS))
        super().warn([*self.left_out, *notices])

    def outward(self, positions: list[int]) -> list[int]:
        # Positions beyond the candidates are those of rows appended to a cube.
        known = len(self.positions)
        return [self.positions[at] if at < known else at - known + self.total for at in positions]

    def place(self, position: int) -> int | None:
        if position >= self.total:
            return position - self.total + len(self.positions)
        place = bisect.bisect_left(self.positions, position)
        return place if self.positions[place : place + 1] == [position] else None

    def added(self, sheet: _native.Sheet) -> Any:
        table = super().added(sheet)
        positions = pa.array(self.outward(table[POSITION].to_pylist()), pa.int64())
        return table.set_column(table.schema.get_field_index(POSITION), POSITION, positions)


@dataclass(frozen=True)
class Marker:
    """Marks the rows of any partition, given the candidates of the whole table."""

    pruner: Pruner
    #: The candidates' lines.
    candidates: Any
    shifts: Mapping[int, int]

    def scan(self, batches: Iterable[Any]) -> Iterator[Any]:
        """The lines of the answer for one partition."""
        for chunk in chunks(batches, self.pruner.chunk_bytes):
            yield from self.mark(chunk).to_batches()

    def mark(self, lines: Any) -> Any:
        """Some lines have the marks among the candidates that they have in the whole table."""
        others = self.candidates.filter(pc.invert(pc.is_in(self.candidates[ID], lines[ID])))
        both = followed_by(lines, others).sort_by(ID)
        source = ArrowFrame(own_columns(both, self.pruner.names))
        table, query = source.open(Request("skyline", source, self.pruner.options))
        sheet, _ = table.skyline(query)
        marked = source.attach(source.take(positions_in(sheet)), sheet, sheet.names())
        positions = positions_of(both[ID], self.shifts)
        for name in POSITION, "_dominated_by":
            place = marked.schema.get_field_index(name)
            marked = marked.set_column(place, name, positions.take(marked[name]))
        return marked.filter(pc.is_in(both[ID], lines[ID]))
