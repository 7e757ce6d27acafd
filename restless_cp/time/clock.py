"""The translation between one graph's times and its ticks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, timedelta, timezone, tzinfo
from fractions import Fraction
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import InputError, quoted
from restless_cp.time import values
from restless_cp.time.values import EPOCH, Kind

MAX_SPAN = 2**62 - 1
"""Ticks start at 0 and stay below this, so that a time plus a wait cannot overflow."""


@dataclass(frozen=True)
class Clock:
    """Tick `i` is the time `(origin + i) * step`, in the units of `values.exact`."""

    kind: Kind = Kind.NUMBER
    step: Fraction = Fraction(1)
    origin: int = 0
    style: str = "int"  # What times come back as: int, float, decimal, date, datetime, timedelta.
    unit: Fraction | None = None  # The seconds in a plain 1, if the user said.
    zone: tzinfo = UTC
    offsets: tuple[Array, Array] | None = None  # From these ticks on, these UTC offsets.
    written: Mapping[int, Any] = field(default_factory=dict)  # The user's own objects.
    rounded: bool = False  # Floats too fine for 62 bits were rounded to the step.

    def exact(self, tick: int) -> Fraction:
        return (self.origin + tick) * self.step

    def time(self, tick: int) -> Any:
        """A tick as the user would write it."""
        if tick in self.written:
            return self.written[tick]
        if self.style == "int" and self.step == 1:
            return self.origin + tick
        if self.kind in (Kind.NUMBER, Kind.ELAPSED):
            return self.duration(self.origin + tick)
        moment = EPOCH + values.as_timedelta(self.exact(tick))
        if self.kind is Kind.LOCAL:
            return moment.date() if self.style == "date" else moment
        zone = self.zone
        if self.offsets is not None:
            changes, seconds = self.offsets
            offset = seconds[max(int(np.searchsorted(changes, tick, side="right")) - 1, 0)]
            zone = timezone(timedelta(seconds=int(offset)))
        return moment.replace(tzinfo=UTC).astimezone(zone)

    def duration(self, ticks: int) -> Any:
        """A number of ticks as the difference of two of the user's times."""
        amount = ticks * self.step
        if self.kind is not Kind.NUMBER:
            return values.as_timedelta(amount)
        if self.style == "float":
            return float(amount)
        return int(amount) if self.style == "int" else values.as_decimal(amount)

    def position(self, time: object, name: str) -> Fraction:
        """Where a time lies among the ticks; it may lie between two."""
        try:
            kind, value = values.exact(time)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if kind is not self.kind:
            raise InputError(
                f"{name} is a {kind} ({quoted(time)}), but each time of the graph is a {self.kind}"
            )
        return self._steps(value) - self.origin

    def wait_steps(self, wait: object, name: str = "delta") -> Fraction | float:
        """How many ticks a wait is; it may lie between two whole numbers, or be infinite."""
        if type(wait) is int and wait >= 0 and self.kind is Kind.NUMBER and self.step == 1:
            return wait
        if values.is_infinite(wait):
            return math.inf
        amount, has_unit = _read_wait(wait, name)
        if amount < 0:
            raise InputError(f"{name} must not be negative, but it is {quoted(wait)}")
        if amount and has_unit and self.kind is Kind.NUMBER:
            if self.unit is None:
                raise InputError(
                    f"{name} {quoted(wait)} has a unit, but the graph's times are plain numbers: "
                    "say what 1 means with --time-unit (time_unit= in Python), such as s or 5m"
                )
            amount /= self.unit
        elif amount and not has_unit and self.kind is not Kind.NUMBER:
            if self.unit is None:
                raise InputError(
                    f"{name} {quoted(wait)} needs a unit, such as {wait}s, {wait}m or {wait}d, "
                    f"because each time of the graph is a {self.kind}"
                )
            amount *= self.unit
        return self._steps(amount)

    def _steps(self, value: Fraction) -> Fraction:
        return Fraction(round(value / self.step)) if self.rounded else value / self.step


def _read_wait(wait: object, name: str) -> tuple[Fraction, bool]:
    """The amount, and whether it is in seconds as opposed to a plain number."""
    if isinstance(wait, str):
        if (number := values.parse_number(wait)) is not None:
            return Fraction(number), False
        if (seconds := values.parse_duration(wait)) is not None:
            return seconds, True
    else:
        try:
            kind, amount = values.exact(wait)
        except InputError:
            pass
        else:
            if kind in (Kind.NUMBER, Kind.ELAPSED):
                return amount, kind is Kind.ELAPSED
    raise InputError(f"{name} {quoted(wait)} is neither a number nor a duration such as 10m or 1h")
