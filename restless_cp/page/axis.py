"""The axis of time on a page."""

import math
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from restless_cp.time.clock import Clock
from restless_cp.time.values import EPOCH, Kind, as_decimal

LEFT, WIDTH = 210, 880
_MARKS = 8
_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_STEPS = (
    *(1, 2, 5, 10, 30),
    *(_MINUTE * n for n in (1, 2, 5, 10, 30)),
    *(_HOUR * n for n in (1, 2, 3, 6, 12)),
    *(_DAY * n for n in (1, 2, 4, 7, 14, 28, 56, 91, 182, 365)),
)


class Axis(NamedTuple):
    clock: Clock
    first: Fraction
    last: Fraction

    def x(self, tick: Fraction | float, digits: int = 1) -> float:
        inside = min(max(tick, self.first), self.last)
        return round(LEFT + WIDTH * float((inside - self.first) / (self.last - self.first)), digits)

    def marks(self) -> list[tuple[float, str]]:
        clock = self.clock
        shift = Fraction(0)
        if clock.kind is Kind.ZONED:  # The marks are round in the zone that the data starts in.
            shift = Fraction(int(clock.time(0).utcoffset().total_seconds()))
        low, high = ((clock.origin + tick) * clock.step + shift for tick in (self.first, self.last))
        least = max((high - low) / _MARKS, clock.step)
        power = Fraction(10) ** math.floor(math.log10(least))
        step: Fraction | int = next(power * n for n in (1, 2, 5, 10, 20) if power * n >= least)
        if clock.kind is not Kind.NUMBER and least > Fraction(1, 2):
            step = next(
                (n for n in _STEPS if n >= least), 365 * _DAY * math.ceil(least / 365 / _DAY)
            )
        monday = 4 * _DAY * (step % (7 * _DAY) == 0 and clock.kind in (Kind.LOCAL, Kind.ZONED))
        counts = range(math.ceil((low - monday) / step), math.floor((high - monday) / step) + 1)
        values = (step * Fraction(n) + monday for n in counts)
        return [
            (self.x((value - shift) / clock.step - clock.origin), self._text(value, step))
            for value in values
        ]

    def _text(self, value: Fraction, step: Fraction | int) -> str:
        if self.clock.kind is Kind.NUMBER:
            return f"{float(value):g}" if value.denominator > 10**9 else str(as_decimal(value))
        elapsed = timedelta(seconds=float(value))
        if self.clock.kind is Kind.ELAPSED:
            return str(elapsed)
        if not datetime.min - EPOCH <= elapsed <= datetime.max - EPOCH:
            return ""
        moment = EPOCH + elapsed
        if step >= _MINUTE:
            return (
                f"{moment.day} {moment:%b %Y}"
                if step >= _DAY
                else f"{moment.day} {moment:%b %H:%M}"
            )
        return moment.time().isoformat()
