"""The program of a worker process: it runs pickled calls from stdin until that closes."""

import logging
import os
import pickle
import sys
import threading
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

from restless_cp.runtime.limits import Control, run_guarded
from restless_cp.system.workers import end_with_parent


def _import_own_encoders() -> None:
    """A worker runs no code of the user's, so their own `encoders.py` need not get in the way."""
    spec = PathFinder.find_spec("encoders", [str(Path(__file__).parents[2])])
    if spec is not None and spec.loader is not None:
        sys.modules["encoders"] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules["encoders"])


def serve(parent: int) -> None:
    end_with_parent(parent)
    _import_own_encoders()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must stay out of the replies.
    sending = threading.Lock()

    def send(message: tuple[str, Any]) -> None:
        with sending:
            pickle.dump(message, replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(("log", record.getMessage()))

    send(("pid", os.getpid()))
    logging.getLogger("fpt").addHandler(Forward())
    logging.getLogger("fpt").setLevel(logging.INFO)
    while True:
        try:
            function, argument, (seed, threads, seconds) = pickle.load(sys.stdin.buffer)
        except EOFError:
            os._exit(0)
        control = Control(seed, threads, seconds, lambda progress: send(("report", progress)))
        send(run_guarded(function, argument, control))
        del argument
