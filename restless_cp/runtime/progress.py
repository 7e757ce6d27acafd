"""Progress on a terminal, once the work has taken a second. A pipe gets nothing."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

Item = TypeVar("Item")


@contextmanager
def _bar(wanted: bool, **settings: Any) -> Iterator[Callable[[], Any]]:
    """Gives the function that counts a step. The clock moves on between steps too."""
    if not wanted or sys.stderr is None or not sys.stderr.isatty():
        yield lambda: None
        return
    from tqdm import tqdm

    finished = threading.Event()
    with tqdm(delay=1, leave=False, miniters=0, **settings) as bar:

        def tick() -> None:
            while not finished.wait(0.5):
                bar.update(0)

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar.update
        finally:
            finished.set()
            ticker.join()


def with_progress(
    items: Iterable[Item], total: int | None, unit: str, wanted: bool = True
) -> Iterator[Item]:
    with _bar(wanted, total=total, unit=unit, smoothing=0) as step:
        for item in items:
            step()
            yield item


def solving() -> AbstractContextManager[object]:
    """A context for work that has no steps to count."""
    return _bar(True, bar_format="solving: {elapsed} (Ctrl-C stops)")
