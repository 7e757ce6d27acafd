"""Making a fork safe. The copy gets every lock of this process, but only one of its threads."""

import os
import sys
import threading
from typing import Any

_PATIENCE_SECONDS = 60

_stragglers: set[threading.Thread] = set()
_held: dict[int, Any] = {}  # For each thread that is forking, the compiler's lock.


def _is_new_to_a_copy() -> bool:
    """Whether `multiprocessing` made this process, which may have been before our hooks."""
    module = sys.modules.get("multiprocessing.process")
    return bool(module and module.parent_process())


_lacks_polars_threads = "polars" in sys.modules and _is_new_to_a_copy()


def lacks_polars_threads() -> bool:
    """Polars would then wait for ever."""
    return _lacks_polars_threads


def leave_running(thread: threading.Thread) -> None:
    """It has been told to stop, but may be importing or compiling. A fork waits for it."""
    _stragglers.difference_update([each for each in list(_stragglers) if not each.is_alive()])
    _stragglers.add(thread)


def _before() -> None:
    for thread in list(_stragglers):
        if thread is not threading.current_thread():
            thread.join(_PATIENCE_SECONDS)
    module = sys.modules.get("numba.core.compiler_lock")
    if lock := getattr(module, "global_compiler_lock", None):
        lock.acquire()
        _held[threading.get_ident()] = lock


def _after() -> None:
    if lock := _held.pop(threading.get_ident(), None):
        lock.release()


def _in_the_copy() -> None:
    global _lacks_polars_threads
    _lacks_polars_threads = "polars" in sys.modules
    _stragglers.clear()
    _after()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before, after_in_parent=_after, after_in_child=_in_the_copy)
