"""How large the suite is: the values that each experiment gives to what it varies."""

from dataclasses import dataclass, replace

from harness.tables import Table


@dataclass(frozen=True)
class Size:
    time_limit: float
    repeats: int
    #: What the experiments on groups share.
    centre: Table
    centre_criteria: int
    centre_k: int
    rows: tuple[int, ...]
    criteria: tuple[int, ...]
    k: tuple[int, ...]
    widths: tuple[int, ...]
    correlations: tuple[float, ...]
    lineitem_scale: float
    #: For combos: tables that need pruning, that may do without, and whose sets can all be listed.
    combos_rows: tuple[int, ...]
    pruning_rows: tuple[int, ...]
    small_rows: tuple[int, ...]
    combos_criteria: tuple[int, ...]
    pbp_rows: tuple[int, ...]
    fanout_rows: int
    fanouts: tuple[int, ...]
    cube_centre: Table
    cube_rows: tuple[int, ...]
    cube_criteria: tuple[int, ...]
    #: How many rows share each value of a column.
    ties: tuple[int, ...]


#: The papers' own sizes.
FULL = Size(
    time_limit=1800,
    repeats=3,
    centre=Table(10**8, 10),
    centre_criteria=4,
    centre_k=4,
    rows=(10**7, 5 * 10**7, 10**8, 5 * 10**8, 10**9),
    criteria=(2, 3, 4, 5, 6),
    k=(2, 3, 4, 5),
    widths=(5, 8, 10, 12, 15),
    correlations=(0.6, 0.3, 0.0, -0.3, -0.6),
    lineitem_scale=10,
    combos_rows=(10**6, 4 * 10**6, 7 * 10**6, 10**7),
    pruning_rows=(100, 300, 500),
    small_rows=(50, 100, 150, 200),
    combos_criteria=(2, 3, 4, 5, 6),
    pbp_rows=(4000, 8000, 16_000, 32_000, 64_000),
    fanout_rows=1000,
    fanouts=(4, 6, 8, 16, 32),
    cube_centre=Table(500_000, 8),
    cube_rows=(100_000, 300_000, 500_000),
    cube_criteria=(4, 6, 8, 10),
    ties=(1, 5, 10),
)
SIZES = {
    "smoke": Size(
        time_limit=5,
        repeats=1,
        centre=Table(6000, 4),
        centre_criteria=3,
        centre_k=3,
        rows=(2000, 6000),
        criteria=(2, 3),
        k=(2, 3),
        widths=(4, 6),
        correlations=(0.3, -0.3),
        lineitem_scale=0.001,
        combos_rows=(100, 200),
        pruning_rows=(20, 30),
        small_rows=(12, 16),
        combos_criteria=(2, 3),
        pbp_rows=(50, 100),
        fanout_rows=40,
        fanouts=(4, 8),
        cube_centre=Table(500, 3),
        cube_rows=(500, 1000),
        cube_criteria=(2, 3),
        ties=(1, 10),
    ),
    "default": replace(
        FULL,
        time_limit=4,
        centre=Table(10**6, 10),
        rows=(500_000, 10**6, 2 * 10**6),
        criteria=(2, 3, 4, 5),
        widths=(5, 10, 15),
        lineitem_scale=0.1,
        combos_rows=(10**4, 10**5, 10**6),
        combos_criteria=(2, 3, 4, 5),
        pbp_rows=(4000, 16_000, 64_000),
        cube_centre=Table(50_000, 6),
        cube_rows=(25_000, 50_000, 100_000),
        cube_criteria=(4, 6, 8),
    ),
    "full": FULL,
}
