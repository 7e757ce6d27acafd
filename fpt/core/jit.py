"""How kernels are compiled, cached and stopped."""

import logging
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from fpt.core.types import Array, Stopped

Function = TypeVar("Function", bound=Callable[..., Any])

as_int: Any = np.int64
"""Widens an array entry in a kernel, so that its callees are compiled for one type only."""

unsigned: Any = np.uint64
"""Marks an index in a hot loop as not negative, which spares the code that wraps it round."""


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells whoever follows the log why this run is slow. A cache hit raises no event."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("fpt."):
            logging.getLogger("fpt").info("compiling the kernels; later runs start faster")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


@cache
def _fingerprint(module: str) -> int:
    """Checksum of a module and of the modules of this package that it imports from."""
    namespace = vars(sys.modules[module])
    homes = {getattr(value, "__module__", None) for value in namespace.values()}
    checksum = zlib.crc32(Path(namespace["__file__"]).read_bytes())
    for home in sorted(home for home in homes if isinstance(home, str) and home != module):
        if home.startswith("fpt."):
            checksum = zlib.crc32(str(_fingerprint(home)).encode(), checksum)
    return checksum


class _Cache(FunctionCache):  # type: ignore[misc]
    """Files that cannot be read or written are forgotten, so Numba compiles afresh."""

    @contextmanager
    def _guard_against_spurious_io_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            with suppress(OSError):
                self.flush()


def _compiled(function: Function, **options: bool) -> Function:
    # Numba keeps a cached caller when only a callee in another file has changed. The cache
    # file is named after the function, so a fingerprint in the name rules that out.
    function.__qualname__ += f"_{_fingerprint(function.__module__):08x}"
    compiler = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    compiled = compiler(function)
    with suppress(RuntimeError):  # No writable cache folder.
        compiled._cache = _Cache(function)  # noqa: SLF001
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile with Numba, without the GIL, and cache on disk wherever that is possible."""
    return _compiled(function, _nrt=True)


def lean(function: Function) -> Function:
    """A kernel that makes no array. It counts no references, so its helpers cost nothing."""
    return _compiled(function, _nrt=False)


def inline(function: Function) -> Function:
    """A helper that makes no array, and is compiled into each kernel that calls it."""
    compiler = numba.njit(
        forceinline=True,
        error_model="numpy",
        no_cfunc_wrapper=True,
        no_cpython_wrapper=True,
        _nrt=False,
    )
    return cast(Function, compiler(function))


@intrinsic
def _read_flag(_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), generate


@inline
def stopped(stop: Array) -> bool:
    """Poll the stop flag. The load is atomic, so it cannot be hoisted out of a loop."""
    return bool(_read_flag(stop) != 0)  # type: ignore[call-arg]


def new_flag() -> Array:
    """A stop flag. Another thread sets its one element to end a computation."""
    return np.zeros(1, np.uint8)


def raise_if_stopped(stop: Array) -> None:
    """Call after each kernel: what a stopped kernel returns is incomplete."""
    if stop[0]:
        raise Stopped
