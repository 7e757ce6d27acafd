"""The library's errors and warnings, and how users' text appears in them."""

import importlib
from numbers import Integral
from types import ModuleType


class InputError(ValueError):
    """A file, graph or query cannot be used. The message names the cause."""


class BadValue(InputError):
    """An error about one entry of a column. Whoever knows the column says where that is."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(index, message)
        self.index, self.message = index, message

    def __str__(self) -> str:
        return self.message


class InputWarning(UserWarning):
    """The input was read under an assumption that the message states."""


def printable(value: object) -> str:
    """Text that a terminal shows and does not obey: control characters are spelled out."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    """A value as a message shows it: short, and in quotes if it is text."""
    text = printable(repr(value) if isinstance(value, str | tuple) else value)
    return text if len(text) <= 80 else text[:77] + "..."


def is_missing(value: object) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas' NA refuses to be a truth value.
        return True


def whole_number(value: object, name: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(
            f"{name} must be a whole number from {least} up, but it is {quoted(value)}"
        )
    return int(value)


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module.partition('.')[0]}; in the restless-cp checkout, "
            f'run: pip install ".[{extra}]"'
        ) from error
