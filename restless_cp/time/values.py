"""Single times and durations as exact fractions."""

import math
import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from restless_cp.errors import InputError, quoted

EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_MAX_EXPONENT = 400

_UNITS = {
    name: Fraction(seconds)
    for names, seconds in (
        ("ns nanosecond nanoseconds", "1e-9"),
        ("us \N{MICRO SIGN}s microsecond microseconds", "1e-6"),
        ("ms millisecond milliseconds", "1e-3"),
        ("s sec secs second seconds", "1"),
        ("m min mins minute minutes", "60"),
        ("h hr hrs hour hours", "3600"),
        ("d day days", "86400"),
        ("w week weeks", "604800"),
    )
    for name in names.split()
}
_TERM = r"\s*(\d+(?:\.\d*)?|\.\d+)\s*([^\d\s.]+)\s*"


class Kind(StrEnum):
    """What a time is. Times of different kinds cannot be compared."""

    NUMBER = "plain number"
    LOCAL = "date-time without a zone"
    ZONED = "date-time with a zone"
    ELAPSED = "duration"


def parse_number(text: str) -> Decimal | None:
    """The finite number that a text spells, if it does."""
    try:
        number = Decimal(text) if "_" not in text else Decimal("NaN")
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < _MAX_EXPONENT else None


def parse_duration(text: str) -> Fraction | None:
    """The seconds in `10m`, `1.5 h` or `1h30m`, if the text is like that."""
    if len(text) > 100 or not re.fullmatch(f"(?:{_TERM})+", text):
        return None
    total = Fraction(0)
    for amount, unit in re.findall(_TERM, text):
        if unit == "M" or unit.lower() not in _UNITS:  # A capital M is often a month.
            return None
        total += Fraction(amount) * _UNITS[unit.lower()]
    return total


def parse_unit(unit: str | timedelta) -> Fraction:
    """The seconds in one step of a plain-number clock: `s`, `ms` or `5m`."""
    if isinstance(unit, str):
        seconds = parse_duration(unit) or parse_duration("1" + unit if unit.isalpha() else "")
    else:
        seconds = exact(unit)[1] if isinstance(unit, timedelta) else None
    if not seconds or seconds < 0:
        raise InputError(f"the time unit {quoted(unit)} is not one like s, ms, h or 5m")
    return seconds


def _seconds(span: timedelta, nanoseconds: int) -> Fraction:
    whole = timedelta(span.days, span.seconds, span.microseconds) // _MICROSECOND
    return Fraction(whole * 1000 + nanoseconds, 10**9)


def numpy_step(dtype: np.dtype[Any]) -> Fraction | None:
    """The seconds in one count of a NumPy time type, if that is fixed."""
    unit, count = np.datetime_data(dtype)
    return count * _UNITS[unit.lower()] if unit != "M" and unit.lower() in _UNITS else None


def exact(value: object) -> tuple[Kind, Fraction]:
    """A time's kind and value: a number, seconds since 1970, or seconds elapsed.

    A float counts as the decimal that it prints as, so 0.8 - 0.7 is exactly 0.1.
    """
    if isinstance(value, np.datetime64 | np.timedelta64):
        step = numpy_step(value.dtype)
        if step is not None and not np.isnat(value):
            kind = Kind.LOCAL if isinstance(value, np.datetime64) else Kind.ELAPSED
            return kind, int(value.astype(np.int64)) * step
    elif isinstance(value, Rational) and not isinstance(value, bool):
        return Kind.NUMBER, Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, float | np.floating | Decimal):
        if (number := parse_number(str(value))) is not None:
            return Kind.NUMBER, Fraction(number)
    elif isinstance(value, datetime):
        if value == value:  # pandas' NaT is a datetime that differs from itself.
            zoned = value.utcoffset() is not None
            since = value - (EPOCH.replace(tzinfo=UTC) if zoned else EPOCH)
            seconds = _seconds(since, getattr(value, "nanosecond", 0))
            return Kind.ZONED if zoned else Kind.LOCAL, seconds
    elif isinstance(value, date):
        return Kind.LOCAL, _seconds(value - EPOCH.date(), 0)
    elif isinstance(value, timedelta):
        return Kind.ELAPSED, _seconds(value, getattr(value, "nanoseconds", 0))
    raise InputError(f"{quoted(value)} is not a time: use a finite number or a date-time")


def is_infinite(value: object) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in ("inf", "infinity")
    return isinstance(value, float | np.floating | Decimal) and float(value) == math.inf


def as_decimal(number: Fraction) -> Decimal | Fraction:
    """The shortest decimal equal to the fraction, or the fraction if there is none."""
    digits = next((d for d in range(_MAX_EXPONENT) if 10**d % number.denominator == 0), None)
    return number if digits is None else Decimal(f"{number * 10**digits}e-{digits}")


def as_timedelta(seconds: Fraction) -> timedelta:
    if (seconds * 10**6).denominator == 1:
        return int(seconds * 10**6) * _MICROSECOND
    import pandas as pd  # Only its subclasses of datetime and timedelta hold nanoseconds.

    return pd.Timedelta(int(seconds * 10**9), "ns")
