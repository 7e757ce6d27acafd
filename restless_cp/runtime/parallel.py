"""Many independent jobs, on this machine's cores or on a Dask cluster."""

import math
import pickle
import statistics
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from restless_cp.errors import InputError, import_extra, printable, whole_number
from restless_cp.runtime.forks import on_forks
from restless_cp.runtime.limits import POLL_SECONDS, Cancel
from restless_cp.system.machine import core_count

if TYPE_CHECKING:
    import distributed

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

Cluster: TypeAlias = "distributed.Client | str | None"
"""A Dask client, or the address of a scheduler."""

_SHORT_JOB, _WORTH_FORKING = 0.5, 0.05  # Seconds: of a usual job, and of all that are left.
_CONNECT_SECONDS = 10
_QUEUED_ON_CLUSTER = 2000


def _on_threads(
    job: Callable[[Shared, Item, Cancel], Answer],
    shared: Shared,
    items: deque[Item],
    jobs: int,
    may_fork: bool,
) -> Iterator[Answer]:
    """Threads share the graph, and the kernels run without the GIL.

    With `may_fork`, it leaves the remaining items once they seem short and many.
    """
    cancelled, seconds = threading.Event(), deque[float](maxlen=4 * jobs)

    def timed(item: Item) -> Answer:
        started, answer = time.monotonic(), job(shared, item, (cancelled,))
        seconds.append(time.monotonic() - started)
        return answer

    running: set[Future[Answer]] = set()
    draining_until = 0.0  # A copy would inherit any lock that a running job holds.
    with ThreadPoolExecutor(jobs, "restless-job") as pool:
        try:
            while items or running:
                usual = statistics.median(seconds.copy()) if len(seconds) >= 2 * jobs else math.inf
                if (
                    may_fork
                    and usual < _SHORT_JOB
                    and usual * len(items) > _WORTH_FORKING + 4 * usual
                ):
                    draining_until = time.monotonic() + _WORTH_FORKING + 3 * usual
                    seconds.clear()
                if time.monotonic() >= draining_until:
                    while items and len(running) < jobs + (not may_fork) * jobs:
                        running.add(pool.submit(timed, items.popleft()))
                elif not running:
                    return
                done, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
                yield from (future.result() for future in done)
        finally:
            cancelled.set()


def _on_this_machine(
    job: Callable[[Shared, Item, Cancel], Answer],
    shared: Shared,
    items: deque[Item],
    jobs: int,
    may_fork: bool,
) -> Iterator[Answer]:
    if jobs == 1 or len(items) == 1:
        yield from (job(shared, item, ()) for item in items)
        return
    yield from _on_threads(job, shared, items, jobs, may_fork and sys.platform == "linux")
    if left := dict(enumerate(items)):
        with closing(
            on_forks(lambda index: job(shared, left[index], ()), len(left), jobs)
        ) as answers:
            for index, answer in answers:
                del left[index]
                yield answer
        yield from _on_threads(job, shared, deque(left.values()), jobs, may_fork=False)


def _on_cluster(
    job: Callable[[Shared, Item, Cancel], Answer],
    shared: Shared,
    items: Iterator[Item],
    client: Any,
) -> Iterator[Answer]:
    dask = import_extra("distributed", "dask")
    with ExitStack() as stack:
        if isinstance(client, str):
            try:
                client = stack.enter_context(
                    dask.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach the Dask scheduler: {printable(error)}") from None
        # As a task's result, the graph goes to each worker once and, unlike scattered data, can
        # be made again after the workers that held it have died.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            remote = client.submit(pickle.loads, pickle.dumps(shared), pure=False)

        pending: set[Any] = set()

        def submit(item: Item) -> Any:
            future = client.submit(_unpickled_job, job, remote, pickle.dumps(item), pure=False)
            pending.add(future)
            return future

        @stack.callback
        def withdraw() -> None:
            with suppress(OSError, RuntimeError):  # The client may have closed.
                if pending:
                    client.cancel(list(pending))

        running = dask.as_completed(
            map(submit, islice(items, _QUEUED_ON_CLUSTER)), loop=client.loop
        )
        stack.callback(running.clear)
        for future in running:
            pending.remove(future)
            yield future.result()
            running.update([submit(item) for item in islice(items, 1)])


class _Withdrawn:
    """Dask cannot stop a task that runs. It only marks it, also when its client has died."""

    def __init__(self) -> None:
        self._worker = import_extra("distributed", "dask").get_worker()
        self._task = self._worker.state.tasks[self._worker.get_current_task()]
        self._is_set = False

    def is_set(self) -> bool:
        self._is_set |= self._task.state == "cancelled" or self._worker.status.name == "closed"
        return self._is_set


def _unpickled_job(
    job: Callable[[Shared, Item, Cancel], Answer], shared: Shared, item: bytes
) -> Answer:
    # Items travel as bytes because Dask would take a label that looks like a key for one.
    return job(shared, pickle.loads(item), (_Withdrawn(),))


def run_jobs(
    job: Callable[[Shared, Item, Cancel], Answer],
    shared: Shared,
    items: Iterable[Item],
    jobs: int | None = None,
    client: Cluster = None,
    may_fork: bool = False,
) -> Iterator[Answer]:
    """`job(shared, item, cancel)` for each item, as they finish. `client` may be an address.

    A job that `may_fork` should not use Polars, for which each copy would start a worker.
    """
    if client is not None:
        return _on_cluster(job, shared, iter(items), client)
    count = core_count() if jobs is None else whole_number(jobs, "jobs", least=1)
    return _on_this_machine(job, shared, deque(items), count, may_fork)
