"""Restless walks: the polynomial relaxation that every algorithm here prunes with."""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Derived, Instance, restrict, reverse
from fpt.core.jit import as_int, inline, kernel, raise_if_stopped, stopped
from fpt.core.types import UNLIMITED, Array


class Sweep(NamedTuple):
    """A tree of walks from the source. Its nodes are arcs, in the order they were reached."""

    arc: Array
    parent: Array  # A node, or -1 for a first hop.
    hops: Array

    def walk_to(self, node: int) -> list[int]:
        arcs = []
        while node >= 0:
            arcs.append(int(self.arc[node]))
            node = int(self.parent[node])
        return arcs[::-1]


class Core(NamedTuple):
    """The arcs that lie on a walk from source to target within the hop limit."""

    instance: Instance
    origin: Array
    hops_from_source: Array  # Both counts include the arc itself.
    hops_to_target: Array

    def original(self, arcs: list[int] | None) -> list[int] | None:
        return None if arcs is None else [int(self.origin[arc]) for arc in arcs]


@kernel
def first_after(times: Array, low: int, high: int, moment: int) -> int:
    """The first index in low:high of sorted times that is later than `moment`."""
    while low < high:
        middle = (low + high) >> 1
        if times[middle] <= moment:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def window(instance: Instance, arc: int) -> tuple[int, int]:
    """The range of arcs that may follow this one."""
    vertex, arrival = instance.head[arc], instance.arrive[arc]
    end = instance.first[vertex + 1]
    low = first_after(instance.depart, instance.first[vertex], end, arrival + instance.min_wait - 1)
    return low, first_after(instance.depart, low, end, arrival + instance.max_wait[vertex])


@kernel
def windows(instance: Instance) -> tuple[Array, Array]:
    """`window` for every arc."""
    low, high = np.empty_like(instance.tail), np.empty_like(instance.tail)
    for arc in range(len(low)):
        low[arc], high[arc] = window(instance, arc)
    return low, high


@kernel
def _next_unseen(seen_run: Array, start: int) -> int:
    """Skip the arcs already seen, and remember the skip (union-find on a line)."""
    end = start
    while seen_run[end]:
        end += seen_run[end]
    while start < end:
        step = seen_run[start]
        seen_run[start] = end - start
        start += step
    return end


@kernel
def _next_elsewhere(head: Array, seen_run: Array, same_run: Array, start: int, limit: int) -> int:
    """Skip the unseen arcs that share the head of `start`, and remember the skip."""
    end = start
    while end < limit and head[end] == head[start]:
        end = _next_unseen(seen_run, end + same_run[end] + 1)
    while start < end:
        following = _next_unseen(seen_run, start + same_run[start] + 1)
        same_run[start] = end - start - 1
        start = following
    return end


@kernel
def _sweep(
    instance: Instance,
    step_back: bool,
    until_target: bool,
    latest_first: bool,
    stop: Array,
) -> tuple[Array, Array, Array]:
    head, source, target = instance.head, instance.source, instance.target
    size = len(head) + 1
    arcs, parent, hops = (
        np.empty(size, np.int32),
        np.empty(size, np.int32),
        np.empty(size, np.int32),
    )
    seen_run, same_run = np.zeros(size, np.int32), np.zeros(size, np.int32)
    seed = instance.first[source + 1] if instance.max_hops > 0 else instance.first[source]
    count = node = 0
    while not stopped(stop):
        if seed > instance.first[source] and (node == count or not latest_first):
            seed -= 1
            seen_run[seed] = 1
            arcs[count], parent[count], hops[count] = seed, -1, 1
            count += 1
            continue
        if node == count:
            break
        arc = as_int(arcs[node])
        if head[arc] == target:
            if until_target:
                count = node + 1
                break
        elif hops[node] < instance.max_hops:
            low, high = window(instance, arc)
            following = _next_unseen(seen_run, low)
            while following < high:
                if not step_back and head[following] == instance.tail[arc]:
                    following = _next_elsewhere(head, seen_run, same_run, following, high)
                    continue
                seen_run[following] = 1
                if step_back or head[following] != source:
                    arcs[count], parent[count], hops[count] = following, node, hops[node] + 1
                    count += 1
                    if until_target and head[following] == target:
                        return arcs[:count], parent[:count], hops[:count]
                following = _next_unseen(seen_run, following)
        node += 1
    return arcs[:count], parent[:count], hops[:count]


def sweep(
    instance: Instance,
    stop: Array,
    *,
    step_back: bool = False,
    until_target: bool = False,
    latest_first: bool = False,
) -> Sweep:
    """Reach every arc by a walk of fewest hops, in near linear time whatever the waits are.

    Walks never return to the source or to the vertex they just left, unless `step_back`.
    With `until_target` the last node enters the target, if any does. With `latest_first` each
    arc is reached from the latest possible first hop instead, and the hop limit is ignored.
    """
    if latest_first:
        instance = instance._replace(max_hops=UNLIMITED)
    found = Sweep(*_sweep(instance, step_back, until_target, latest_first, stop))
    raise_if_stopped(stop)
    return found


def fewest_hops(instance: Instance, stop: Array) -> Array:
    """For each arc, the length of the shortest walk that ends with it."""
    found = sweep(instance, stop)
    hops = np.full(instance.arc_count, UNLIMITED, np.int32)
    hops[found.arc] = found.hops
    return hops


def prune(instance: Instance, stop: Array) -> Core:
    """Drop the arcs that are on no walk from source to target within the hop limit."""
    forward = fewest_hops(instance, stop)
    reached = restrict(instance, np.flatnonzero(forward < UNLIMITED))
    forward = forward[reached.origin]
    mirrored = reverse(reached.instance)
    backward = np.empty_like(forward)
    backward[mirrored.origin] = fewest_hops(mirrored.instance, stop)
    del mirrored
    useful = np.flatnonzero((backward < UNLIMITED) & (forward - 1 + backward <= instance.max_hops))
    core: Derived = reached.then(restrict(reached.instance, useful))
    return Core(core.instance, core.origin, forward[useful], backward[useful])


@kernel
def simple_nodes(instance: Instance, tree: Sweep) -> Array:
    """Which walks of a sweep are paths, found in one depth-first pass over the tree."""
    count = len(tree.arc)
    child = np.full(count + 1, -1, np.int32)  # The last entry belongs to the root, node -1.
    sibling = np.empty(count, np.int32)
    for node in range(count):
        sibling[node] = child[tree.parent[node]]
        child[tree.parent[node]] = node
    simple = np.zeros(count, np.bool_)
    on_path = np.zeros(len(instance.max_wait), np.bool_)
    on_path[instance.source] = True
    node = -1
    while node >= 0 or child[node] >= 0:
        following = child[node]
        if following < 0:
            on_path[instance.head[tree.arc[node]]] = False
            node = tree.parent[node]
            continue
        child[node] = sibling[following]
        vertex = instance.head[tree.arc[following]]
        if not on_path[vertex] and tree.hops[following] <= instance.max_hops:
            on_path[vertex] = simple[following] = True
            node = following
    return simple
