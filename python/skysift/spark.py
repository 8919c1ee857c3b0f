"""Queries on Spark DataFrames, for tables that outgrow one machine.

The candidates of a union are among the candidates of its parts. So each partition is pruned where
it lies, the survivors are merged in a tree, and the driver answers from the few that reach it.

Positions count from 0 in the order that `collect()` would give, so each answer is the one that
`skysift` gives for `dataframe.toArrow()`. The options are the same too.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Container, Iterable, Mapping
from typing import TYPE_CHECKING, Any, overload

try:
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyspark.sql import DataFrame, functions
    from pyspark.sql.pandas.types import from_arrow_type
    from pyspark.sql.types import StructField, StructType

    from . import _partitions
    from ._partitions import ID, OFFSET_BITS, REPORT, Candidates, Marker, Pruner
except ImportError as error:
    raise ImportError("skysift.spark needs pyspark and pyarrow; install skysift[spark]") from error

from . import _cube, _errors, _sets, _skyline, _why
from ._frames import POSITION, ArrowFrame, positions_in
from ._options import CombosOptions, QueryOptions, Request, RowOptions, SkylineOptions, WhyOptions
from ._values import whole

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["combos", "cube", "groups", "skyline", "why"]

#: How many partitions one task merges.
_FAN_IN = 32
#: The columns that marking may add.
_MARKS = (POSITION, "_skyline", "_dominated_by", "_dominators", "_layer")


@overload
def skyline(dataframe: DataFrame, **options: Unpack[RowOptions]) -> DataFrame: ...
@overload
def skyline(dataframe: DataFrame, **options: Unpack[SkylineOptions]) -> Any: ...
def skyline(dataframe: DataFrame, **options: Any) -> Any:
    """`skysift.skyline`, as a DataFrame with `_position` first. It runs the job at once.

    `layers="all"` is refused, as every row would have to reach the driver. With `mark`, the rows
    stay on the cluster, and are read again whenever the answer is.
    """
    if options.get("layers") == "all":
        raise ValueError('layers="all" would send every row to the driver; give a number of layers')
    if options.get("mark"):
        return _marked(dataframe, options)
    candidates = _candidates(dataframe, "skyline", 1, options)
    request = Request("skyline", candidates, options)
    table, query = candidates.open(request)
    sheet, notices = table.skyline(query)
    candidates.warn(notices)
    if POSITION in sheet.names():
        rows = candidates.attach(candidates.take(positions_in(sheet)), sheet, sheet.names())
    else:
        rows = _skyline.summary(candidates, sheet)
        if not isinstance(rows, pa.Table):
            return rows
    schema = _schema(dataframe, rows, sheet.names())
    # Spark cannot convert an empty Arrow table that has timestamps.
    return dataframe.sparkSession.createDataFrame(rows if len(rows) else [], schema)


def _schema(dataframe: DataFrame, answer: Any, added: Container[str]) -> StructType:
    """An answer's columns. Those that it has not `added` keep their types in the DataFrame."""
    own = {field.name: field for field in dataframe.schema if field.name not in added}
    fields = [
        own.get(field.name) or StructField(field.name, from_arrow_type(field.type))
        for field in answer.schema
    ]
    return StructType(fields)


def _marked(dataframe: DataFrame, options: Mapping[str, Any]) -> DataFrame:
    """Finds the candidates, and sends them to every partition to mark its rows."""
    lines, pruner = _plan(dataframe, "skyline", 1, options)
    no_lines = lines.limit(0).toArrow()
    pruner.prune(no_lines)
    candidates = Candidates(_prune(lines, pruner), pruner.names)
    candidates.warn([])
    marker = Marker(pruner, candidates.lines, candidates.shifts)
    schema = _schema(dataframe, marker.mark(no_lines), _MARKS)
    return lines.mapInArrow(marker.scan, schema)


def groups(dataframe: DataFrame, k: int, **options: Unpack[QueryOptions]) -> _sets.Groups:
    """`skysift.groups`. The answer lives on the driver, and its frames are pyarrow tables."""
    candidates = _candidates(dataframe, "groups", whole("k", k, 1), options)
    return _sets.groups(candidates, k, **options)


@overload
def combos(
    dataframe: DataFrame, k: int | None = None, **options: Unpack[CombosOptions]
) -> _sets.Combos: ...
@overload
def combos(
    dataframe: DataFrame, k: range, **options: Unpack[CombosOptions]
) -> dict[int, _sets.Combos]: ...
def combos(
    dataframe: DataFrame, k: int | range | None = None, **options: Unpack[CombosOptions]
) -> _sets.Combos | dict[int, _sets.Combos]:
    """`skysift.combos`. The answer lives on the driver, and its frames are pyarrow tables.

    `all=True` is refused if no criterion is a sum or an average, as candidates cannot answer that.
    """
    sizes = _sets.combo_sizes(k, Request("combos", _outline(dataframe), options))
    candidates = _candidates(dataframe, "combos", max(sizes[0], sizes[-1]), options)
    return _sets.combos(candidates, k, **options)


