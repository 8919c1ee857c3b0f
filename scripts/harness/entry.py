"""What the scripts' command lines have in common."""

import argparse
import math
import sys
from collections.abc import Callable, Collection
from typing import NoReturn

from harness.process import BenchmarkError


def names_among(known: Collection[str]) -> Callable[[str], list[str]]:
    """An argument type for a list of names with commas between them."""

    def parse(text: str) -> list[str]:
        for name in text.split(","):
            if name not in known:
                raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(known)}")
        return text.split(",")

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
