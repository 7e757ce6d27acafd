"""Many independent jobs, on this machine's cores or on a Dask cluster."""

import pickle
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from restless_cp.errors import InputError, import_extra, printable, whole_number
from restless_cp.runtime.limits import POLL_SECONDS, core_count

if TYPE_CHECKING:
    import distributed

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")
Cancel = tuple[threading.Event, ...]

Cluster: TypeAlias = "distributed.Client | str | None"
"""A Dask client, or the address of a scheduler."""

_CONNECT_SECONDS = 10
_QUEUED_ON_CLUSTER = 2000


def _on_threads(
    job: Callable[[Shared, Item, Cancel], Answer], shared: Shared, items: Iterator[Item], jobs: int
) -> Iterator[Answer]:
    """Threads share the graph, and the kernels run without the GIL."""
    cancelled = threading.Event()
    running: set[Future[Answer]] = set()
    with ThreadPoolExecutor(jobs, "restless-job") as pool:
        try:
            while True:
                for item in islice(items, 2 * jobs - len(running)):
                    running.add(pool.submit(job, shared, item, (cancelled,)))
                if not running:
                    return
                done, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
                yield from (future.result() for future in done)
        finally:
            cancelled.set()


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

        def submit(item: Item) -> Any:
            return client.submit(_unpickled_job, job, remote, pickle.dumps(item), pure=False)

        running = dask.as_completed(
            map(submit, islice(items, _QUEUED_ON_CLUSTER)), loop=client.loop
        )
        stack.callback(running.clear)
        for future in running:
            yield future.result()
            running.update([submit(item) for item in islice(items, 1)])


def _unpickled_job(
    job: Callable[[Shared, Item, Cancel], Answer], shared: Shared, item: bytes
) -> Answer:
    # Items travel as bytes because Dask would take a label that looks like a key for one.
    return job(shared, pickle.loads(item), ())


def run_jobs(
    job: Callable[[Shared, Item, Cancel], Answer],
    shared: Shared,
    items: Iterable[Item],
    jobs: int | None = None,
    client: Cluster = None,
) -> Iterator[Answer]:
    """`job(shared, item, cancel)` for each item, as they finish. `client` may be an address."""
    if client is not None:
        return _on_cluster(job, shared, iter(items), client)
    threads = core_count() if jobs is None else whole_number(jobs, "jobs", least=1)
    return _on_threads(job, shared, iter(items), threads)