def cube(dataframe: DataFrame, **options: Unpack[QueryOptions]) -> _cube.Cube:
    """`skysift.cube`. The answer lives on the driver, and its frames are pyarrow tables."""
    candidates = _candidates(dataframe, "cube", 1, options)
    return _cube.cube(candidates, **options)


def why(
    dataframe: DataFrame, positions: int | Iterable[int], **options: Unpack[WhyOptions]
) -> _why.Explanation:
    """`skysift.why`. The answer lives on the driver, and its `rows` are a pyarrow table.

    It runs three jobs: to count each partition, to fetch the rows, and to find their dominators.
    """
    given = positions if isinstance(positions, Iterable) else [positions]
    wanted = sorted({whole("a position", position, 0) for position in given})
    lines, pruner = _plan(dataframe, "why", len(wanted), options)
    asked = lines.where(functions.col(ID).isin(_ids_at(lines, wanted))).toArrow().sort_by(ID)
    try:
        # The rows alone show whether each of them takes part.
        _why.why(_partitions.own_columns(asked, pruner.names), range(len(wanted)), **options)
    except _errors.SkysiftError as error:
        if error.position is None:
            raise
        fields = _partitions.moved(_partitions.described(error), wanted[error.position])
        raise _errors.error(ValueError, **fields) from None
    left = _prune(lines, dataclasses.replace(pruner, asked=asked))
    is_other = pc.or_(left[REPORT].is_valid(), pc.invert(pc.is_in(left[ID], asked[ID])))
    candidates = Candidates(_partitions.followed_by(left.filter(is_other), asked), pruner.names)
    answer = _why.why(candidates, wanted, **options)
    # The driver has seen only the dominators that could be named.
    counted = zip(answer.verdicts, candidates.dominators, strict=True)
    verdicts = [dataclasses.replace(verdict, dominator_count=count) for verdict, count in counted]
    return dataclasses.replace(answer, verdicts=verdicts)


def _ids_at(lines: DataFrame, positions: list[int]) -> list[int]:
    """The ids of the rows at some positions."""
    partitions = lines.groupBy(functions.shiftright(ID, OFFSET_BITS)).count().collect()
    ids = []
    start = 0
    for partition, rows in sorted(partitions):
        within = (position - start for position in positions if start <= position < start + rows)
        ids += [partition << OFFSET_BITS | offset for offset in within]
        start += rows
    if len(ids) < len(positions):
        position = positions[len(ids)]
        message = f"there is no position {position}; the table has {_partitions.counted(start)}"
        raise _errors.error(ValueError, message, position=position)
    return ids


def _outline(dataframe: DataFrame) -> ArrowFrame:
    """The table's column names, without types or rows."""
    if not isinstance(dataframe, DataFrame):
        raise TypeError(f"skysift.spark takes a Spark DataFrame, not {type(dataframe).__name__}")
    return ArrowFrame(pa.schema((name, pa.null()) for name in dataframe.columns).empty_table())


def _candidates(
    dataframe: DataFrame, command: str, k: int, options: Mapping[str, Any]
) -> Candidates:
    """Runs phase 1 on the cluster."""
    lines, pruner = _plan(dataframe, command, k, options)
    # A wrong query fails here, before the table is read.
    pruner.prune(lines.limit(0).toArrow())
    return Candidates(_prune(lines, pruner), pruner.names)


def _plan(
    dataframe: DataFrame, command: str, k: int, options: Mapping[str, Any]
) -> tuple[DataFrame, Pruner]:
    """The columns that a query needs, with an id and room for a report, and what prunes them."""
    outline = _outline(dataframe)
    read, _ = outline.plan(Request(command, outline, options), k)
    columns = sorted({*read, *outline.shown})
    names = [outline.names[column] for column in columns]
    # Spark already runs a task on each core, and the driver's directories may not exist there.
    pruner = Pruner(command, k, names, {**options, "threads": 1, "temp_dir": None})
    # Columns travel under plain names, as `mapInArrow` takes a dot for a path into a struct.
    plain = dataframe.toDF(*(f"c{column}" for column in range(len(outline.names))))
    lines = plain.select(
        *(f"c{column}" for column in columns),
        functions.monotonically_increasing_id().alias(ID),
        functions.lit(None).cast("string").alias(REPORT),
    )
    return lines, pruner


def _prune(lines: DataFrame, pruner: Pruner) -> Any:
    """Prunes each partition, merges what is left in a tree, and brings it to the driver."""
    schema = lines.schema
    width = lines.rdd.getNumPartitions()
    # How many of the first partitions each of the current ones stands for.
    span = 1
    lines = lines.mapInArrow(pruner.scan, schema)
    while width > _FAN_IN:
        width = -(-width // _FAN_IN)
        span *= _FAN_IN
        parent = functions.floor(functions.shiftright(ID, OFFSET_BITS) / span)
        lines = lines.repartition(width, parent).mapInArrow(pruner.merge, schema)
    return lines.toArrow()
