"""What editors show of the package: its docstrings' examples, and the types of its answers."""

import doctest
import inspect
import pathlib
import shutil
import subprocess
import sys

import pytest

import skysift

ROOT = pathlib.Path(__file__).parents[2]


def public():
    """Each public function and class, and each method of those classes."""
    for name in skysift.__all__:
        item = getattr(skysift, name)
        yield name, item
        if inspect.isclass(item):
            for member, method in inspect.getmembers(item, inspect.isfunction):
                if not member.startswith("_"):
                    yield f"{name}.{member}", method


PUBLIC = dict(public())


@pytest.mark.parametrize("name", PUBLIC)
def test_each_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    docstring = PUBLIC[name].__doc__
    examples = doctest.DocTestParser().get_doctest(docstring, {"skysift": skysift}, name, None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert results.attempted and not results.failed


# The frames stand in for the libraries' own, whose hints take minutes to check.
PROGRAM = """
from typing import Any
from typing_extensions import assert_type
import skysift

class Pandas:
    def iterrows(self) -> list[int]: return []

class Polars:
    def collect_schema(self) -> dict[str, str]: return {}

def bare(groups: skysift.Groups, cube: skysift.Cube) -> None: ...

assert_type(skysift.skyline(Pandas(), min="a"), Pandas)
assert_type(skysift.skyline(Polars(), min="a"), Polars)
assert_type(skysift.skyline("table.csv", min="a"), skysift.Rows)
assert_type(skysift.skyline([[1, 2]], min=0), Any)
assert_type(skysift.groups(Pandas(), 2, min="a").to_frame(), Pandas)
assert_type(skysift.combos(Polars(), range(1, 3), min="a")[2].to_frame(), Polars)
assert_type(skysift.cube(Polars(), min="a").to_frame("a"), Polars)
assert_type(skysift.why(Pandas(), 0, min="a").rows, Pandas)
skysift.skyline(Pandas(), bnad=2)  # type: ignore[call-overload]
skysift.skyline(Pandas(), band="2")  # type: ignore[call-overload]
"""


def test_answers_keep_the_type_of_the_frame(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", program]
    checked = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
