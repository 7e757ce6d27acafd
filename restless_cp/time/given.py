"""Times in any form that users give them. The text parsers are slow to import, so they wait."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import InputError
from restless_cp.time import stamps, values
from restless_cp.time.clock import Clock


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
        from restless_cp.time.text import parse_stamps

        return parse_stamps(listed)
    return stamps.from_objects(listed)


def read_time(time: object, name: str) -> object:
    """The number, duration or date that a text spells. Anything else stays as it is."""
    if not isinstance(time, str):
        return time
    if (number := values.parse_number(time)) is not None:
        return number
    if (seconds := values.parse_duration(time)) is not None:
        return values.as_timedelta(seconds)
    from restless_cp.time.text import parse_stamp

    try:
        return parse_stamp(time)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
