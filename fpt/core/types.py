"""Names shared by all the algorithms. Importing this module does not import Numba."""

from typing import Any, NamedTuple

import numpy.typing as npt

Array = npt.NDArray[Any]

UNLIMITED = 2**30
"""A hop count that stands for "no limit" and for "cannot be reached"."""


class Scope(NamedTuple):
    """The part of a graph that a query may use."""

    start: int  # The first departure lies from `start` to `depart_by`,
    depart_by: int
    arrive_from: int  # and the last arrival from `arrive_from` to `end`.
    end: int
    avoid: Array


class Stopped(Exception):
    """The stop flag was raised before there was an answer."""


class TooLarge(Exception):
    """The algorithm's parameter is beyond its limit. The message gives the value."""
