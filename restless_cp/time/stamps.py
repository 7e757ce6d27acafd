"""Columns of times, turned into ticks and a clock."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.time import values
from restless_cp.time.clock import MAX_SPAN, Clock
from restless_cp.time.values import Kind

_EXACT_FLOATS = 10**15  # Below this, distinct decimals are distinct floats.


class Stamps(NamedTuple):
    clock: Clock
    ticks: Array


def _too_wide(step: Fraction) -> InputError:
    return InputError(
        f"the times span more than 2^62 steps of {values.as_decimal(step)}; "
        "round them, or look for a wrong one"
    )


def from_counts(counts: Array, clock: Clock) -> Stamps:
    """Stamps from integers that count the clock's steps."""
    low, high = (int(counts.min()), int(counts.max())) if len(counts) else (0, 0)
    if high - low > MAX_SPAN:
        raise _too_wide(clock.step)
    if counts.dtype.kind == "i":
        counts = counts.astype(np.int64, copy=False)
    return Stamps(replace(clock, origin=low), (counts - low).astype(np.int64, copy=False))


def from_fractions(times: Sequence[Fraction], clock: Clock) -> Stamps:
    """Stamps from exact times, on the coarsest decimal grid (if any) that holds them all."""
    denominator = math.lcm(*{time.denominator for time in times})
    counts = [time.numerator * (denominator // time.denominator) for time in times]
    span = Fraction(max(counts, default=0) - min(counts, default=0), denominator)
    if span * denominator <= MAX_SPAN:
        return from_counts(np.array(counts, object), replace(clock, step=Fraction(1, denominator)))
    # Printed floats of mixed size need more than 62 bits between them, but nobody meant the
    # digits that go: they are below the precision of a float as large as the span.
    if clock.kind is not Kind.NUMBER or span > _EXACT_FLOATS or not all(map(_is_float, times)):
        raise _too_wide(Fraction(1, denominator))
    step = Fraction(1, 10 ** (len(str(int(MAX_SPAN // 2 / span))) - 1))
    counts = [round(time / step) for time in times]
    if len(set(counts)) < len(set(times)):
        raise _too_wide(Fraction(1, denominator))
    stamps = from_counts(np.array(counts, object), replace(clock, step=step, rounded=True))
    floats = dict(zip(stamps.ticks.tolist(), map(float, times), strict=True))
    return stamps._replace(clock=replace(stamps.clock, style="float", written=floats))


def _is_float(time: Fraction) -> bool:
    """Whether a time may be a printed float: %r, %.17g and %.18e all give one."""
    return (
        isinstance(digits := values.as_decimal(time), Decimal) and len(digits.as_tuple()[1]) <= 19
    )


def _style(times: Sequence[Any]) -> str:
    types = set(map(type, times))
    if all(issubclass(kind, date) and not issubclass(kind, datetime) for kind in types):
        return "date"
    if any(issubclass(kind, float | np.floating) for kind in types):
        return "float"
    return "int" if all(issubclass(kind, int | np.integer) for kind in types) else "decimal"


def from_objects(times: Sequence[Any]) -> Stamps:
    if set(map(type, times)) <= {int}:
        return from_counts(np.array(times, object), Clock())
    kinds, exact = [], []
    for index, time in enumerate(times):
        try:
            kind, value = values.exact(time)
        except InputError as error:
            raise BadValue(index, str(error)) from None
        kinds.append(kind)
        exact.append(value)
        if kind is not kinds[0]:
            raise BadValue(index, f"{quoted(time)} is a {kind}, but the first time is a {kinds[0]}")
    clock, ticks = from_fractions(exact, Clock(kinds[0], style=_style(times)))
    return Stamps(replace(clock, written=dict(zip(ticks.tolist(), times, strict=True))), ticks)


def from_floats(times: Array) -> Stamps:
    if not (finite := np.isfinite(times)).all():
        index = int(np.argmin(finite))
        raise BadValue(index, f"{times[index]} is not a time")
    if times.dtype != np.float64:
        times = times.astype(str).astype(np.float64)
    largest = float(np.abs(times).max(initial=0))
    for digits in range(16):
        if largest * 10**digits >= _EXACT_FLOATS:
            break
        counts = np.rint(times * 10**digits)
        if (counts / 10**digits == times).all():
            clock = Clock(step=Fraction(1, 10**digits), style="float")
            return from_counts(counts.astype(np.int64), clock)
    distinct, place = np.unique(times, return_inverse=True)
    clock, ticks = from_objects(distinct.tolist())
    return Stamps(clock, ticks[place])


def from_numpy_times(times: Array) -> Stamps:
    """Stamps from datetime64 or timedelta64 values."""
    if (missing := np.isnat(times)).any():
        raise BadValue(int(np.argmax(missing)), "the time is missing")
    if times.dtype.kind == "M" and values.numpy_step(times.dtype) is None:
        times = times.astype("datetime64[D]")
    if (step := values.numpy_step(times.dtype)) is None:
        raise InputError(f"times of type {times.dtype} have no fixed length")
    kind = Kind.LOCAL if times.dtype.kind == "M" else Kind.ELAPSED
    counts = times.view(np.int64)
    while step < 1 and not (counts % 1000).any():
        counts, step = counts // 1000, step * 1000
    return from_counts(counts, Clock(kind, step, style="date" if step >= 86400 else "datetime"))
