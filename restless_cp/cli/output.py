"""Results on stdout, notes on stderr, and the exit statuses."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, ParamSpec

from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.errors import InputError, import_extra, printable, quoted
from restless_cp.storage import documents
from restless_cp.writing import cannot_write, try_writing, write_text, writing

Parameters = ParamSpec("Parameters")

_INPUTS = (
    "file",
    "queries",
    "delta_file",
    "terminals_file",
    "undeletable_file",
    "inputs",
    "cases",
    "groups",
)
_PICTURES = ("png", "svg", "pdf", "jpg", "jpeg", "eps", "webp")


class Exit(IntEnum):
    ANSWERED = 0
    INVALID = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    DISAGREED = 4
    INTERRUPTED = 130


def exit_status(reasons: Iterable[str | None], is_open: bool) -> Exit:
    if any((reason or "").startswith(INVALID_WITNESS) for reason in reasons):
        return Exit.DISAGREED
    return Exit.UNKNOWN if is_open else Exit.ANSWERED


def note(message: object, *more_lines: str) -> None:
    """A note that nobody can read must not cost the answer."""
    lines = f"restless: {printable(message)}", *map(printable, more_lines)
    with suppress(OSError):
        print(*lines, sep="\n", file=sys.stderr, flush=True)


def emit(file: str | None, pieces: Iterable[str]) -> None:
    if file not in (None, "-"):
        return write_text(file, pieces)
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write("standard output", error) from None


def show(arguments: argparse.Namespace, value: object, text: Callable[[], str]) -> None:
    emit(None, [documents.dumps(value) if arguments.json else text(), "\n"])


class Delivery(AbstractContextManager["Delivery"]):
    """Once an answer is computed, an output that fails must not cost the others.

    Save first and print last, since a reader may stall. The failure is raised on leaving.
    """

    def __init__(self) -> None:
        self._failures: list[Exception] = []

    def attempt(
        self,
        output: Callable[Parameters, object],
        *words: Parameters.args,
        **named: Parameters.kwargs,
    ) -> bool:
        try:
            output(*words, **named)
        except Exception as error:
            self._failures.append(error)
            return False
        return True

    def result(
        self, file: str | None, pieces: Callable[[], Iterable[str]], *others: Callable[[], object]
    ) -> None:
        """The result goes to its file, or to stdout if there is none or that fails."""
        is_saved = file not in (None, "-") and self.attempt(emit, file, pieces())
        for output in others:
            self.attempt(output)
        if not is_saved:
            self.attempt(emit, None, pieces())

    def __exit__(self, kind: object, *_: object) -> None:
        faults = [error for error in self._failures if not isinstance(error, BrokenPipeError)]
        for error in faults if kind else faults[:-1]:
            note(f"error: {error}")
        if self._failures and not kind:
            raise (faults or self._failures)[-1]


def require_writable(
    arguments: argparse.Namespace, *files: str | Path | None, appending: bool = False
) -> None:
    """Fail before the work and not after it, and never replace an input."""
    given = [getattr(arguments, name, None) for name in _INPUTS]
    inputs = [
        Path(p) for each in given if each for p in (each if isinstance(each, list) else [each])
    ]
    targets = [Path(file) for file in files if file not in (None, "-") and file]
    for path in targets:
        if path.is_dir() or not path.resolve().parent.is_dir():
            cause = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise InputError(f"cannot write {printable(path)}: {cause}")
        if path.is_file() and any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(
                f"{printable(path)} is an input of this command; write to another file"
            )
        if not (appending and path.is_file() and os.access(path, os.W_OK)):
            try_writing(path)
    if len({path.resolve() for path in targets}) < len(targets):
        raise InputError("two outputs of this command have the same file name")


def picture_format(file: str) -> str:
    import_extra("matplotlib", "plot")
    if (form := Path(file).suffix[1:].lower()) not in _PICTURES:
        raise InputError(f"the picture {quoted(file)} must end in one of {', '.join(_PICTURES)}")
    return form


def save_picture(file: str, draw: Callable[[Any], Any], height: float = 4.5) -> None:
    figure = import_extra("matplotlib.figure", "plot").Figure((9, height), layout="constrained")
    draw(figure.subplots())
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(file), dpi=130)
    with writing(file) as stream:
        stream.write(picture.getvalue())
