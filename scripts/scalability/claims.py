"""What each paper claims, and whether the suite's records bear it out."""

from collections.abc import Sequence
from dataclasses import dataclass

from harness.text import markdown
from scalability.evidence import Finding, Ratio, Runs, across, between, growth
from scalability.experiments import CSS, CUBE, GPR, OSM, PBP
from scalability.records import Record

HEADER = ("Claim", "In the paper", "Here", "Verdict", "What differs")
HOLDS = "holds"
NOT_MEASURED = "not measured"
#: A ratio nearer to 1 than this shows no winner.
MARGIN = 1.1


@dataclass(frozen=True)
class Claim:
    text: str
    #: The paper's figure, with its sizes.
    reported: str
    evidence: Ratio
    #: Why it may not hold here.
    difference: str
    #: The paper's ratio, if it gives one.
    factor: float | None = None
    #: For a claim that the ratio is small, the most that it may be.
    at_most: float | None = None

    def verdict(self, finding: Finding | None) -> str:
        if finding is None:
            return NOT_MEASURED
        if self.at_most is not None:
            if finding.ratio > self.at_most:
                return "does not hold"
            return "undecided" if finding.is_bound else HOLDS
        if finding.ratio >= max((self.factor or 0) / 2, MARGIN):
            return HOLDS
        if finding.ratio >= MARGIN:
            return "holds at least in part" if finding.is_bound else "holds in part"
        return "undecided" if finding.is_bound else "does not hold"


def _against_sorting(experiment: str) -> list[Claim]:
    sizes = "at n = 10^7 to 10^9, m = 4, k = 4, memory 24 GB"
    deeper = (
        "GPR's scan is a larger share of a smaller table: its depth grows as n^(3/4). The others "
        "sort only the criteria, where the paper's sort whole rows."
    )
    return [
        Claim(
            "GPR moves fewer pages than the algorithms that sort",
            f"31.6x {sizes}",
            between(experiment, "pages", "g-mds", "gpr"),
            deeper,
            factor=31.6,
        ),
        Claim(
            "GPR is faster than G-MDS",
            f"51.7x {sizes}",
            between(experiment, "cold_seconds", "g-mds", "gpr"),
            deeper,
            factor=51.7,
        ),
        Claim(
            "GPR is faster than LU",
            f"81.9x {sizes}",
            between(experiment, "cold_seconds", "lu", "gpr"),
            f"{deeper} LU here generates subsets of the skyline without testing them.",
            factor=81.9,
        ),
        Claim(
            "Subset reuse speeds up the groups that it applies to",
            f"21.7x {sizes}",
            between(experiment, "reusable_ms", "gpr-basic", "gpr"),
            "A node of the search here is a few array writes, so with or without reuse much of "
            "the time goes on handing out the groups.",
            factor=21.7,
        ),
    ]


_GPR_CLAIMS = [
    *_against_sorting("rows"),
    *_against_sorting("paper"),
    Claim(
        "P-MDS is far slower than G-MDS",
        "orders of magnitude at n = 10^7 to 10^9, m = 4, k = 4",
        between("rows", "cold_seconds", "p-mds", "g-mds"),
        "P-MDS here follows the GPR paper's description, and leaves a row as soon as it has more "
        "dominators than the group has members.",
        factor=100,
    ),
    Claim(
        "A negative correlation makes GPR scan deeper: rows at 0.6 over rows at -0.6",
        "a figure, at n = 10^8, m = 3, k = 4",
        growth("correlation", "rows_scanned", "gpr"),
        "A small table is soon read to its end.",
        at_most=1 / MARGIN,
    ),
    Claim(
        "GPR's scan grows with the table's width",
        "a figure, at n = 10^8, m = 4, k = 4, 5 to 15 columns",
        growth("width", "rows_scanned", "gpr"),
        "A small table is soon read to its end.",
    ),
    Claim(
        "Presorting costs a few queries that sort: its time over that of G-MDS",
        "about 11x: 2,564 s against a sort of 235 s, at n = 10^8, 10 columns",
        Ratio("cold_seconds", Runs("presort", "ingest"), Runs("rows", "g-mds")),
        "A store also holds codes and the ends of its lists, which only the engine reads.",
        at_most=22,
    ),
]

_NBA = "on 300 NBA players, m = 5"
_GENERATED = "The table here is generated and correlated, so pruning leaves fewer rows."
_OSM_CLAIMS = [
    *(
        Claim(
            f"{name} compares less than the enumeration of all sets, under {aggregate.upper()}",
            f"often by orders of magnitude, {_NBA}",
            between(
                f"combos-{aggregate}", "dominance_tests", "brute+prune", f"{name.lower()}+prune"
            ),
            _GENERATED,
            factor=10,
        )
        for name, aggregate in [("OSM", "sum"), ("OSM", "min"), ("WCM", "min"), ("WCM", "max")]
    ),
    Claim(
        "Under MIN, WCM makes more comparisons than OSM",
        f"a figure, {_NBA}",
        between("combos-min", "dominance_tests", "wcm+prune", "osm+prune"),
        "Both use another skyline routine than the paper's.",
    ),
    Claim(
        "Under MAX, OSM makes more comparisons than WCM",
        f"a figure, {_NBA}",
        between("combos-max", "dominance_tests", "osm+prune", "wcm+prune"),
        "Both take the paper's two shortcuts for maxima, which settle these queries at once.",
    ),
    Claim(
        "Input pruning saves OSM time",
        "a figure, at n = 100 to 500, m = 5, k = 3",
        between("combos-pruning", "phase2_ms", "osm", "osm+prune"),
        "OSM here takes the best rows first, so a dominated row costs few comparisons.",
    ),
]

