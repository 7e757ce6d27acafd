"""How the encoders' few hot loops are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _Cache(FunctionCache):  # type: ignore[misc]
    """Forgets files that cannot be read or written. `fpt` has its own, to stay independent."""

    @contextmanager
    def _guard_against_spurious_io_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            with suppress(OSError):
                self.flush()


def compiled(function: Function) -> Function:
    dispatcher = numba.njit(nogil=True)(function)
    with suppress(RuntimeError):  # No writable cache folder.
        dispatcher._cache = _Cache(function)  # noqa: SLF001
    return cast(Function, dispatcher)
