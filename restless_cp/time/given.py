"""Times in any form that users give them. The text parsers are slow to import, so they wait."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import InputError, is_missing
from restless_cp.system.parsing import uses_polars
from restless_cp.time import stamps, values
from restless_cp.time.clock import Clock

Column = Array | list[Any]

NO_END = ("", "na", "n/a", "nan", "nat", "null", "none", "inf", "infinity")
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3]):\d\d(?::\d\d)?)?", re.ASCII)


@uses_polars
def _parse(texts: Sequence[str]) -> stamps.Stamps:
    from restless_cp.time.text import parse_stamps

    return parse_stamps(texts)


@lru_cache
def _parse_one(text: str) -> object:
    return _parse([text]).clock.time(0)


def encode(times: Array | Sequence[Any]) -> stamps.Stamps:
    """Stamps from an array or a list of any kind of time."""
    if isinstance(times, np.ndarray):
        if times.dtype.kind in "iu":
            return stamps.from_counts(times, Clock())
        if times.dtype.kind == "f":
            return stamps.from_floats(times)
        if times.dtype.kind in "Mm":
            return stamps.from_numpy_times(times)
    listed = times.tolist() if isinstance(times, np.ndarray) else times
    if listed and set(map(type, listed)) <= {str, np.str_}:
        return _parse(listed)
    return stamps.from_objects(listed)


def joined(depart: Column, arrive: Column) -> Column:
    if (
        isinstance(depart, np.ndarray)
        and isinstance(arrive, np.ndarray)
        and depart.dtype == arrive.dtype
    ):
        return np.concatenate([depart, arrive])
    return [*depart, *arrive]


def is_no_end(end: object) -> bool:
    """Whether this is how a row says that it has not ended."""
    if isinstance(end, str):
        return end.strip().lower() in NO_END
    return is_missing(end) or values.is_infinite(end)


def spans_of(begin: Column, end: Column) -> tuple[stamps.Stamps, Array]:
    """Stamps of the beginnings and then of the ends, and which rows have no end."""
    if isinstance(begin, np.ndarray) and isinstance(end, np.ndarray) and end.dtype.kind in "iufMm":
        is_open = (end != end) | (end == np.inf if end.dtype.kind == "f" else False)
        kept = np.where(is_open, 0, end) if end.dtype.kind == "f" else end
        if (
            begin.dtype.kind in "iu"
            and end.dtype.kind == "f"
            and (kept == np.round(kept)).all()
            and (abs(kept) < 2**53).all()
        ):
            end = kept.astype(np.int64)  # A frame turns integers into floats if one is missing.
        if begin.dtype.kind == end.dtype.kind:
            return encode(np.concatenate([begin, np.where(is_open, begin, end)])), is_open
    else:
        is_open = np.array([is_no_end(time) for time in end], np.bool_)
    filled = [
        first if endless else last for first, last, endless in zip(begin, end, is_open, strict=True)
    ]
    return encode([*begin, *filled]), is_open


def _read_plainly(text: str) -> object | None:
    if (number := values.parse_number(text)) is not None:
        return number
    if (seconds := values.parse_duration(text)) is not None:
        return values.as_timedelta(seconds)
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return (datetime if ":" in text else date).fromisoformat(text)
    return None


def needs_parser(time: object) -> bool:
    """Whether reading this time takes Polars."""
    return isinstance(time, str) and _read_plainly(time) is None


def read_time(time: object, name: str) -> object:
    """The number, duration or date that a text spells. Anything else stays as it is."""
    if not isinstance(time, str):
        return time
    if (value := _read_plainly(time)) is not None:
        return value
    try:
        return _parse_one(time)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
