"""The suite's judgements: agreement, resuming and regressions."""

import sys
from dataclasses import replace

import pytest

from harness.process import BenchmarkError, run
from scalability import claims, plan, records, svg
from scalability.compare import regressions
from scalability.evidence import between, growth
from scalability.records import OK, SKIPPED, TIMED_OUT, Record, disagreements
from scalability.sizes import SIZES
from scalability.sweep import Sweep

POINTS = plan.points(SIZES["default"])
BY_K = [point for point in POINTS if point.experiment == "k"]


def record(algorithm, seconds=1.0, **changes):
    usual = Record("rows", 1e6, "table", "groups", algorithm, OK, 15.0, "build", answer="7")
    times = {"warm_seconds": seconds, "cold_seconds": seconds}
    return replace(usual, **{**times, "pages_read": 1000, "dominance_tests": 500, **changes})


def stopped(algorithm, **changes):
    return record(algorithm, None, status=TIMED_OUT, answer="", pages_read=None, **changes)


def sweep(path, points, *, build="build", limit=1.0, slow_from=99):
    """Visits the points with `auto` and `sp`, and gives the records and what was measured."""
    measured = []

    def measure(point, blank):
        measured.append((point.k, blank.algorithm))
        is_slow = blank.algorithm == "sp" and point.k >= slow_from
        return replace(blank, status=TIMED_OUT if is_slow else OK)

    going = Sweep(path / "results.csv", build, ["auto", "sp"], measure)
    for point in points:
        going.visit(point, limit)
    return going.records, measured


def test_only_finished_runs_of_one_query_must_agree():
    agreeing = [record("auto"), record("lu"), stopped("sp"), record("lu", table="b", answer="8")]
    assert disagreements(agreeing) == []
    [problem] = disagreements([*agreeing, record("g-mds", answer="8")])
    assert "'g-mds': '8'" in problem


def test_records_survive_the_file(tmp_path):
    saved = [record("auto", note='a "note", quoted', answer=str(10**30)), stopped("sp")]
    records.save(tmp_path / "results.csv", saved)
    assert records.load(tmp_path / "results.csv") == saved


def test_a_second_run_measures_only_what_is_missing(tmp_path):
    sweep(tmp_path, BY_K[:3])
    results, measured = sweep(tmp_path, BY_K)
    assert measured == [(5, "auto"), (5, "sp")]
    assert len(results) == 8


def test_a_new_build_is_measured_again(tmp_path):
    sweep(tmp_path, BY_K)
    results, measured = sweep(tmp_path, BY_K, build="new")
    assert len(measured) == len(results) == 8


def test_experiments_share_their_centre(tmp_path):
    centres = [p for p in POINTS if (p.data, p.query) == (BY_K[2].data, BY_K[2].query)]
    results, measured = sweep(tmp_path, centres)
    assert (len(measured), len(results)) == (2, 5)


def test_harder_points_are_skipped_until_the_limit_is_raised(tmp_path):
    results, _ = sweep(tmp_path, BY_K, slow_from=3)
    assert [r.status for r in results if r.algorithm == "sp"] == [OK, TIMED_OUT, SKIPPED, SKIPPED]
    assert sweep(tmp_path, BY_K)[1] == []
    assert sweep(tmp_path, BY_K, limit=2.0)[1] == [(3, "sp"), (4, "sp"), (5, "sp")]


EARLIER = [record("auto", 0.01), record("gpr", 0.5), record("lu", 2), record("sp", 14)]


def test_a_slower_machine_and_noise_are_no_regression():
    assert regressions(EARLIER, [replace(r, warm_seconds=r.seconds * 3) for r in EARLIER]) == []
    assert regressions(EARLIER, [record("auto", 0.05), *EARLIER[1:3], stopped("sp")]) == []


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (record("gpr", 1.5), "took 1.5 s"),
        (record("gpr", 0.5, pages_written=200), "pages rose"),
        (record("gpr", 0.5, dominance_tests=600), "dominance_tests rose"),
        (record("gpr", 0.5, answer="8"), "answer changed"),
        (stopped("gpr"), "timed out"),
    ],
)
def test_a_regression_is_named(changed, words):
    [problem] = regressions(EARLIER, [*EARLIER, changed])
    assert "gpr" in problem
    assert words in problem


def test_runs_with_nothing_in_common_do_not_pass():
    with pytest.raises(BenchmarkError, match="no point in common"):
        regressions(EARLIER, [record("auto", table="other")])


def test_a_ratio_to_a_stopped_run_is_a_bound():
    runs = [record("gpr", 0.5, rows=1000, k=4), record("g-mds", 2), stopped("lu")]
    assert str(between("rows", "seconds", "g-mds", "gpr").find(runs)) == "4x at n = 1,000, k = 4"
    assert str(between("rows", "cold_seconds", "lu", "gpr").find(runs)).startswith("over 30x")
    assert between("rows", "seconds", "lu", "gpr").find(runs) is None
    assert between("rows", "pages", "lu", "gpr").find(runs) is None


@pytest.mark.parametrize(
    ("slower", "verdict"),
    [
        (record("lu", 6), "holds"),
        (record("lu", 2), "holds in part"),
        (record("lu", 0.5), "does not hold"),
        (stopped("lu", time_limit=2), "holds at least in part"),
        (record("sp"), "not measured"),
    ],
)
def test_a_claim_is_judged_by_the_records(slower, verdict):
    claim = claims.Claim("", "", between("rows", "cold_seconds", "lu", "gpr"), "", factor=10)
    assert claim.verdict(claim.evidence.find([record("gpr"), slower])) == verdict


def test_growth_is_from_the_first_point_to_the_last():
    runs = [record("gpr", seconds, x=x) for x, seconds in [(3, 6), (1, 2), (2, 99)]]
    assert growth("rows", "seconds", "gpr").find(runs).ratio == 3


def test_every_claim_rests_on_runs_that_the_suite_makes():
    planned = {(point.experiment, name) for point in POINTS for name in point.algorithms}
    for claim in (claim for own in claims.CLAIMS.values() for claim in own):
        for runs in claim.evidence.above, claim.evidence.below:
            assert (runs.experiment, runs.algorithm) in planned


def test_a_line_under_another_is_wider():
    axis = svg.Axis("x", [1, 2], is_logarithmic=False)
    series = [svg.Series(name, style, [(1, 1), (2, 2)]) for style, name in enumerate("ab")]
    picture = svg.plot("", [], (axis, axis), series)
    assert picture.index('stroke-width="4.6"') < picture.rindex('stroke-width="1.6"')


def test_a_run_is_stopped_at_its_limit():
    assert run([sys.executable, "-c", "import signal; signal.pause()"], limit=0.05).timed_out
