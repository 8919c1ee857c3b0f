"""The experiments of each paper, and the algorithms that take part in them."""

from dataclasses import dataclass

GPR = "Han, Wang, Li and Gao (2022), Efficient computation of G-Skyline groups on massive data"
OSM = "Li, Zhang, Hassan, Rajasekaran and Das (2012), On Skyline Groups"
CSS = "The paper on complete skyline objectsets (DBKDA 2015)"
PBP = "Guo, Xiao and Ishikawa, Combination Skyline Queries"
CUBE = "Pei et al. (2006), Towards Multidimensional Subspace Skyline Analysis"

#: After a name, this says that the algorithm gets the engine's candidates and not the table.
PRUNED = "+prune"
DISTRIBUTIONS = ("correlated", "independent", "anti-correlated")

#: An algorithm's place here gives it its style in every plot.
ALGORITHMS = {
    "groups": ("auto", "gpr", "gpr-basic", "g-mds", "lu", "p-mds", "unit-wise", "point-wise", "sp"),
    "combos": (
        "auto",
        "osm",
        "css",
        "pbp",
        "bbs",
        "brute",
        "osm+prune",
        "wcm+prune",
        "brute+prune",
    ),
    "cube": ("auto", "bus", "tds", "bnls", "sfss", "dcs"),
    "ingest": ("ingest",),
}
_IN_GPR_PAPER = ALGORITHMS["groups"][:6]
_UNPRUNED = ALGORITHMS["combos"][:6]
_FOR_SUMS = ("auto", "osm+prune", "brute+prune")
_FOR_EXTREMES = (*_FOR_SUMS, "wcm+prune")


@dataclass(frozen=True)
class Experiment:
    paper: str
    title: str
    varies: str
    algorithms: tuple[str, ...]
    is_logarithmic: bool = False


def _by_rows(paper: str, title: str, algorithms: tuple[str, ...]) -> Experiment:
    return Experiment(paper, title, "rows", algorithms, is_logarithmic=True)


EXPERIMENTS = {
    "rows": _by_rows(GPR, "Experiment 1: rows", _IN_GPR_PAPER),
    "criteria": Experiment(GPR, "Experiment 2: criteria", "criteria", _IN_GPR_PAPER),
    "k": Experiment(GPR, "Experiment 3: group size", "k", ALGORITHMS["groups"]),
    "width": Experiment(GPR, "Experiment 4: table width", "columns", _IN_GPR_PAPER),
    "correlation": Experiment(GPR, "Experiment 5: correlation", "correlation", _IN_GPR_PAPER),
    "real": Experiment(GPR, "Experiment 6: a real table", "criteria", _IN_GPR_PAPER),
    "lineitem": Experiment(GPR, "TPC-H's lineitem", "criteria", _IN_GPR_PAPER),
    "presort": _by_rows(GPR, "The cost of presorting", ALGORITHMS["ingest"]),
    "paper": _by_rows(GPR, "The paper's default point", _IN_GPR_PAPER),
    "combos-sum": Experiment(OSM, "SUM: size", "k", _FOR_SUMS),
    "combos-min": Experiment(OSM, "MIN, the worst member: size", "k", _FOR_EXTREMES),
    "combos-max": Experiment(OSM, "MAX, the best member: size", "k", _FOR_EXTREMES),
    "combos-pruning": _by_rows(OSM, "Input pruning on and off", ("auto", "osm", "osm+prune")),
    "combos-rows": _by_rows(OSM, "SUM: rows", ("auto", "osm+prune")),
    "combos-k": Experiment(CSS, "Sums of an unpruned table: size", "k", _UNPRUNED),
    **{
        f"combos-{name}": Experiment(CSS, f"Sums of {name} rows: criteria", "criteria", _UNPRUNED)
        for name in DISTRIBUTIONS
    },
    "combos-small": _by_rows(PBP, "Sums of an unpruned table: rows", _UNPRUNED),
    "pbp-rows": _by_rows(PBP, "Two sums: rows", ("auto", "pbp")),
    "pbp-fanout": Experiment(PBP, "The R-tree's fanout", "fanout", ("pbp",), is_logarithmic=True),
    **{
        f"cube-{name}": Experiment(
            CUBE, f"On {name} rows: criteria", "criteria", ALGORITHMS["cube"]
        )
        for name in DISTRIBUTIONS
    },
    "cube-rows": _by_rows(CUBE, "Rows", ALGORITHMS["cube"]),
    "cube-ties": Experiment(CUBE, "Equal values", "rows for each value", ALGORITHMS["cube"]),
}


def base_name(algorithm: str) -> str:
    """The name that the command knows."""
    return algorithm.removesuffix(PRUNED)


def flags_of(algorithm: str) -> list[str]:
    """Published algorithms run on one thread, as in their papers. The engine has all cores."""
    if algorithm in ("auto", "ingest"):
        return []
    pruning = [] if algorithm.endswith(PRUNED) else ["--no-prune"]
    return [f"--algorithm={base_name(algorithm)}", "--threads=1", *pruning]
