"""Pareto fronts, G-Skyline groups, best teams and skycubes of tables too big for memory.

A table is a pandas, Polars or Arrow table, an Arrow stream, a NumPy array, a list of rows, one or
more paths, or a `Store`. Rows are named by their positions, which count from 0 as `iloc` does.

>>> import skysift
>>> skysift.is_skyline([[80, 3], [95, 2], [120, 5]], sense=["min", "max"])
array([ True, False,  True])
"""

from . import _native
from ._cube import Cube, Signature, cube
from ._errors import SkysiftError
from ._notices import SkysiftWarning
from ._plot import Figure, plot
from ._rows import Rows
from ._sets import Combos, Family, Groups, combos, groups
from ._skyline import hypervolume, is_skyline, layers, skyline
from ._store import ColumnInfo, Store, StoreInfo, ingest
from ._why import Explanation, Verdict, why

__version__: str = _native.VERSION

__all__ = [
    "ColumnInfo",
    "Combos",
    "Cube",
    "Explanation",
    "Family",
    "Figure",
    "Groups",
    "Rows",
    "Signature",
    "SkysiftError",
    "SkysiftWarning",
    "Store",
    "StoreInfo",
    "Verdict",
    "combos",
    "cube",
    "groups",
    "hypervolume",
    "ingest",
    "is_skyline",
    "layers",
    "plot",
    "skyline",
    "why",
]
