"""Compiling the checkers' loops. A short check runs as plain Python and never loads Numba."""

from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    import numba

    try:
        return numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True)(function)
    except RuntimeError:  # No writable cache folder.
        return numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
