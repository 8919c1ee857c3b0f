"""Notices as warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from ._native import Notice


class SkysiftWarning(UserWarning):
    """Something that is no error but should be known, such as how many rows were skipped.

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", skysift.SkysiftWarning)
    ...     skysift.skyline([[1, 2], [None, 1]], min=[0, 1])
    [[1, 2]]
    """


def warn(notices: Iterable[Notice]) -> None:
    """Issues each notice as a warning about the line that called into this package."""
    for notice in notices:
        frame: FrameType | None = sys._getframe()
        level = 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        try:
            warnings.warn(notice.text, SkysiftWarning, stacklevel=level)
        except SkysiftWarning:
            # A filter turned the warning into an error. Rows that the caller's own conditions or
            # quotas left out are no fault of the table, so they never cost the answer.
            if notice.kind != "RowsLeftOut" or frame is None:
                raise
            warnings.showwarning(
                notice.text, SkysiftWarning, frame.f_code.co_filename, frame.f_lineno
            )