_CSS_CLAIMS = [
    Claim(
        "CSS is faster than brute force",
        "2 to 3x at n = 25 to 100, m = 4, k = 3",
        between("combos-independent", "phase2_ms", "brute", "css"),
        "Brute force here meets the best sets first, so one test rejects most of the others, "
        "while CSS must find every dominator of each smaller set.",
        factor=2,
    ),
    Claim(
        "CSS composes fewer sets than there are",
        "no figure; n = 50, m = 4",
        between("combos-k", "sets_examined", "brute", "css"),
        "A dominated set stays while further rows could overlap all its dominators, without "
        "which answers would be wrong.",
    ),
    Claim(
        "CSS is faster on correlated than on anti-correlated rows",
        "16x at n = 50, m = 2 to 5, k = 3",
        across("combos-anti-correlated", "combos-correlated", "phase2_ms", "css"),
        "The generators differ.",
        factor=16,
    ),
]

_PBP_CLAIMS = [
    Claim(
        "PBP is faster than BBS over the combinations",
        "10x or more at n = 100, m = 2 to 6, k = 3",
        between("combos-independent", "phase2_ms", "bbs", "pbp"),
        "BBS here packs its tree from one sort. The paper does not time its building.",
        factor=10,
    ),
    Claim(
        "BBS's tree grows with the number of combinations",
        "67x, to nearly 1 GB, from n = 50 to 200, k = 3",
        growth("combos-small", "pages_written", "bbs"),
        "The tree here is packed full, and its inner entries hold one corner.",
        factor=67,
    ),
    Claim(
        "PBP's comparisons hardly depend on the rows, with two criteria",
        "a figure, from n = 4,000 to 64,000, m = 2, k = 5",
        growth("pbp-rows", "dominance_tests", "pbp"),
        "Each size is another random table, and the work follows the size of its front.",
        at_most=4,
    ),
    Claim(
        "Anti-correlated rows make PBP's queue longer than correlated ones",
        "a figure, at n = 4,000 to 64,000, m = 2, k = 5",
        across("combos-anti-correlated", "combos-correlated", "peak_queue", "pbp"),
        "The tables here are smaller.",
    ),
    Claim(
        "A large fanout makes PBP slower",
        "121.5x from a fanout of 4 to 32, at n = 1,000, m = 3, k = 3",
        growth("pbp-fanout", "phase2_ms", "pbp"),
        "The tree here is bulk-loaded, so its nodes do not overlap, and patterns are tested before "
        "they are queued.",
        factor=121.5,
    ),
]

_CUBES = "at n = 500,000, m = 4 to 10"
_FEW_ROWS = "Skylines here are smaller, and the table is read from a file for each subspace."
_CUBE_CLAIMS = [
    *(
        Claim(
            f"BUS is faster than {name.upper()}",
            f"a figure, {_CUBES}",
            between("cube-independent", "seconds", name, "bus"),
            difference,
        )
        for name, difference in [
            ("bnls", "BNLS here moves good pruners to the front of its window."),
            ("sfss", "SFSS here sorts by radix."),
        ]
    ),
    Claim(
        "TDS is faster than BNLS on anti-correlated rows",
        "106x at n = 500,000, m = 10",
        between("cube-anti-correlated", "seconds", "bnls", "tds"),
        _FEW_ROWS,
        factor=106,
    ),
    Claim(
        "TDS is faster than BUS on anti-correlated rows",
        f"a figure, {_CUBES}",
        between("cube-anti-correlated", "seconds", "bus", "tds"),
        _FEW_ROWS,
    ),
    Claim(
        "TDS is faster than DCS",
        "1.5x or more at n = 500,000, m = 10",
        between("cube-anti-correlated", "phase2_ms", "dcs", "tds"),
        "With few criteria, most of the time of both goes on the full space.",
        factor=1.5,
    ),
    Claim(
        "Equal values slow DCS down",
        "a figure, at n = 100,000 to 500,000, m = 8, 5 and 10 rows for each value",
        growth("cube-ties", "phase2_ms", "dcs"),
        "Rows that coincide are added when a skyline is retrieved, and are never compared.",
    ),
    Claim(
        "Equal values hardly slow BUS down",
        "a figure, at n = 100,000 to 500,000, m = 8, 5 and 10 rows for each value",
        growth("cube-ties", "phase2_ms", "bus"),
        "Rows that tie in the sorted dimension are also filtered against each other here.",
        at_most=1.5,
    ),
]

CLAIMS = {
    GPR: _GPR_CLAIMS,
    OSM: _OSM_CLAIMS,
    CSS: _CSS_CLAIMS,
    PBP: _PBP_CLAIMS,
    CUBE: _CUBE_CLAIMS,
}


def table(paper: str, records: Sequence[Record]) -> list[list[str]]:
    """A line for each of a paper's claims whose experiment was run."""
    was_run = {record.experiment for record in records}
    lines = []
    for claim in CLAIMS[paper]:
        if claim.evidence.above.experiment in was_run:
            finding = claim.evidence.find(records)
            verdict = claim.verdict(finding)
            difference = "" if verdict in (HOLDS, NOT_MEASURED) else claim.difference
            lines.append([claim.text, claim.reported, str(finding or ""), verdict, difference])
    return lines


def as_markdown(records: Sequence[Record]) -> str:
    tables = ((paper, table(paper, records)) for paper in CLAIMS)
    return "\n".join(f"## {paper}\n\n{markdown(HEADER, lines)}" for paper, lines in tables if lines)
