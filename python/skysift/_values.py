"""Single Python values, as the engine takes them."""

import operator
import sys
from typing import Any


def whole(name: str, value: Any, least: int) -> int:
    """An integer that is at least `least`."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return min(number, sys.maxsize)


def spell(value: object) -> str:
    """A value as the engine prints it, which is how it matches levels and categories."""
    text = str(value)
    if isinstance(value, str):
        return text
    return text.lower() if text in ("True", "False") else text.removesuffix(".0")
