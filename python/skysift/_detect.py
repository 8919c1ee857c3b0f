"""Telling the kinds of table apart, without importing any library that the caller has not."""

import os
import sys
from collections.abc import Mapping
from typing import Any

from ._frames import ArrowFrame, PandasFrame, PolarsFrame
from ._records import Records
from ._tables import Array, ArrowReader, Files, Source, Stream


def source_of(table: Any) -> Source:
    """The adapter for a table. A source is its own."""
    if (numpy := sys.modules.get("numpy")) and isinstance(table, numpy.ndarray):
        return Array(table)
    if isinstance(table, Source):
        return table
    if isinstance(table, str | os.PathLike):
        return Files([table])
    if isinstance(table, list | tuple):
        if table and isinstance(table[0], Mapping):
            return Records(table)
        is_paths = table and all(isinstance(item, str | os.PathLike) for item in table)
        return Files(table) if is_paths else Array(table)
    if (pd := sys.modules.get("pandas")) and isinstance(table, pd.DataFrame | pd.Series):
        return PandasFrame(table.to_frame() if isinstance(table, pd.Series) else table)
    if (pl := sys.modules.get("polars")) and isinstance(table, pl.Series):
        return PolarsFrame(table.to_frame())
    if pl and isinstance(table, pl.DataFrame | pl.LazyFrame):
        return PolarsFrame(table)
    if (pa := sys.modules.get("pyarrow")) and isinstance(table, pa.Table | pa.RecordBatch):
        return ArrowFrame(table)
    if pa and isinstance(table, pa.Array | pa.ChunkedArray):
        return ArrowFrame(pa.table({"x0": table}))
    if pa and isinstance(table, pa.RecordBatchReader):
        return ArrowReader(table)
    if (spark := sys.modules.get("pyspark.sql")) and isinstance(table, spark.DataFrame):
        raise TypeError("a Spark DataFrame goes to the functions in skysift.spark")
    if hasattr(table, "__arrow_c_stream__"):
        return Stream(table)
    if hasattr(table, "__array__"):
        return Array(table)
    raise TypeError(
        f"{type(table).__name__} is not a table; give a pandas, Polars or Arrow table, an Arrow "
        "stream, a NumPy array, a list of rows or dicts, a path or a Store"
    )
