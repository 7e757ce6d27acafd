"""The paper's first lemma: along a fixed sequence of vertices, all arrival times in linear time."""

from typing import NamedTuple

import numpy as np

from fpt.instance import Instance
from fpt.jit import kernel
from fpt.ordering import run_starts, sort_order
from fpt.types import Array

ANY_TIME = np.array([-1])
"""The arrivals at the source, where waiting is free."""


class Timetable(NamedTuple):
    """The arcs grouped into steps, one per ordered pair. The last step is empty."""

    key: Array  # tail * vertices + head, ascending.
    first: Array
    wait: Array  # The longest wait at each step's tail.
    arc: Array  # This and `depart` are in order of departure within a step.
    depart: Array
    arrive: Array  # This is in order of arrival, and `place` leads to the order of departure.
    place: Array
    min_wait: int
    vertex_count: int

    def steps(self, vertices: Array) -> Array:
        """The steps between consecutive vertices."""
        wanted = vertices[:-1].astype(np.int64) * self.vertex_count + vertices[1:]
        found = np.searchsorted(self.key, wanted)
        return np.where(self.key[found] == wanted, found, len(self.key) - 1)


def make_timetable(instance: Instance) -> Timetable:
    arc = sort_order(instance.tail, instance.head)
    tail, head, arrive = instance.tail[arc], instance.head[arc], instance.arrive[arc]
    fresh = run_starts(tail, head)
    instant = instance.arrive is instance.depart
    place = np.arange(len(arc), dtype=np.int32) if instant else sort_order(np.cumsum(fresh), arrive)
    count = instance.vertex_count
    return Timetable(
        np.append(tail[fresh].astype(np.int64) * count + head[fresh], count**2),
        np.append(np.flatnonzero(fresh), [len(arc)] * 2),
        np.append(instance.max_wait[tail[fresh]], 0),
        arc,
        instance.depart[arc],
        arrive[place],
        place,
        instance.min_wait,
        count,
    )


@kernel
def follow(table: Timetable, steps: Array, arrivals: Array, usable: Array) -> Array:
    """The sorted times at which the steps can end, given the sorted arrivals at their start.

    `usable` is filled in for the arcs on the way, so that `trace` can go back.
    """
    for step in steps:
        if not len(arrivals):
            break
        start, end, latest = table.first[step], table.first[step + 1], 0
        for place in range(start, end):
            depart = table.depart[place]
            while latest + 1 < len(arrivals) and arrivals[latest + 1] + table.min_wait <= depart:
                latest += 1
            wait = depart - arrivals[latest]
            usable[place] = arrivals[0] < 0 or table.min_wait <= wait <= table.wait[step]
        arrivals, count = np.empty(end - start, np.int64), 0
        for index in range(start, end):
            arrivals[count] = table.arrive[index]
            count += usable[table.place[index]]
        arrivals = arrivals[:count]
    return arrivals


@kernel
def _trace(table: Timetable, steps: Array, usable: Array) -> Array:
    arcs = np.empty(len(steps), np.int64)
    earliest, latest = 0, 2**62
    for hop in range(len(steps) - 1, -1, -1):
        step = steps[hop]
        for index in range(table.first[step], table.first[step + 1]):
            place = table.place[index]
            if usable[place] and earliest <= table.arrive[index] <= latest:
                arcs[hop] = table.arc[place]
                earliest = table.depart[place] - table.wait[step]
                latest = table.depart[place] - table.min_wait
                break
    return arcs


def trace(table: Timetable, vertices: Array) -> list[int] | None:
    """The arcs of a restless path along these distinct vertices, if there is one."""
    steps, usable = table.steps(vertices), np.empty(len(table.arc), np.bool_)
    if not len(follow(table, steps, ANY_TIME, usable)):
        return None
    return _trace(table, steps, usable).tolist()
