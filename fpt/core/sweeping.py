"""The breadth-first sweep of restless walks, in time near linear in the arcs that it reaches.

Arcs are sorted by tail and departure, so those that may follow an arrival are a range. Runs of
arcs that were seen before are skipped by union-find on a line, so wide windows cost nothing.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import as_int, inline, lean, stopped, unsigned
from fpt.core.types import Array

ALL_TIME = 2**62
GAVE_UP = -1
NOT_KNOWN = np.empty(0, np.int32)


class Course(NamedTuple):
    """How a sweep runs. Each arc's level is that of the arc before it plus `step`."""

    step: int = 1
    top: int = 2**31 - 2  # No arc goes above this level.
    end: int = ALL_TIME  # No arc arrives after this.
    step_back: bool = False  # Whether walks may return to the source or to the vertex just left.
    until_target: bool = False
    most: int = 2**31  # Give up after touching about this many arcs.
    arrive_from: int = 0  # No arc enters the target before this.


class Scratch(NamedTuple):
    """A sweep's working memory. Only the pages that are written cost anything."""

    arc: Array  # These three hold the tree of walks, in the order that the arcs were reached.
    parent: Array
    level: Array
    seen_run: Array  # These two are all zero between sweeps.
    same_run: Array
    soiled: Array  # The arcs outside the tree at which those two were written.
    closed: Array  # Per vertex, whether walks must stay out.
    slot: Array  # Per vertex, any index. A sweep takes it as a hint, and callers may use it after.


def make_scratch(instance: Instance) -> Scratch:
    size = instance.arc_count + 1
    arc, parent, level = (np.empty(size, np.int32) for _ in range(3))
    seen_run, same_run = np.zeros(size, np.int32), np.zeros(size, np.int32)
    closed, slot = (np.zeros(instance.vertex_count, kind) for kind in (np.bool_, np.int32))
    return Scratch(
        arc, parent, level, seen_run, same_run, np.empty(2 * size, np.int32), closed, slot
    )


@inline
def first_after(times: Array, low: int, high: int, moment: int) -> int:
    """The first index in low:high of sorted times that is later than `moment`."""
    size = high - low
    while size > 1:  # Written so that it compiles to no branch.
        half = size >> 1
        low += half if times[unsigned(low + half - 1)] <= moment else 0
        size -= half
    return low + (size > 0 and times[low] <= moment)


@inline
def _first_near(times: Array, low: int, high: int, moment: int, guess: int) -> int:
    """`first_after`, galloping from a guess. Walks come back to a vertex at about the same time."""
    if low <= guess < high:
        stride = 4
        if times[guess] <= moment:
            while guess + stride < high and times[guess + stride] <= moment:
                guess, stride = guess + stride, 4 * stride
            low, high = guess + 1, min(guess + stride, high)
        else:
            while guess - stride >= low and times[guess - stride] > moment:
                guess, stride = guess - stride, 4 * stride
            low, high = max(guess - stride + 1, low), guess
    return first_after(times, low, high, moment)


@inline
def at_vertex(values: Array, vertex: int) -> int:
    """A vertex's entry, where a lone entry stands for every vertex."""
    return values[min(vertex, len(values) - 1)]


@inline
def next_unseen(seen_run: Array, start: int) -> int:
    """Skip the arcs already seen, and remember the skip."""
    step = seen_run[unsigned(start)]
    while step:
        step += seen_run[unsigned(start + step)]
        seen_run[unsigned(start)] = step
        start += step
        step = seen_run[unsigned(start)]
    return start


@inline
def _next_elsewhere(
    instance: Instance, scratch: Scratch, start: int, latest: int, soiled: int
) -> tuple[int, int]:
    """Skip the unseen arcs that share both ends of `start`, and remember the skip."""
    head, seen_run, same_run = instance.head, scratch.seen_run, scratch.same_run
    end, limit = start, instance.first[instance.tail[start] + 1]
    while end < limit and head[end] == head[start] and instance.depart[end] <= latest:
        end = next_unseen(seen_run, end + same_run[end] + 1)
    while start < end:
        following = next_unseen(seen_run, start + same_run[start] + 1)
        if following < end:
            scratch.soiled[soiled] = start
            soiled += same_run[start] == 0
            same_run[start] = end - start - 1
        start = following
    return end, soiled


@lean
def run_sweep(
    instance: Instance,
    seeds: Array,
    levels: Array,
    course: Course,
    low: Array,
    scratch: Scratch,
    stop: Array,
) -> int:
    """Reach each arc at its least level, from seeds whose levels ascend. Gives the tree's size.

    `low` has the start of each arc's window, or is empty.
    With `until_target` the last node enters the target, if any does.
    """
    head, depart, seen_run = instance.head, instance.depart, scratch.seen_run
    tree, parent, level = scratch.arc, scratch.parent, scratch.level
    home = -1 if course.step_back else instance.source
    count = node = seed = soiled = as_int(0)
    arrived = False
    while not arrived and count + soiled <= course.most and not stopped(stop):
        if seed < len(seeds) and (node == count or levels[seed] <= level[node] + course.step):
            following, above, next_level = as_int(seeds[seed]), -1, as_int(levels[seed])
            limit, latest, behind = following + 1, ALL_TIME, -1
            seed += 1
        elif node < count:
            arc, above, next_level = tree[node], node, level[node] + course.step
            vertex, arrival = as_int(head[arc]), instance.arrive[arc]
            node += 1
            if vertex == instance.target:
                continue
            limit, earliest = (
                instance.first[vertex + 1],
                arrival + at_vertex(instance.min_wait, vertex),
            )
            if len(low):
                following = as_int(low[arc])
            else:
                begin = instance.first[vertex]
                following = _first_near(depart, begin, limit, earliest - 1, scratch.slot[vertex])
                scratch.slot[vertex] = following
            latest = min(arrival + at_vertex(instance.max_wait, vertex), course.end)
            behind = -1 if course.step_back else as_int(instance.tail[arc])
        else:
            break
        while next_level <= course.top and not arrived and count + soiled <= course.most:
            following = next_unseen(seen_run, following)
            if following >= limit or depart[following] > latest:
                break
            vertex = as_int(head[following])
            if vertex == behind:
                following, soiled = _next_elsewhere(instance, scratch, following, latest, soiled)
                continue
            seen_run[following] = 1
            arrival = instance.arrive[following]
            too_early = vertex == instance.target and arrival < course.arrive_from
            if vertex == home or scratch.closed[vertex] or arrival > course.end or too_early:
                scratch.soiled[soiled] = following
                soiled += 1
            else:
                tree[count], parent[count], level[count] = following, above, next_level
                count += 1
                arrived = course.until_target and vertex == instance.target
            following += 1
    for index in range(count):
        seen_run[tree[index]] = 0
    for index in range(soiled):
        seen_run[scratch.soiled[index]] = scratch.same_run[scratch.soiled[index]] = 0
    return count if count + soiled <= course.most else GAVE_UP


def walk_into_target(instance: Instance, scratch: Scratch, count: int) -> list[int]:
    """After a sweep until the target: the arcs of the walk that ended it, if one did."""
    node, arcs = count - 1, []
    if node >= 0 and instance.head[scratch.arc[node]] == instance.target:
        while node >= 0:
            arcs.append(scratch.arc.item(node))
            node = scratch.parent.item(node)
    return arcs[::-1]
