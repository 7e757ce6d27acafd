"""Compiling the checkers' loops when they are first needed, because Numba is slow to load."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any


@cache
def compiled(function: Callable[..., Any], *helpers: Callable[..., Any]) -> Callable[..., Any]:
    """The helpers are the functions that it calls, from the same file."""
    import numba
    from numba.core.caching import FunctionCache

    class Forgetful(FunctionCache):  # type: ignore[misc]
        """Of files that cannot be read or written. The checkers may not use either family's."""

        @contextmanager
        def _guard_against_spurious_io_errors(self) -> Iterator[None]:
            try:
                yield
            except Exception:
                with suppress(OSError):
                    self.flush()

    for helper in helpers:
        numba.extending.register_jitable(forceinline=True, _nrt=False)(helper)
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):  # No writable cache folder.
        dispatcher._cache = Forgetful(function)  # noqa: SLF001
    return dispatcher
