"""The paper's first lemma: along a fixed sequence of vertices, all arrival times in linear time."""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import kernel
from fpt.core.ordering import run_starts, sort_order
from fpt.core.types import Array

ANY_TIME = np.array([-1])
"""The arrivals at the source, where waiting is free."""


class Timetable(NamedTuple):
    """The arcs grouped into steps, one per ordered pair. The last step is empty."""

    key: Array  # tail * vertices + head, ascending.
    first: Array
    min_wait: Array  # This and the next are the waits at each step's tail.
    max_wait: Array
    arc: Array  # This and the times are in order of departure within a step.
    depart: Array
    arrive: Array
    vertex_count: int

    def steps(self, vertices: Array) -> Array:
        """The steps between consecutive vertices."""
        wanted = vertices[:-1].astype(np.int64) * self.vertex_count + vertices[1:]
        found = np.searchsorted(self.key, wanted)
        return np.where(self.key[found] == wanted, found, len(self.key) - 1)


def make_timetable(instance: Instance) -> Timetable:
    arc = sort_order(instance.tail, instance.head)
    tail, head = instance.tail[arc], instance.head[arc]
    fresh = run_starts(tail, head)
    count = instance.vertex_count
    return Timetable(
        np.append(tail[fresh].astype(np.int64) * count + head[fresh], count**2),
        np.append(np.flatnonzero(fresh), [len(arc)] * 2),
        np.append(instance.min_wait[tail[fresh]], 0),
        np.append(instance.max_wait[tail[fresh]], 0),
        arc,
        instance.depart[arc],
        instance.arrive[arc],
        count,
    )


@kernel
def follow(table: Timetable, steps: Array, arrivals: Array, usable: Array) -> Array:
    """The sorted times at which the steps can end, given the sorted arrivals at their start.

    The arcs that can be taken are marked in `usable`, so that `trace` can go back.
    """
    depart, arrive = table.depart, table.arrive
    for step in steps:
        place, end = table.first[step], table.first[step + 1]
        later, count, in_order = np.empty(end - place, np.int64), 0, True
        for arrival in arrivals:
            too_early = arrival + table.min_wait[step] - 1 if arrival >= 0 else -1
            latest = arrival + table.max_wait[step] if arrival >= 0 else 2**62
            stride = 1  # Gallop, so that a few arrivals do not cost a pass over all the arcs.
            while place < end and depart[place] <= too_early:
                if place + stride < end and depart[place + stride] <= too_early:
                    place, stride = place + stride, 2 * stride
                else:
                    place, stride = place + 1, 1
            while place < end and depart[place] <= latest:
                in_order &= count == 0 or later[count - 1] <= arrive[place]
                usable[place], later[count] = True, arrive[place]
                place, count = place + 1, count + 1
        arrivals = later[:count]
        if not count:
            break
        if not in_order:  # One contact overtakes another.
            arrivals.sort()
    return arrivals


@kernel
def _trace(table: Timetable, steps: Array, usable: Array) -> Array:
    arcs = np.empty(len(steps), np.int64)
    earliest, latest = 0, 2**62
    for hop in range(len(steps) - 1, -1, -1):
        step = steps[hop]
        for place in range(table.first[step], table.first[step + 1]):
            if usable[place] and earliest <= table.arrive[place] <= latest:
                arcs[hop] = table.arc[place]
                earliest = table.depart[place] - table.max_wait[step]
                latest = table.depart[place] - table.min_wait[step]
                break
    return arcs


def trace(table: Timetable, vertices: Array) -> list[int] | None:
    """The arcs of a restless path along these distinct vertices, if there is one."""
    steps, usable = table.steps(vertices), np.zeros(len(table.arc), np.bool_)
    if not len(follow(table, steps, ANY_TIME, usable)):
        return None
    return _trace(table, steps, usable).tolist()
