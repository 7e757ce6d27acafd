"""The longest and the shortest wait at each vertex, as the user gives them and in ticks."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import InputError, quoted
from restless_cp.keywords import Delta
from restless_cp.network import Network
from restless_cp.time.clock import MAX_SPAN

_UNSTATED = -1


class _Waits(NamedTuple):
    """Few of the values differ, so each is read once."""

    given: list[object]
    steps: list[Fraction | float]
    which: Array  # An index into those for each vertex, or one for all.

    def ticks(self, rounded: Callable[[Fraction | float], int]) -> Array:
        whole = [rounded(min(steps, MAX_SPAN)) for steps in self.steps]
        return np.array([*whole, 0], np.int64)[self.which]


def _read(network: Network, wait: Delta, name: str) -> _Waits:
    if not hasattr(wait, "items"):
        return _Waits([wait], [network.clock.wait_steps(wait, name)], np.zeros(1, np.int64))
    waits, known = _Waits([], [], np.full(len(network.labels), _UNSTATED)), dict[object, int]()

    def index_of(value: object) -> int:
        if (key := (type(value), str(value))) not in known:
            known[key] = len(known)
            waits.given.append(value)
            waits.steps.append(network.clock.wait_steps(value, name))
        return known[key]

    for label, value in wait.items():
        waits.which[network.labels.number(label, f"vertex with a {name}")] = index_of(value)
    if (default := getattr(wait, "default_factory", None)) and (waits.which == _UNSTATED).any():
        waits.which[waits.which == _UNSTATED] = index_of(default())
    return waits


def _require_order(
    network: Network, longest: _Waits, shortest: _Waits, ends: tuple[int, ...]
) -> None:
    if math.inf in shortest.steps:
        raise InputError("min_wait must be finite")
    if max(shortest.steps, default=0) <= min(longest.steps, default=0):
        return
    rank = {steps: i for i, steps in enumerate(sorted({*longest.steps, *shortest.steps}))}
    most = np.array([*map(rank.get, longest.steps), len(rank)])[longest.which]
    least = np.array([*map(rank.get, shortest.steps), 0])[shortest.which]
    if per_vertex := len(wrong := least > most) > 1:
        wrong[list(ends)] = False
    if wrong.any():
        vertex = int(wrong.argmax())
        delta, wait = (w.given[w.which.take(vertex, mode="clip")] for w in (longest, shortest))
        where = f" at the vertex {quoted(network.labels.name(vertex))}" if per_vertex else ""
        raise InputError(f"min_wait {quoted(wait)} is above delta {quoted(delta)}{where}")


def wait_bounds(
    network: Network, delta: Delta, min_wait: Delta | None, ends: tuple[int, ...]
) -> tuple[Array, Array]:
    """The longest and shortest waits in ticks. Nobody waits at the `ends`, so they need none."""
    longest = _read(network, delta, "delta")
    shortest = _read(network, 0 if min_wait is None else min_wait, "min_wait")
    if hasattr(delta, "items"):
        missing = np.setdiff1d(np.flatnonzero(longest.which == _UNSTATED), ends)
        if len(missing):
            raise InputError(
                f"delta has no value for the vertex {quoted(network.labels.name(missing[0]))} "
                f"({len(missing):,} in all); list every vertex, or use a defaultdict"
            )
    _require_order(network, longest, shortest, ends)
    return longest.ticks(math.floor), shortest.ticks(math.ceil)


def _same(value: object) -> object:
    return value


def per_vertex(pairs: Iterable[Any], default: object) -> defaultdict[Any, object]:
    """Waits with a default, unless that is None. Unlike with a lambda, it can be pickled."""
    return defaultdict(None if default is None else partial(_same, default), pairs)
