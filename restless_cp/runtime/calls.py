"""One call of an engine, which returns on time whatever the engine does."""

import logging
import math
import queue
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from fpt.core.types import Array
from restless_cp.runtime.limits import POLL_SECONDS, Control, Halt, Limits, run_guarded
from restless_cp.system import workers
from restless_cp.system.forking import leave_running
from restless_cp.system.machine import total_memory

Argument = TypeVar("Argument")
Answer = TypeVar("Answer")
Listener = Callable[[Any], None]

DEFAULT_MEMORY_SHARE = 0.6
"""Without a `memory_limit`, a worker may use this much of the machine's or container's memory."""


def _settings(limits: Limits) -> tuple[int, int, float | None]:
    seconds = limits.seconds_left()
    return limits.seed, limits.threads, None if seconds == math.inf else seconds


def _await(
    replies: workers.Replies, check: Callable[[], None], listener: Listener | None
) -> tuple[str, Any]:
    while True:
        try:
            kind, value = replies.get(timeout=POLL_SECONDS)
        except queue.Empty:
            kind, value = "", None
        if kind in ("done", "halt"):
            return kind, value
        if kind == "log":
            logging.getLogger("fpt").info("%s", value)
        elif kind == "report" and listener:
            listener(value)
        check()


def _in_thread(
    function: Callable[..., Any], argument: object, limits: Limits, listener: Listener | None
) -> tuple[str, Any]:
    replies: workers.Replies = queue.SimpleQueue()
    control = Control(*_settings(limits), report=lambda value: replies.put(("report", value)))
    # Not a daemon: a thread that is cut off while Numba compiles can crash the exiting process.
    thread = threading.Thread(
        target=lambda: replies.put(run_guarded(function, argument, control)), name="restless-engine"
    )
    thread.start()
    try:
        return _await(replies, limits.check, listener)
    except BaseException:
        leave_running(thread)
        raise
    finally:
        control.stop[0] = 1  # If it is still running, it ends at its next poll.


def _in_worker(
    function: Callable[..., Any], argument: object, limits: Limits, listener: Listener | None
) -> tuple[str, Any]:
    memory = limits.memory or int(total_memory() * DEFAULT_MEMORY_SHARE)
    replies: workers.Replies = queue.SimpleQueue()
    worker = workers.acquire(memory)

    def check() -> None:
        limits.check()
        if worker.memory() > memory:
            raise Halt(f"memory: the engine needed more than {memory / 10**6:,.0f} MB")

    try:
        worker.submit((function, argument, _settings(limits)), replies)
        reply = _await(replies, check, listener)
    except BaseException:
        worker.kill()
        raise
    workers.release(worker)
    return reply


def call(
    function: Callable[[Argument, Control], Answer],
    argument: Argument,
    limits: Limits,
    *,
    isolated: bool = False,
    listener: Listener | None = None,
) -> Answer:
    """`function(argument, control)`, in a thread or a worker process. Raises `Halt`."""
    limits.check()
    run = _in_worker if isolated or limits.isolated else _in_thread
    try:
        kind, value = run(function, argument, limits, listener)
    except KeyboardInterrupt:
        workers.end_idle()
        raise
    if kind == "halt":
        raise Halt(value)
    return value


def call_here(
    function: Callable[[Argument, Control], Answer],
    argument: Argument,
    limits: Limits,
    listener: Listener | None = None,
) -> Answer:
    """`call` without a thread, for work that is sure to end within some milliseconds."""
    limits.check()
    control = Control(*_settings(limits), report=listener or (lambda _: None))
    kind, value = run_guarded(function, argument, control)
    if kind == "halt":
        raise Halt(value)
    return value


def on_time(work: Callable[[Array], Answer], limits: Limits) -> Answer:
    """`work(stop)` in this process, under the time limit."""

    def run(_nothing: None, control: Control) -> Answer:
        return work(control.stop)

    return call(run, None, replace(limits, isolated=False))
