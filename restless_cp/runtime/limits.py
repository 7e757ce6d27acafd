"""The limits on a computation, and what an engine sees of them."""

import math
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from numbers import Real
from typing import Any, Protocol

import numpy as np

from fpt.core.types import Array, Stopped, TooLarge
from restless_cp.errors import InputError, quoted, whole_number
from restless_cp.keywords import LimitKeywords, filled
from restless_cp.system.machine import core_count
from restless_cp.time.values import parse_duration, parse_number


class Signal(Protocol):
    def is_set(self) -> bool: ...


Cancel = tuple[Signal, ...]

POLL_SECONDS = 0.02
OUT_OF_TIME = "time: the time limit was reached"
NOT_NEEDED = "stopped: its answer was no longer needed"


class Halt(Exception):
    """A computation ended without an answer. The message starts with the kind of reason."""


@dataclass(frozen=True)
class Limits:
    deadline: float = math.inf  # On the clock of `time.monotonic`.
    memory: int | None = None  # Bytes, for each engine.
    seed: int = 0
    threads: int = field(default_factory=core_count)
    isolated: bool = False  # Whether every engine gets a process, and not only those that must.
    cancelled_by: Cancel = ()

    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def check(self) -> None:
        if self.seconds_left() <= 0:
            raise Halt(OUT_OF_TIME)
        if any(event.is_set() for event in self.cancelled_by):
            raise Halt(NOT_NEEDED)

    def expired(self) -> bool:
        return self.seconds_left() <= 0 or any(event.is_set() for event in self.cancelled_by)

    def at_most(self, seconds: float) -> "Limits":
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))


def read_seconds(time_limit: object) -> float:
    """A time limit in seconds; None is no limit."""
    if time_limit is None:
        return math.inf
    seconds = time_limit
    if isinstance(seconds, str):
        number = parse_number(seconds)
        seconds = parse_duration(seconds) if number is None else float(number)
    elif isinstance(seconds, timedelta):
        seconds = seconds.total_seconds()
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(f"time_limit must be a number of seconds, but it is {quoted(time_limit)}")
    return float(seconds)


def _read_bytes(memory_limit: object) -> int:
    size = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d\d?)?) ?([kmgt]?)(i?)b?", str(memory_limit).lower())
    amount = size and float(size[1]) * (1024 if size[3] else 1000) ** " kmgt".index(size[2] or " ")
    if not amount or amount < 10**6:
        raise InputError(
            "memory_limit must be at least 1MB, in bytes or like 500MB or 2GB, "
            f"but it is {quoted(memory_limit)}"
        )
    return int(amount)


def make_limits(
    time_limit: object = None, memory_limit: object = None, seed: int = 0, cancel: Cancel = ()
) -> Limits:
    """Check the user's limits and start the clock."""
    memory = None if memory_limit is None else _read_bytes(memory_limit)
    deadline = time.monotonic() + read_seconds(time_limit)
    return Limits(
        deadline, memory, whole_number(seed, "seed"), core_count(), memory is not None, cancel
    )


def limits_of(keywords: Mapping[str, object], cancel: Cancel = ()) -> Limits:
    return make_limits(**filled(LimitKeywords, keywords), cancel=cancel)


@dataclass(frozen=True)
class Control:
    """What an engine is given beside its instance. It may `report` progress at any time."""

    seed: int
    threads: int
    seconds: float | None
    report: Callable[[Any], None]
    stop: Array = field(default_factory=lambda: np.zeros(1, np.uint8))


def run_guarded(
    function: Callable[..., Any], argument: object, control: Control
) -> tuple[str, Any]:
    """`("done", value)`, or `("halt", reason)`: no failure of an engine may pass for a `no`."""
    try:
        return "done", function(argument, control)
    except Halt as halt:
        return "halt", str(halt)
    except Stopped:
        return "halt", OUT_OF_TIME
    except TooLarge as error:
        return "halt", f"not applicable: {error}"
    except MemoryError as error:
        return "halt", f"memory: {error if str(error) else 'an allocation failed'}"
    except Exception as error:
        return "halt", f"crashed: {type(error).__name__}: {error}"
