"""The points of each experiment, at each size. Within an experiment they run from easy to hard."""

from dataclasses import dataclass, replace

from harness.tables import Store, Table, UserTable, first_columns, min_only

ALGORITHMS = {
    "groups": ("auto", "gpr", "gpr-basic", "g-mds", "lu", "p-mds", "unit-wise", "point-wise", "sp"),
    "combos": ("auto", "osm", "wcm", "css", "pbp", "bbs", "brute"),
    "cube": ("auto", "bus", "tds", "bnls", "sfss", "dcs"),
}


@dataclass(frozen=True)
class Experiment:
    title: str
    varies: str
    is_logarithmic: bool = False


EXPERIMENTS = {
    "rows": Experiment("Experiment 1: rows", "rows", is_logarithmic=True),
    "criteria": Experiment("Experiment 2: criteria", "criteria"),
    "k": Experiment("Experiment 3: group size", "k"),
    "width": Experiment("Experiment 4: table width", "columns"),
    "correlation": Experiment("Experiment 5: correlation", "correlation coefficient"),
    "real": Experiment("Experiment 6: a real table", "criteria"),
    "paper": Experiment("The paper's default point", "rows", is_logarithmic=True),
    "combos-rows": Experiment("Combos of sums: rows", "rows", is_logarithmic=True),
    "combos-k": Experiment("Combos of maxima: size", "k"),
    "cube-rows": Experiment("Cube: rows", "rows", is_logarithmic=True),
    "cube-criteria": Experiment("Cube: criteria", "criteria"),
}


@dataclass(frozen=True)
class Point:
    """One query on one store, for every algorithm to answer."""

    experiment: str
    x: float
    command: str
    store: Store
    criteria: tuple[str, ...]
    k: int | None = None

    @property
    def arguments(self) -> list[str]:
        output = {"groups": "--count", "combos": "--format=ids", "cube": "--format=jsonl"}
        k = [] if self.k is None else [f"-k{self.k}"]
        return [self.command, *k, "--min", ",".join(self.criteria), output[self.command]]

    @property
    def query(self) -> str:
        return " ".join(self.arguments)

    @property
    def algorithms(self) -> list[str]:
        has_sums = self.experiment == "combos-rows"
        return [name for name in ALGORITHMS[self.command] if not (has_sums and name == "wcm")]


@dataclass(frozen=True)
class Size:
    """The centre that the experiments share, and the values that each gives to what it varies."""

    time_limit: float
    repeats: int
    centre: Table
    centre_criteria: int
    centre_k: int
    rows: tuple[int, ...]
    criteria: tuple[int, ...]
    k: tuple[int, ...]
    widths: tuple[int, ...]
    correlations: tuple[float, ...]
    combos_rows: tuple[int, ...]
    cube_rows: tuple[int, ...]
    cube_criteria: tuple[int, ...]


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
    combos_rows=(10**3, 10**4, 10**5, 10**6, 10**7),
    cube_rows=(10**5, 3 * 10**5, 5 * 10**5),
    cube_criteria=(4, 6, 8, 10),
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
        combos_rows=(20, 40),
        cube_rows=(500, 1000),
        cube_criteria=(2, 3),
    ),
    "default": replace(
        FULL,
        time_limit=15,
        centre=Table(5 * 10**6, 10),
        rows=(10**6, 2 * 10**6, 5 * 10**6, 10**7),
        widths=(5, 10, 15),
        combos_rows=(10**2, 10**4, 10**6),
        cube_rows=(10**4, 10**5, 5 * 10**5),
        cube_criteria=(4, 6, 8),
    ),
    "full": FULL,
}


def _first(count: int) -> tuple[str, ...]:
    return tuple(first_columns(count).split(","))


def points(size: Size) -> list[Point]:
    """The points on generated tables."""

    def groups(
        experiment: str,
        x: float,
        table: Table = size.centre,
        criteria: int = size.centre_criteria,
        k: int = size.centre_k,
    ) -> Point:
        return Point(experiment, x, "groups", min_only(table), _first(criteria), k)

    def combos(experiment: str, x: int, rows: int, aggregate: str, k: int) -> Point:
        criteria = tuple(f"{aggregate}({column})" for column in _first(3))
        return Point(experiment, x, "combos", min_only(Table(rows, 3)), criteria, k)

    def cube(experiment: str, x: int, rows: int, criteria: int) -> Point:
        return Point(experiment, x, "cube", min_only(Table(rows, criteria)), _first(criteria))

    centre = size.centre
    return [
        *(groups("rows", rows, replace(centre, rows=rows)) for rows in size.rows),
        *(groups("criteria", count, criteria=count) for count in size.criteria),
        *(groups("k", k, k=k) for k in size.k),
        *(groups("width", width, replace(centre, columns=width)) for width in size.widths),
        *(groups("correlation", c, replace(centre, correlation=c), 3) for c in size.correlations),
        groups("paper", FULL.centre.rows, FULL.centre, FULL.centre_criteria, FULL.centre_k),
        *(combos("combos-rows", rows, rows, "sum", 3) for rows in size.combos_rows),
        *(combos("combos-k", k, size.combos_rows[1], "max", k) for k in size.k),
        *(cube("cube-rows", rows, rows, size.cube_criteria[1]) for rows in size.cube_rows),
        *(cube("cube-criteria", n, size.cube_rows[1], n) for n in size.cube_criteria),
    ]


def real_points(size: Size, table: UserTable, columns: list[str]) -> list[Point]:
    """Minimises the first two of `columns`, then the first three, and so on."""
    store = Store(table, ",".join(columns))
    return [
        Point("real", count, "groups", store, tuple(columns[:count]), size.centre_k)
        for count in range(2, len(columns) + 1)
    ]
