"""Several computations at once, of which some may start late and any may be cancelled."""

import queue
import threading
import time
from bisect import insort
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from types import TracebackType
from typing import Generic, Self, TypeVar

from restless_cp.runtime.limits import POLL_SECONDS, Limits
from restless_cp.system import workers

Answer = TypeVar("Answer")


@dataclass
class _Lane(Generic[Answer]):
    name: str
    run: Callable[[Limits], Answer]
    due: float
    cancelled: threading.Event = field(default_factory=threading.Event)
    thread: threading.Thread | None = None


class Race(Generic[Answer]):
    """Iterate over it for `(name, answer)` as lanes finish. Leaving it cancels the rest."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._lanes: list[_Lane[Answer]] = []
        self._waiting: list[_Lane[Answer]] = []
        self._finished: queue.SimpleQueue[tuple[str, Answer] | BaseException] = queue.SimpleQueue()

    def add(self, name: str, run: Callable[[Limits], Answer], delay: float = 0) -> None:
        """The lane starts after the delay, or sooner if nothing else is running."""
        self._lanes.append(lane := _Lane(name, run, time.monotonic() + delay))
        insort(self._waiting, lane, key=lambda each: each.due)

    def cancel(self, name: str) -> None:
        for lane in self._lanes:
            if lane.name == name:
                lane.cancelled.set()

    def _run(self, lane: _Lane[Answer]) -> None:
        limits = replace(self._limits, cancelled_by=(*self._limits.cancelled_by, lane.cancelled))
        try:
            self._finished.put((lane.name, lane.run(limits)))
        except BaseException as error:
            self._finished.put(error)

    def __iter__(self) -> Iterator[tuple[str, Answer]]:
        waiting, running = self._waiting, 0
        while waiting or running:
            if waiting and (not running or waiting[0].due <= time.monotonic()):
                lane = waiting.pop(0)
                lane.thread = threading.Thread(target=self._run, args=(lane,), name="restless-lane")
                lane.thread.start()
                running += 1
                continue
            try:
                finished = self._finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(finished, BaseException):
                raise finished
            running -= 1
            yield finished

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        for lane in self._lanes:
            lane.cancelled.set()
        for lane in self._lanes:
            if lane.thread is not None and lane.thread.is_alive():
                lane.thread.join()
        if isinstance(error, KeyboardInterrupt):
            workers.end_idle()
