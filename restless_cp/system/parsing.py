"""Calls that use Polars go to a worker where it could hang this process or abort it.

It hangs in a forked copy, which lacks its threads. It aborts when an allocation fails.
"""

import io
import math
import os
import queue
import sys
import warnings
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from restless_cp.system import machine, workers
from restless_cp.system.forking import lacks_polars_threads

Parameters = ParamSpec("Parameters")
Answer = TypeVar("Answer")

_MEMORY_PER_BYTE = 50  # The most that a compressed file is likely to need.
_is_the_worker = False


class _Stream(io.BytesIO):
    name: object


def _portable(source: Any) -> Any:
    """Another process cannot read our open files."""
    if isinstance(source, str) and source == "-":
        name, data = "standard input", sys.stdin.buffer.read()
    elif isinstance(source, str | Path) and str(source).startswith(("/dev/fd/", "/dev/stdin")):
        name, data = str(source), Path(source).read_bytes()
    elif hasattr(source, "read") and not hasattr(source, "columns"):
        name, data = getattr(source, "name", "the stream"), source.read()
    else:
        return source
    stream = _Stream(data.encode(errors="surrogateescape") if isinstance(data, str) else data)
    stream.name = name
    return stream


def _memory_cap(source: object) -> float:
    """The limit that reading this might meet."""
    cap = machine.container_memory()
    is_file = cap < math.inf and isinstance(source, str | Path) and os.path.isfile(source)
    is_large = is_file and os.path.getsize(str(source)) * _MEMORY_PER_BYTE > max(cap, 2**30)
    return min(machine.allocation_limit(), cap if is_large else math.inf)


def _serve(call: tuple[Any, ...], _control: object) -> tuple[Any, Exception | None, list[Any]]:
    global _is_the_worker
    _is_the_worker = True
    folder, function, arguments, keywords = call
    os.chdir(folder)
    answer = failure = None
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            answer = function(*arguments, **keywords)
        except (ValueError, TypeError) as error:
            failure = error
    return answer, failure, [warning.message for warning in caught]


def _in_worker(cap: float, *call: object) -> Any:
    replies: workers.Replies = queue.SimpleQueue()
    worker, kind = workers.acquire(sys.maxsize), ""
    try:
        worker.submit((_serve, (os.getcwd(), *call), (0, 1, None)), replies)
        while kind not in ("done", "halt"):
            kind, reply = replies.get()
    finally:
        is_reusable = kind == "done" and cap == math.inf
        (workers.release if is_reusable else workers.Worker.kill)(worker)
    if kind == "halt" and cap < math.inf:
        raise MemoryError(
            f"the input could not be read within the {cap / 10**6:,.0f} MB that ulimit or the "
            f"container allows ({reply.removeprefix('crashed: ')})"
        )
    if kind == "halt":
        raise OSError(f"the input could not be read: {reply}")
    answer, failure, notes = reply
    for note in notes:
        warnings.warn(note, stacklevel=3)
    if failure:
        raise failure
    return answer


def uses_polars(function: Callable[Parameters, Answer]) -> Callable[Parameters, Answer]:
    """Its first argument is what it parses."""
    first = function.__code__.co_varnames[0]

    @wraps(function)
    def guarded(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Answer:
        source = arguments[0] if arguments else keywords.get(first)
        cap = _memory_cap(source)
        if _is_the_worker or (cap == math.inf and not lacks_polars_threads()):
            return function(*arguments, **keywords)
        keywords.pop(first, None)
        return _in_worker(cap, guarded, (_portable(source), *arguments[1:]), keywords)

    return guarded
