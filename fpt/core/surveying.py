"""What walks from the source settle in a whole graph, at the cost of the arcs that they touch.

The sweeps honour the windows and the avoided vertices themselves, and reuse their memory. Only
what they touched is cut out for an engine. Each function gives None if it touches more than `most`.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.costs import FASTEST, LATEST, NEVER, Goal, cost_of
from fpt.core.instance import Derived, Instance, restrict
from fpt.core.jit import as_int, inline, kernel, raise_if_stopped
from fpt.core.ordering import ascending
from fpt.core.sweeping import (
    GAVE_UP,
    Course,
    Scratch,
    first_after,
    make_scratch,
    run_sweep,
    walk_into_target,
)
from fpt.core.trees import trimmed
from fpt.core.types import UNLIMITED, Array, Scope

_REUSED_UP_TO = 2**21  # More arcs than this would keep much memory, and make a fresh start cheap.
_SMALL_SURVEY = 400

_cost_of = inline(cost_of)


class Survey(NamedTuple):
    """For the vertices that matter, in no order: the least cost of a walk, and of a known path."""

    vertices: Array
    lower: Array
    upper: Array  # NEVER if no path is known.
    arc: Array  # The known paths, as a forest.
    parent: Array
    ends: Array  # For each vertex, its path's node or -1.
    by_any_walk: Array  # The vertices that walks reach if they may step back as they like.
    cut: Derived | None  # The arcs that the other walks reach, unless every vertex is settled.


class Census(NamedTuple):
    """The surveys of many sources, one after another, for those that walks settle quickly."""

    sources: Array
    sizes: Array  # A row for each: how many entries it has in `arc`, `ends` and `by_any_walk`.
    arc: Array
    parent: Array  # This and `ends` count from the source's own first node.
    ends: Array
    by_any_walk: Array


@kernel
def _sweep(instance: Instance, scope: Scope, course: Course, scratch: Scratch, stop: Array) -> int:
    """From the first hops, latest first. With steps of 0, an arc's level ranks its first hop."""
    low, high = instance.first[instance.source], instance.first[instance.source + 1]
    low = first_after(instance.depart, low, high, scope.start - 1)
    high = first_after(instance.depart, low, high, min(scope.end, scope.depart_by))
    for vertex in scope.avoid:
        scratch.closed[vertex] = True
    count = 0 if scratch.closed[instance.source] else min(high - low, course.most + 1)
    seeds, levels = np.empty(count, np.int32), np.empty(count, np.int32)
    for index in range(count):
        seeds[index], levels[index] = high - 1 - index, 1 if course.step else index
    count = run_sweep(instance, seeds, levels, course, seeds[:0], scratch, stop)
    for vertex in scope.avoid:
        scratch.closed[vertex] = False
    return count


@kernel
def _distinct_heads(instance: Instance, scratch: Scratch, count: int, since: int) -> Array:
    """The vertices that the tree enters from this time on, but for the source.

    `slot` gets each one's place.
    """
    heads, size = np.empty(min(count, len(scratch.slot)), np.int32), 0
    for node in range(count):
        vertex = instance.head[scratch.arc[node]]
        place = scratch.slot[vertex]
        counts = vertex != instance.source and instance.arrive[scratch.arc[node]] >= since
        if counts and not (place < size and heads[place] == vertex):
            scratch.slot[vertex], heads[size] = size, vertex
            size += 1
    return heads[:size].copy()


@kernel
def _rate_walks(
    instance: Instance, scratch: Scratch, count: int, goal: Goal, vertex_count: int
) -> tuple[Array, Array, Array]:
    """One depth-first pass over the tree, which sees each walk's cost and whether it is a path."""
    lower, upper = np.full(vertex_count, NEVER), np.full(vertex_count, NEVER)
    ends = np.full(vertex_count, -1, np.int32)
    child = np.full(count + 1, -1, np.int32)  # The last entry belongs to the root, node -1.
    sibling, parent = np.empty(count, np.int32), scratch.parent
    for node in range(count - 1, -1, -1):
        sibling[node], child[parent[node]] = child[parent[node]], node
    visits = np.zeros(vertex_count, np.int32)
    node, hops, repeats, depart = -1, 0, 0, 0
    while node >= 0 or child[node] >= 0:
        if child[node] < 0:
            place = scratch.slot[instance.head[scratch.arc[node]]]
            visits[place] -= 1
            node, hops, repeats = parent[node], hops - 1, repeats - (visits[place] > 0)
            continue
        node = child[node]
        child[parent[node]], arc = sibling[node], scratch.arc[node]
        place = scratch.slot[instance.head[arc]]
        hops, repeats = hops + 1, repeats + (visits[place] > 0)
        visits[place] += 1
        depart = instance.depart[arc] if hops == 1 else depart
        cost = _cost_of(goal.objective, hops, depart, instance.arrive[arc])
        cost = cost if instance.arrive[arc] >= goal.arrive_from else NEVER
        lower[place] = min(lower[place], cost)
        better = cost < upper[place] or (cost == upper[place] and node < ends[place])
        if better and not repeats and hops <= instance.max_hops:
            upper[place], ends[place] = cost, node
    return lower, upper, ends


