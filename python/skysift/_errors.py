"""The class of every error of the engine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


class SkysiftError(Exception):
    """An error of the engine. Each is also of a built-in class, such as `ValueError` or `OSError`.

    A field that does not apply is `None`.

    >>> import skysift
    >>> try:
    ...     skysift.skyline([[1, 2], [None, 3]], min=[0, 1], missing="error")
    ... except skysift.SkysiftError as error:
    ...     error.position, error.column, error.options
    (1, 'x0', ['missing'])
    """

    #: The file or store at fault.
    file: str | None = None
    #: The line of that file, from 1.
    line: int | None = None
    #: The row's position in the table, from 0.
    position: int | None = None
    #: The column's name.
    column: str | None = None
    #: The value at fault, as text.
    value: str | None = None
    #: The keywords that the message names: those at fault, and those that would help.
    options: Sequence[str] = ()


_CLASSES: dict[type[Exception], type[SkysiftError]] = {}


def _class_of(builtin: type[Exception]) -> type[SkysiftError]:
    """The class that is both a `SkysiftError` and `builtin`, and goes by the latter's name."""

    def reduce(self: SkysiftError) -> tuple[Any, ...]:
        # Pickle could not find this class by its name.
        return error, (builtin, str(self)), vars(self)

    namespace = {"__module__": "skysift", "__reduce__": reduce}
    # The built-in class comes first, as `OSError` and `MemoryError` make their own instances.
    return type(builtin.__name__, (builtin, SkysiftError), namespace)


def error(builtin: type[Exception], message: str, **fields: object) -> SkysiftError:
    """An error of a built-in class that is a `SkysiftError` too."""
    if builtin not in _CLASSES:
        _CLASSES[builtin] = _class_of(builtin)
    exception = _CLASSES[builtin](message)
    vars(exception).update(fields)
    return exception
