"""Other people's path solvers, as a Python callable or a command."""

import inspect
import math
import os
import shlex
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from restless_cp.checkers.paths import check_hops
from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.errors import InputError, printable, quoted
from restless_cp.fuzzing.cases import FIRST_FEATURES, WIDER_FEATURES
from restless_cp.graph import graph_from
from restless_cp.paths.solve import PathQuestion
from restless_cp.runtime.limits import OUT_OF_TIME, POLL_SECONDS, Limits
from restless_cp.saving.manifest import query_of
from restless_cp.storage import documents
from restless_cp.storage.manifests import Entry

Solver = Callable[..., Any] | str
NAME = "your solver"

_NOT_KEYWORDS = {"directed", "travel", "vertex_delta"}


def default_features(solver: Solver) -> set[str]:
    """All that a decision can show, less the keywords that a callable does not take.

    A solver that takes anything may have been written for the first release, so it gets that model.
    """
    features = set(FIRST_FEATURES) - {"objective"}
    if isinstance(solver, str):
        return features
    parameters = inspect.signature(solver).parameters
    named = set(WIDER_FEATURES) & set(parameters) - {"lasting"}
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return features | named
    return features & (_NOT_KEYWORDS | set(parameters)) | named


def _run_command(command: str, entry: Entry, limits: Limits) -> str:
    """The first word that the command prints about the entry, which it gets as a JSON file."""
    import psutil

    with tempfile.TemporaryDirectory() as folder:
        file, output = Path(folder, "instance.json"), Path(folder, "output")
        file.write_text(documents.dumps(entry))
        try:
            words = shlex.split(
                command if "{}" in command else command + " {}", posix=os.name == "posix"
            )
            with output.open("wb") as stream:
                arguments = [word.replace("{}", str(file)) for word in words]
                process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=stream)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot run the solver {quoted(command)}: {printable(error)}"
            ) from None
        try:
            while process.poll() is None and not limits.expired():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL_SECONDS)
        finally:
            if is_late := process.poll() is None:
                with suppress(psutil.Error):
                    for child in psutil.Process(process.pid).children(recursive=True):
                        child.kill()
                process.kill()
                process.wait()
        if is_late:
            return "unknown"
        with output.open(errors="replace") as printed:
            return next(
                iter(printed.read(4096).split()), f"nothing, with exit status {process.returncode}"
            )


def ask(solver: Solver, entry: Entry, question: PathQuestion, limits: Limits) -> Outcome:
    """The solver's answer. A path is checked, and a crash counts against it."""
    if isinstance(solver, str):
        answer: Any = _run_command(solver, entry, limits)
    else:
        query = query_of(entry)
        if "strict" in inspect.signature(solver).parameters:
            query.setdefault("strict", False)
        try:
            answer = solver(
                graph_from(question.query.network),
                query.pop("source"),
                query.pop("target"),
                **query,
            )
        except Exception as error:
            return Outcome(
                NAME, reason=f"{INVALID_WITNESS}: it raised {type(error).__name__}: {error}"
            )
    if hasattr(answer, "status"):
        answer = getattr(answer, "path", None) or answer.status
    if isinstance(answer, list | tuple):
        if not (check := check_hops(question.query, answer)):
            return Outcome(NAME, reason=f"{INVALID_WITNESS}: {check.message}")
        answer = True
    word = {"true": "yes", "false": "no", "none": "no"}.get(
        str(answer).lower(), str(answer).lower()
    )
    outcomes = {
        "yes": Outcome(NAME, 0, 0, witness=[]),
        "no": Outcome(NAME, lower=math.inf),
        "unknown": Outcome(NAME, reason=OUT_OF_TIME),
    }
    return outcomes.get(
        word, Outcome(NAME, reason=f"{INVALID_WITNESS}: it answered {quoted(answer)}")
    )
