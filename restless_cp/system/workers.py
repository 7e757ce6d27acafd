"""Worker processes, kept for a short while between calls because starting one takes a second.

They are plain subprocesses: `multiprocessing` would re-run a script with no `__main__` guard.
"""

import atexit
import contextlib
import ctypes
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from typing import TYPE_CHECKING, Any

from restless_cp.system.machine import core_count

if TYPE_CHECKING:
    import psutil

_PR_SET_PDEATHSIG = 1
_IDLE_SECONDS, _WATCH_SECONDS = 20, 0.2
_REUSED_UP_TO = 600 * 2**20
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from restless_cp.runtime.worker_main import serve; serve(int(sys.argv[1]))"
)

Replies = queue.SimpleQueue[tuple[str, Any]]

_lock = threading.Lock()
_idle: list["Worker"] = []
_alive: set["Worker"] = set()


def _is_descendant(parent: int) -> bool:
    """A launcher may stand between, as in a virtual environment on Windows."""
    import psutil

    return any(each.pid == parent for each in psutil.Process().parents())


def _watch(parent: int) -> None:
    while _is_descendant(parent):
        time.sleep(_WATCH_SECONDS)
    os._exit(0)


def end_with_parent(parent: int) -> None:
    """CaDiCaL holds the GIL, so the kernel does this where it can, and else a thread."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == parent:
            return
        if not _is_descendant(parent):  # It died before the call above.
            os._exit(0)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _cause_of_death(status: int) -> str:
    if status >= 0:
        return f"crashed: the worker exited with status {status}"
    return f"crashed: the worker was killed by signal {-status} ({signal.strsignal(-status)})"


class Worker:
    """A process, and the thread that starts it, talks to it and reaps it.

    Linux ends the process when that thread ends, however the parent dies.
    """

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[tuple[Any, Replies] | None] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._solver: psutil.Process | None = None  # Not `_process`, if that is a launcher.
        self._killed = False
        self._thread = threading.Thread(target=self._attend, daemon=True, name="restless-worker")
        _alive.add(self)
        self._thread.start()

    def submit(self, call: object, replies: Replies) -> None:
        self._calls.put((call, replies))

    def _attend(self) -> None:
        while job := self._next_job():
            call, replies = job
            try:
                self._exchange(call, replies)
            except Exception as error:
                lost = isinstance(error, EOFError | BrokenPipeError | pickle.UnpicklingError)
                status = self._reap(patience=1 if lost else 0)
                cause = _cause_of_death(status) if lost else f"crashed: {error}"
                replies.put(("halt", cause))
                break
            del job, call
        self._reap(patience=0)
        _alive.discard(self)

    def _next_job(self) -> tuple[Any, Replies] | None:
        while True:
            try:
                return self._calls.get(timeout=_IDLE_SECONDS)
            except queue.Empty:
                with _lock:
                    if self in _idle:
                        _idle.remove(self)
                        return None

    def _exchange(self, call: object, replies: Replies) -> None:
        import psutil

        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the parent, which ends its workers.
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
        if self._killed:
            self._process.kill()
        assert self._process.stdin
        assert self._process.stdout
        pickle.dump(call, self._process.stdin, pickle.HIGHEST_PROTOCOL)
        self._process.stdin.flush()
        kind = ""
        while kind not in ("done", "halt"):
            kind, value = pickle.load(self._process.stdout)
            if kind == "pid":
                self._solver = psutil.Process(value)
            else:
                replies.put((kind, value))

    def _end_processes(self) -> None:
        if self._process is not None:
            if self._solver and self._solver.pid != self._process.pid:
                import psutil

                with contextlib.suppress(psutil.Error):
                    self._solver.kill()
            self._process.kill()

    def _reap(self, patience: float) -> int:
        self._killed = True
        if self._process is None:
            return 0
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._end_processes()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()
        return self._process.wait()

    def running(self) -> bool:
        return not self._killed and self._process is not None and self._process.poll() is None

    def memory(self) -> int:
        """Resident bytes."""
        import psutil

        try:
            return self._solver.memory_info().rss if self._solver else 0
        except psutil.Error:
            return 0

    def kill(self) -> None:
        self._killed = True
        self._calls.put(None)
        self._end_processes()
        self._thread.join(0.5)


def acquire(memory: int) -> Worker:
    """A worker that is not already near this many bytes."""
    while True:
        with _lock:
            if not _idle:
                return Worker()
            worker = _idle.pop()
        if worker.running() and worker.memory() < 0.75 * memory:
            return worker
        worker.kill()


def release(worker: Worker) -> None:
    """Keep a worker whose call has ended, unless it is broken, bloated or one too many."""
    if worker.running() and worker.memory() < _REUSED_UP_TO:
        with _lock:
            if len(_idle) < max(core_count(), 8):
                _idle.append(worker)
                return
    worker.kill()


def _kill(workers: list[Worker]) -> None:
    for worker in workers:
        worker.kill()


def end_idle() -> None:
    with _lock:
        workers = [_idle.pop() for _ in range(len(_idle))]
    _kill(workers)


@atexit.register
def end_all() -> None:
    end_idle()
    _kill(list(_alive))


def _forget_parents_workers() -> None:
    global _lock
    _lock = threading.Lock()
    _idle.clear()
    _alive.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_parents_workers)
