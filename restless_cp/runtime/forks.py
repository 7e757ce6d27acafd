"""Short jobs in forked copies of this process, on Linux.

Threads would queue for the interpreter, and a fresh process takes a second to start. A copy has the
graph and the kernels at once. The pools of `multiprocessing` cost as much per job as these jobs
take, and cannot be used from within one of their own workers.
"""

import gc
import os
import pickle
import select
import signal
import struct
import threading
import time
import warnings
from collections.abc import Callable, Generator
from contextlib import ExitStack, suppress
from typing import NoReturn, TypeVar

from restless_cp.system.workers import end_with_parent

Answer = TypeVar("Answer")

_NUMBER = struct.Struct("I")
_AHEAD = 1024  # So many tickets fit in any pipe.
_PIPE_BYTES = 2**20
_GATHERING_SECONDS = 0.002  # Waking up for each answer would cost more than the answer.

# No copy may inherit the writing end of another's pipe, or that one's death would go unnoticed.
_forking = threading.Lock()


def _forget_lock() -> None:
    global _forking
    _forking = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_lock)


def _serve(job: Callable[[int], object], tickets: int, answers: int, parent: int) -> NoReturn:
    """Any failure just ends the copy. The parent then runs the job itself, and sees the error."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent.
        end_with_parent(parent)
        gc.freeze()  # The parent's garbage is not ours to finalise.
        with open(answers, "wb") as stream:
            while ticket := os.read(tickets, _NUMBER.size):
                (index,) = _NUMBER.unpack(ticket)
                data = pickle.dumps((index, job(index)), pickle.HIGHEST_PROTOCOL)
                stream.write(_NUMBER.pack(len(data)) + data)
                stream.flush()
    finally:
        os._exit(0)


def _end(process: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(process, signal.SIGKILL)
        os.waitpid(process, 0)


def _fork(job: Callable[[int], object], tickets: int, stack: ExitStack) -> int:
    """Start a copy, and give the pipe that it answers on."""
    import fcntl

    with _forking, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        (reading, writing), parent = os.pipe(), os.getpid()
        stack.callback(os.close, reading)
        try:
            with suppress(OSError):
                fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
            if not (process := os.fork()):
                _serve(job, tickets, writing, parent)
            stack.callback(_end, process)
        finally:
            os.close(writing)
    return reading


def _whole_messages(received: bytearray) -> list[bytearray]:
    messages, start = [], 0
    while (body := start + _NUMBER.size) <= len(received):
        if (end := body + _NUMBER.unpack_from(received, start)[0]) > len(received):
            break
        messages.append(received[body:end])
        start = end
    del received[:start]
    return messages


def on_forks(
    job: Callable[[int], Answer], count: int, copies: int
) -> Generator[tuple[int, Answer], None, None]:
    """`(index, job(index))` for each index below `count`, as they finish.

    If a copy cannot start or dies, this ends early, and the caller has to run the rest.
    """
    with ExitStack() as stack:
        try:
            tickets, dealing = os.pipe()
            for end in (tickets, dealing):
                stack.callback(os.close, end)
            received = {_fork(job, tickets, stack): bytearray() for _ in range(copies)}
        except OSError:
            return
        pipes, dealt, finished = select.poll(), 0, 0
        for pipe in received:
            pipes.register(pipe, select.POLLIN)
        while finished < count:
            indices = range(dealt, dealt := min(finished + _AHEAD, count))
            os.write(dealing, b"".join(map(_NUMBER.pack, indices)))
            time.sleep(_GATHERING_SECONDS)
            for pipe, _ in pipes.poll(50):
                if not (data := os.read(pipe, _PIPE_BYTES)):
                    return
                received[pipe] += data
                for message in _whole_messages(received[pipe]):
                    finished += 1
                    yield pickle.loads(message)
