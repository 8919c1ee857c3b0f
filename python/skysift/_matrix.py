"""A short cut for the commonest call: a NumPy array of two dimensions, a sense and no option."""

from __future__ import annotations

import sys
from typing import Any

_MAXIMISES = {"min": False, "max": True}


def directions(table: Any, sense: object) -> list[bool] | None:
    """Whether each column is maximised, if the short cut applies."""
    numpy = sys.modules.get("numpy")
    if numpy is None or type(table) is not numpy.ndarray or table.ndim != 2:
        return None
    if sense is None:
        return [False] * int(table.shape[1])
    words = [sense] * table.shape[1] if isinstance(sense, str) else sense
    if not isinstance(words, list | tuple):
        return None
    try:
        return [_MAXIMISES[word] for word in words]
    except (KeyError, TypeError):
        # The long way takes other spellings, and says what is wrong with the rest.
        return None
