"""Compiling the checkers' loops when they are first needed, because Numba is slow to load."""

from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def compiled(function: Callable[..., Any], *helpers: Callable[..., Any]) -> Callable[..., Any]:
    """The helpers are the functions that it calls, from the same file."""
    import numba

    for helper in helpers:
        numba.extending.register_jitable(forceinline=True, _nrt=False)(helper)
    try:
        return numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True)(function)
    except RuntimeError:  # No writable cache folder.
        return numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
