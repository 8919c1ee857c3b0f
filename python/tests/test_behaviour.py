"""Errors, threads, interrupts, laziness, the command, and the examples in the docs."""

import _thread
import doctest
import itertools
import math
import pathlib
import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import skysift

ROOT = pathlib.Path(__file__).parents[2]
TABLE = pd.DataFrame({"price": [1, 2], "rating": [1, 2]})


def diagonal(rows):
    """A table in which no row dominates another."""
    return np.column_stack([np.arange(rows), -np.arange(rows)])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: skysift.skyline(TABLE, min="prise"), ValueError, 'did you mean "price"'),
        (lambda: skysift.skyline(TABLE), ValueError, "criterion with min= or max="),
        (lambda: skysift.skyline(TABLE, minn="price"), TypeError, "did you mean 'min'"),
        (lambda: skysift.groups(TABLE, 1, min="price", band=2), TypeError, "no option 'band'"),
        (lambda: skysift.groups(TABLE, -1, min="price"), ValueError, "k must be at least 1"),
        (lambda: skysift.groups(TABLE, 3, min="price"), ValueError, "2 rows cannot make"),
        (lambda: skysift.combos(TABLE, min="price"), TypeError, "needs k"),
        (lambda: skysift.why(TABLE, 2, min="price"), ValueError, "no position 2"),
        (lambda: skysift.cube(TABLE, min="price").subspaces_of(2), ValueError, "no position 2"),
        (lambda: skysift.is_skyline(TABLE, ["min"]), ValueError, "1 words for 2 columns"),
        (lambda: skysift.is_skyline(TABLE, "least"), ValueError, "'least'"),
        (lambda: skysift.is_skyline(TABLE, missing="drop"), ValueError, 'choose "skip"'),
        (lambda: skysift.is_skyline(TABLE, memory="lots"), ValueError, "512MiB"),
        (lambda: skysift.is_skyline(TABLE, header=False), TypeError, "for reading files"),
        (lambda: skysift.is_skyline(np.zeros((2, 2, 2))), ValueError, "is no table"),
        (lambda: skysift.is_skyline([[1, 2], [3]]), ValueError, "one length"),
        (lambda: skysift.is_skyline(np.eye(2), min=2), ValueError, "no column 2"),
        (lambda: skysift.is_skyline(5), TypeError, "int is not a table"),
        (lambda: skysift.skyline("absent.csv", min="a"), FileNotFoundError, "absent.csv"),
        (lambda: skysift.cube(diagonal(10**5), min=[0, 1], memory=2**20), MemoryError, "memory="),
    ],
)
def test_errors(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_groups_are_lazy_and_counted_exactly():
    groups = skysift.groups(diagonal(200), 30, min=[0, 1])
    assert groups.count == math.comb(200, 30)
    expected = itertools.combinations(range(200), 30)
    assert [*itertools.islice(groups, 3000)] == [*itertools.islice(expected, 3000)]
    with pytest.raises(ValueError, match="too many"):
        groups.to_frame()


def test_tied_combos_are_lazy():
    combos = skysift.combos(np.ones(100), 20, max=0, all=True)
    assert combos.count == math.comb(100, 20)
    assert len({*itertools.islice(combos, 3000)}) == 3000


@pytest.fixture
def interruptible():
    """A background job starts with SIGINT ignored, and then nothing can interrupt Python."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_stops_work_that_does_not_hold_the_gil(interruptible):
    # The search would take years, and the timer's thread cannot run unless it lets go of the GIL.
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        skysift.combos(diagonal(100), 20, min=[0, 1], algorithm="brute")
    assert skysift.is_skyline([2, 1]).tolist() == [False, True]


def test_an_answer_outlives_an_interrupted_question(interruptible):
    rows = np.concatenate([diagonal(100) * 2, diagonal(100) * 2 + 1])
    groups = skysift.groups(rows, 12, min=[0, 1], algorithm="gpr")
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        _ = groups.count
    assert len(groups.top(2)) == 2


# Prints the growth of the process's peak memory during a query, as a share of the table's size.
# That counts what Rust allocates too. The table is filled in place, so it sets the peak before.
GROWTH = """
import numpy as np, pandas as pd, skysift

def peak():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) * 1024 for line in status if line.startswith("VmHWM"))

skysift.skyline(np.zeros((5, 4)), min=range(4))
skysift.skyline(pd.DataFrame(np.zeros((5, 4))), min=range(4))
numbers = np.random.default_rng(0).random(4 << 20)
numbers[0:4] = numbers[:: 1 << 20] = -1
array = numbers.reshape(-1, 4)
for table in array, numbers.reshape(4, -1).T, pd.DataFrame(array, copy=False), None:
    before = peak()
    skysift.skyline(array.copy() if table is None else table, min=range(4), threads=2)
    print((peak() - before) / numbers.nbytes)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak from /proc")
def test_numbers_are_not_copied():
    printed = subprocess.run([sys.executable, "-c", GROWTH], capture_output=True, check=True).stdout
    *queries, with_a_copy = map(float, printed.split())
    # Less than one of the four columns. The last run shows that a copy would have been seen.
    assert len(queries) == 3 and max(queries) < 0.2
    assert with_a_copy > 0.7


def test_the_command():
    script = shutil.which("skysift", path=pathlib.Path(sys.executable).parent)
    command = [script] if script else [sys.executable, "-m", "skysift"]
    arguments = [*command, "skyline", "-", "--format", "ids", "--max"]
    run = {"input": "a\n1\n3\n", "text": True, "capture_output": True}
    assert subprocess.run([*arguments, "a"], **run).stdout == "2\n"
    assert subprocess.run([*arguments, "b"], **run).returncode == 2


def test_the_examples_in_the_docs(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "docs/python.md", None, 0)
    page_results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    for results in page_results, doctest.testmod(skysift):
        assert results.attempted and not results.failed