@kernel
def _take_census(
    whole: Instance,
    scope: Scope,
    sources: Array,
    objective: int,
    most: int,
    scratch: Scratch,
    stop: Array,
) -> Census:
    sizes, chosen = np.zeros((len(sources), 3), np.int64), np.empty_like(sources)
    columns = np.empty((4, len(sources) * most), np.int32)
    done = nodes = paths = walks = 0
    for source in sources:
        instance = Instance(
            whole.first,
            whole.tail,
            whole.head,
            whole.depart,
            whole.arrive,
            whole.max_wait,
            whole.min_wait,
            whole.max_hops,
            as_int(source),
            whole.target,
        )
        count = _sweep(
            instance,
            scope,
            Course(1, whole.max_hops, scope.end, True, False, most, 0),
            scratch,
            stop,
        )
        if count == GAVE_UP:
            continue
        by_any_walk = _distinct_heads(instance, scratch, count, scope.arrive_from)
        count = _sweep(
            instance,
            scope,
            Course(1, whole.max_hops, scope.end, False, False, 2**31, 0),
            scratch,
            stop,
        )
        reached = len(_distinct_heads(instance, scratch, count, as_int(0)))
        lower, upper, ends = _rate_walks(
            instance, scratch, count, Goal(objective, scope.arrive_from), reached
        )
        is_settled = True
        for place in range(reached):
            is_settled &= lower[place] == upper[place]
        if is_settled:
            ends = ends[upper < NEVER]
            reached = len(ends)
            arc, parent, ends = trimmed(scratch.arc[:count], scratch.parent[:count], ends)
            for row, (at, values) in enumerate(
                ((nodes, arc), (nodes, parent), (paths, ends), (walks, by_any_walk))
            ):
                for index in range(len(values)):
                    columns[row, at + index] = values[index]
            chosen[done], sizes[done, 0], sizes[done, 1], sizes[done, 2] = (
                source,
                len(arc),
                reached,
                len(by_any_walk),
            )
            done, nodes, paths, walks = (
                done + 1,
                nodes + len(arc),
                paths + reached,
                walks + len(by_any_walk),
            )
    return Census(
        chosen[:done],
        sizes[:done],
        columns[0, :nodes].copy(),
        columns[1, :nodes].copy(),
        columns[2, :paths].copy(),
        columns[3, :walks].copy(),
    )


def _cut_out(instance: Instance, scratch: Scratch, count: int) -> Derived:
    return restrict(instance, ascending(scratch.arc[:count], instance.arc_count))


class Surveyor:
    """Sweeps of one graph's arcs. Threads may share it."""

    def __init__(self) -> None:
        self._spare: list[Scratch] = []

    def _borrow(self, instance: Instance) -> Scratch:
        try:
            return self._spare.pop()
        except IndexError:
            return make_scratch(instance)

    def _give_back(self, scratch: Scratch, touched: int, stop: Array) -> None:
        if touched <= _REUSED_UP_TO:
            self._spare.append(scratch)
        raise_if_stopped(stop)

    def shortest_walk(
        self, instance: Instance, scope: Scope, most: int, stop: Array
    ) -> list[int] | None:
        """The arcs of a walk to the target of fewest hops; none at all if there is no walk."""
        scratch = self._borrow(instance)
        course = Course(1, instance.max_hops, scope.end, False, True, most, scope.arrive_from)
        count = _sweep(instance, scope, course, scratch, stop)
        walk = walk_into_target(instance, scratch, count)
        self._give_back(scratch, count, stop)
        return None if count == GAVE_UP else walk

    def cut(self, instance: Instance, scope: Scope, most: int, stop: Array) -> Derived | None:
        """The instance on the arcs that walks from the source reach."""
        scratch = self._borrow(instance)
        course = Course(1, instance.max_hops, scope.end, False, False, most, scope.arrive_from)
        count = _sweep(instance, scope, course, scratch, stop)
        cut = None if count == GAVE_UP or stop[0] else _cut_out(instance, scratch, count)
        self._give_back(scratch, count, stop)
        return cut

    def survey(
        self, instance: Instance, scope: Scope, objective: int, most: int, stop: Array
    ) -> Survey | None:
        scratch = self._borrow(instance)
        course = Course(1, instance.max_hops, scope.end, True, False, most, 0)
        touched = count = _sweep(instance, scope, course, scratch, stop)
        found = None
        if count != GAVE_UP:
            by_any_walk = _distinct_heads(instance, scratch, count, scope.arrive_from)
            # The walk that starts latest may be too long, so with a hop limit it bounds nothing.
            latest_first = objective in (LATEST, FASTEST) and instance.max_hops == UNLIMITED
            course = Course(int(not latest_first), instance.max_hops, scope.end)
            count = _sweep(instance, scope, course, scratch, stop)
            vertices = _distinct_heads(instance, scratch, count, 0)
            lower, upper, ends = _rate_walks(
                instance, scratch, count, Goal(objective, scope.arrive_from), len(vertices)
            )
            if objective in (LATEST, FASTEST) and not latest_first:
                lower[lower < NEVER] = 0 if objective == FASTEST else -NEVER
            paths = trimmed(scratch.arc[:count], scratch.parent[:count], ends)
            is_open = np.count_nonzero(lower < upper) and not stop[0]
            cut = _cut_out(instance, scratch, count) if is_open else None
            found = Survey(vertices, lower, upper, *paths, by_any_walk, cut)
        self._give_back(scratch, touched, stop)
        return found

    def census(
        self,
        instance: Instance,
        scope: Scope,
        sources: Array,
        objective: int,
        most: int,
        stop: Array,
    ) -> Census:
        """A call costs more than a small survey. The cost must not depend on the first hop."""
        scratch, each = self._borrow(instance), min(most // len(sources), _SMALL_SURVEY)
        found = _take_census(instance, scope, sources, objective, each, scratch, stop)
        self._give_back(scratch, each, stop)
        return found
