"""The arcs of a temporal graph: its contacts as integers, once for each direction."""

from typing import NamedTuple

import numpy as np

from fpt.core.ordering import distinct_rows, group_starts
from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError

MAX_CONTACTS = 500_000_000
"""Arcs are numbered with 32-bit integers."""


class Arcs(NamedTuple):
    """Distinct arcs sorted by (tail, depart, head, arrive); `first[v]` is the first out of v."""

    first: Array
    tail: Array
    head: Array
    depart: Array
    arrive: Array  # The same object as `depart` when nothing takes time.

    def typed(self) -> "Arcs":
        """As the kernels are compiled for. Unpickling may give arrays that are read-only."""
        kinds = np.int64, np.int32, np.int32, np.int64, np.int64
        *others, depart, arrive = (
            np.require(a, k, ["C", "W"]) for a, k in zip(self, kinds, strict=True)
        )
        return Arcs(
            others[0],
            others[1],
            others[2],
            depart,
            depart if self.arrive is self.depart else arrive,
        )


def build_arcs(
    u: Array, v: Array, ticks: Array, vertex_count: int, directed: bool
) -> tuple[Arcs, int]:
    """The arcs and the number of self-loops dropped.

    `ticks` holds each contact's departure and then, if it is twice as long, each arrival.
    """
    if len(u) > MAX_CONTACTS:
        raise InputError(f"there are {len(u):,} contacts; the limit is {MAX_CONTACTS:,}")
    times = [ticks[: len(u)]]
    if len(ticks) > len(u):
        travel = ticks[len(u) :] - times[0]
        if travel.min() < 0:
            raise BadValue(int(np.argmax(travel < 0)), "the arrival is before the departure")
        if travel.any():
            times.append(travel)
    proper = u != v
    loops = len(u) - int(np.count_nonzero(proper))
    if loops:
        u, v, times = u[proper], v[proper], [column[proper] for column in times]
    tables = [[a, times[0], b, *times[1:]] for a, b in ([(u, v)] if directed else [(u, v), (v, u)])]
    del u, v, times
    tail, depart, head, *travels = distinct_rows(*tables)
    arrive = depart + travels[0] if travels else depart
    return Arcs(group_starts(tail, vertex_count), tail, head, depart, arrive).typed(), loops
