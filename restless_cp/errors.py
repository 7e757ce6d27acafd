"""The library's errors and warnings, and how users' text appears in them."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """A file, graph or query cannot be used. The message names the cause."""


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


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module.partition('.')[0]}; in the restless-cp checkout, "
            f'run: pip install ".[{extra}]"'
        ) from error
