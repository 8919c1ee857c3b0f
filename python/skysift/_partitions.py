"""Phase 1 on the partitions of a distributed table: what runs on executors, in terms of Arrow.

Each step turns batches into batches with the table's columns and two more. A line is either a
candidate row or, for each partition, one report of its size, its skipped rows and any error.
"""

from __future__ import annotations

import bisect
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from . import _native
from ._frames import POSITION, ArrowFrame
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


@dataclass(frozen=True)
class Pruner:
    """A query's phase 1, in a form that can be sent to executors."""

    command: str
    k: int
    #: The names that the query knows the table's columns by.
    names: list[str]
    options: Mapping[str, Any]
    chunk_bytes: int = CHUNK_BYTES

    def prune(self, rows: Any) -> tuple[Any, int]:
        """The rows that can matter, and how many were skipped. Ids must ascend."""
        source = ArrowFrame(_own_columns(rows, self.names))
        table, query = source.open(Request(self.command, source, self.options), self.k)
        positions, skipped = table.prune(query, self.command, self.k)
        kept = set(positions)
        if self.command == "groups":
            # `top` scales each criterion by its range in the whole table.
            kept.update(*(_extremes(rows.column(column)) for column in source.criteria))
        elif self.command == "combos":
            # A table with no feasible combo is not the error that one with too few rows is.
            kept.update(range(min(self.k, len(rows))))
        return rows.take(pa.array(sorted(kept), pa.int64())), skipped

    def scan(self, batches: Iterable[Any]) -> Iterator[Any]:
        """The candidates of one partition of the table, and its report."""
        held: list[Any] = []
        report: dict[str, Any] = {"rows": 0, "skipped": 0, "error": None}
        limit, first = self.chunk_bytes, None
        for chunk in _chunks(batches, self.chunk_bytes):
            first = chunk.take([0]) if first is None else first
            try:
                kept, skipped = self.prune(chunk)
            except ValueError as error:
                report["error"] = shifted(str(error), report["rows"])
                break
            report["rows"] += len(chunk)
            report["skipped"] += skipped
            held.append(kept)
            if sum(part.nbytes for part in held) > limit:
                held = [self.prune(pa.concat_tables(held))[0]]
                limit = max(limit, 2 * held[0].nbytes)
        if first is not None:
            yield from self._merged(held)
            place = first.schema.get_field_index(REPORT)
            text = pa.array([json.dumps(report)], first.schema.field(place).type)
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


def _own_columns(lines: Any, names: list[str]) -> Any:
    return lines.drop_columns([ID, REPORT]).rename_columns(names)


def _chunks(batches: Iterable[Any], size: int) -> Iterator[Any]:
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


def _extremes(column: Any) -> list[int]:
    """Where a column has its least and greatest finite values."""
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_finite(column), column, None)
    elif pa.types.is_duration(column.type):
        column = column.cast(pa.int64())
    elif not (pa.types.is_primitive(column.type) or pa.types.is_decimal(column.type)):
        return []
    if column.null_count == len(column):
        return []
    return [pc.index(column, end).as_py() for end in pc.min_max(column).values()]


def shifted(message: str, rows: int) -> str:
    """An error's message, for a table with this many more rows before the one that it names."""
    return re.sub(r"^position (\d+)", lambda found: f"position {int(found[1]) + rows}", message)


class Candidates(ArrowFrame):
    """What reaches the driver. It stands for the whole table, and answers in its positions."""

    def __init__(self, lines: Any, names: list[str]) -> None:
        lines = lines.sort_by(ID)
        reports = lines.filter(lines[REPORT].is_valid())
        rows = lines.filter(lines[REPORT].is_null())
        starts, self.total, self.skipped = {}, 0, 0
        for first, text in zip(reports[ID].to_pylist(), reports[REPORT].to_pylist(), strict=True):
            report = json.loads(text)
            if report["error"] is not None:
                raise ValueError(shifted(report["error"], self.total))
            starts[first >> OFFSET_BITS] = self.total - first
            self.total += report["rows"]
            self.skipped += report["skipped"]
        self.positions = [starts[row >> OFFSET_BITS] + row for row in rows[ID].to_pylist()]
        super().__init__(_own_columns(rows, names))

    def warn(self, notices: list[_native.Notice]) -> None:
        # The engine has seen few of the rows that were skipped, if any.
        notices = [notice for notice in notices if notice.kind != "RowsSkipped"]
        if self.skipped:
            notices = [notice for notice in notices if notice.kind != "NoRowPasses"]
            rows = f"{self.skipped:,} {'row' if self.skipped == 1 else 'rows'}"
            text = f'{rows} {_SKIPPED}; missing="worst" keeps such rows'
            notices.insert(0, _native.Notice("RowsSkipped", text))
        elif self.total and not self.positions:
            notices.insert(0, _native.Notice("NoRowPasses", _NONE_PASS))
        super().warn(notices)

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
