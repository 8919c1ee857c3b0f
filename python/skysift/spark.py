"""Queries on Spark DataFrames, for tables that outgrow one machine.

The candidates of a union are among the candidates of its parts. So each partition is pruned where
it lies, the survivors are merged in a tree, and the driver answers from the few that reach it.

Positions count from 0 in the order that `collect()` would give, so each answer is the one that
`skysift` gives for `dataframe.toArrow()`. The options are the same too.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

try:
    import pyarrow as pa
    from pyspark.sql import DataFrame, functions
    from pyspark.sql.types import LongType, StructField, StructType

    from ._partitions import ID, OFFSET_BITS, REPORT, Candidates, Pruner
except ImportError as error:
    raise ImportError("skysift.spark needs pyspark and pyarrow; install skysift[spark]") from error

from . import _cube, _sets
from ._frames import ArrowFrame, positions_in
from ._options import CombosOptions, QueryOptions, Request, SkylineOptions
from ._values import whole

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["combos", "cube", "groups", "skyline"]

#: How many partitions one task merges.
_FAN_IN = 32


def skyline(dataframe: DataFrame, **options: Unpack[SkylineOptions]) -> DataFrame:
    """`skysift.skyline`, as a DataFrame with `_position` first. It runs the job at once.

    `layers="all"` is refused, as every row would have to reach the driver.
    """
    if options.get("layers") == "all":
        raise ValueError('layers="all" would send every row to the driver; give a number of layers')
    candidates = _candidates(dataframe, "skyline", 1, options)
    request = Request("skyline", candidates, options)
    table, query = candidates.open(request)
    sheet, notices = table.skyline(query)
    candidates.warn(notices)
    rows = candidates.attach(candidates.take(positions_in(sheet)), sheet, sheet.names())
    own = {field.name: field for field in dataframe.schema if field.name not in sheet.names()}
    fields = [own.get(name) or StructField(name, LongType()) for name in rows.schema.names]
    # Spark cannot convert an empty Arrow table that has timestamps.
    return dataframe.sparkSession.createDataFrame(rows if len(rows) else [], StructType(fields))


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


def _outline(dataframe: DataFrame) -> ArrowFrame:
    """The table's column names, without types or rows."""
    if not isinstance(dataframe, DataFrame):
        raise TypeError(f"skysift.spark takes a Spark DataFrame, not {type(dataframe).__name__}")
    return ArrowFrame(pa.schema((name, pa.null()) for name in dataframe.columns).empty_table())


def _candidates(
    dataframe: DataFrame, command: str, k: int, options: Mapping[str, Any]
) -> Candidates:
    """Runs phase 1 on the cluster."""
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
    # A wrong query fails here, before the table is read.
    pruner.prune(lines.limit(0).toArrow())
    schema, width, span = lines.schema, lines.rdd.getNumPartitions(), 1
    lines = lines.mapInArrow(pruner.scan, schema)
    while width > _FAN_IN:
        width, span = -(-width // _FAN_IN), span * _FAN_IN
        parent = functions.floor(functions.shiftright(ID, OFFSET_BITS) / span)
        lines = lines.repartition(width, parent).mapInArrow(pruner.merge, schema)
    return Candidates(lines.toArrow(), names)
