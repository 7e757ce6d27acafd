"""Parsing the command line, and turning whatever happens into an exit status."""

import argparse
import logging
import os
import platform
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import restless_cp
from restless_cp.cli import (
    batch,
    export,
    feedback,
    fuzz,
    generate,
    info,
    path,
    portfolio,
    reach,
    routes,
    separator,
    trace,
    verify,
)
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, note
from restless_cp.errors import InputError, printable
from restless_cp.runtime.limits import Halt
from restless_cp.system import workers

_EPILOG = (
    "Exit status: 0 answered, 1 a saved answer is invalid, 2 bad input or usage, 3 unknown, "
    "4 engines disagree, 130 interrupted."
)
_BROKEN_PIPE = 141  # What a shell reports for a program that SIGPIPE has ended.


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(
            Exit.BAD_INPUT, f"{self.prog}: error: {printable(message)}\nsee '{self.prog} --help'\n"
        )


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        libraries = ("numpy", "numba", "networkx", "polars", "ortools", "python-sat")
        print(f"restless-cp {restless_cp.__version__}")
        print(f"Python {platform.python_version()} on {platform.platform()}")
        print(", ".join(f"{name} {version(name)}" for name in libraries))
        parser.exit()


class _NoteOnce(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            note(message)


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="restless",
        description="Exact restless temporal paths and feedback vertex sets.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show what a bug report needs")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def add(
        name: str,
        summary: str,
        configure: Callable[[Parser], None],
        run: Callable[[Arguments], Exit],
    ) -> None:
        command = commands.add_parser(name, help=summary, description=summary, epilog=_EPILOG)
        command.set_defaults(run=run)
        configure(command)
        if name not in ("generate", "export"):
            command.add_argument("--json", action="store_true", help="print the result as JSON")

    questions = path, reach, routes, separator, trace, batch, feedback
    for module in (*questions, portfolio, info, verify, generate, export, fuzz):
        if module is feedback:
            for problem, summary in feedback.SUMMARIES.items():
                add(problem, summary, partial(feedback.configure, problem), feedback.run)
        else:
            add(module.__name__.rpartition(".")[2], module.SUMMARY, module.configure, module.run)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    log, handler = logging.getLogger("fpt"), _NoteOnce()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(message)
            arguments = make_parser().parse_args(words)
            status = arguments.run(arguments)
        sys.stdout.flush()
        return int(status)
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        note("interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        return _BROKEN_PIPE
    except (InputError, OSError, ImportError) as error:
        first, *others = str(error).split("\n") if isinstance(error, InputError) else [error]
        note(f"error: {first}", *map(str, others))
        return Exit.BAD_INPUT
    except (MemoryError, Halt) as error:
        kind = "" if isinstance(error, Halt) else "memory: "
        note(f"unknown: {kind}{str(error) or 'an allocation failed'}")
        return Exit.UNKNOWN
    finally:
        log.removeHandler(handler)


def _open_closed_streams() -> None:
    """On the null device, in order, or the next file to be opened would take their number."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115  It stays open.


def run() -> NoReturn:
    """The console script."""
    _open_closed_streams()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    status = main()
    with suppress(OSError, KeyboardInterrupt):
        workers.end_all()
        sys.stdout.flush()
        sys.stderr.flush()
    # A normal exit would wait for a thread that was cut off while compiling.
    os._exit(status)
