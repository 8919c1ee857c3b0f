"""What the scripts' command lines have in common."""

import argparse
import fnmatch
import math
import sys
from collections.abc import Callable, Collection
from typing import NoReturn

from harness.process import BenchmarkError


def names_among(known: Collection[str]) -> Callable[[str], list[str]]:
    """An argument type for a list of names, or patterns like `cube*`, with commas between them."""

    def parse(text: str) -> list[str]:
        names = []
        for pattern in text.split(","):
            matching = fnmatch.filter(known, pattern)
            if not matching:
                raise argparse.ArgumentTypeError(f"{pattern!r} is not one of {', '.join(known)}")
            names += matching
        return names

    return parse


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return float(text)


def exit_with(main: Callable[[], int]) -> NoReturn:
    try:
        sys.exit(main())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted; the results so far are saved")
