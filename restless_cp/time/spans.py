"""Spans of time with a beginning and an end, in which every tick counts."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError
from restless_cp.time.clock import MAX_SPAN
from restless_cp.time.stamps import Stamps
from restless_cp.time.values import Kind

_DAY = 86400
_FINEST_DIGIT = 30


def _with_step(stamps: Stamps, step: Fraction) -> Stamps:
    clock, ticks = stamps
    if (ratio := clock.step / step) == 1:
        return stamps
    if int(ticks.max(initial=0)) * ratio > MAX_SPAN:
        raise InputError(f"the times span more than 2^62 ticks of {float(step):g}; round them")
    times, by = ratio.numerator, ratio.denominator
    offsets = clock.offsets and (clock.offsets[0] * times // by, clock.offsets[1])
    written = {tick * times // by: time for tick, time in clock.written.items()}
    clock = replace(
        clock, step=step, origin=clock.origin * times // by, offsets=offsets, written=written
    )
    return Stamps(clock, ticks * times // by)


def _decimal_step(step: Fraction) -> Fraction:
    digits = (Fraction(1, 10**digit) for digit in range(_FINEST_DIGIT))
    return next(
        (unit for unit in digits if (step / unit).denominator == 1), Fraction(1, step.denominator)
    )


def in_whole_ticks(stamps: Stamps) -> Stamps:
    """With a tick of 1 for integers, a day for dates, and else a second or the finest digit."""
    clock = stamps.clock
    is_daily = clock.kind is Kind.LOCAL and clock.style == "date"
    stamps = _with_step(stamps, Fraction(_DAY) if is_daily else _decimal_step(clock.step))
    # The moments between the written ones should read like them.
    zone = getattr(next(iter(clock.written.values()), None), "tzinfo", None) or clock.zone
    return stamps._replace(clock=replace(stamps.clock, zone=zone))


def with_durations(stamps: Stamps, durations: Sequence[object], which: Array) -> Stamps:
    """The beginnings, and after them the ends. Row i lasts `durations[which[i]]`."""
    stamps, steps = in_whole_ticks(stamps), []
    for index, duration in enumerate(durations):
        try:
            steps.append(
                Fraction(min(stamps.clock.wait_steps(duration, "the duration"), MAX_SPAN + 1))
            )
        except InputError as error:
            raise BadValue(int(np.argmax(which == index)), str(error)) from None
    old = stamps.clock.step
    if (parts := lcm(*(each.denominator for each in steps))) > 1:
        style = {"int": "decimal", "date": "datetime"}.get(stamps.clock.style, stamps.clock.style)
        stamps = _with_step(stamps, _decimal_step(old / parts))
        stamps = stamps._replace(clock=replace(stamps.clock, style=style))
    lengths = [min(int(each * old / stamps.clock.step), MAX_SPAN + 1) for each in steps]
    ends = stamps.ticks + np.array(lengths, np.int64)[which]
    if (too_late := ends > MAX_SPAN).any():
        raise BadValue(int(np.argmax(too_late)), "the duration is too long")
    return stamps._replace(ticks=np.concatenate([stamps.ticks, ends]))


def closed_spans(stamps: Stamps, is_open: Array, half_open: bool) -> Stamps:
    """From the beginnings and after them the ends, the first and the last tick of each span.

    Where `is_open`, the span lasts until the last of all the times.
    """
    clock, ticks = in_whole_ticks(stamps)
    begin, end = np.split(ticks, 2)
    if (reversed_ := (end < begin) & ~is_open).any():
        row = int(np.argmax(reversed_))
        first, last = clock.time(int(begin[row])), clock.time(int(end[row]))
        raise BadValue(row, f"the end {last} is before the beginning {first}")
    last_of_all = ticks.max(initial=0)
    end = np.where(is_open, last_of_all, end - (half_open & (end > begin)))
    return Stamps(clock, np.concatenate([begin, end]))
