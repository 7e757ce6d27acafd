"""Restless walks: the polynomial relaxation that every algorithm here prunes with."""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Derived, Instance, restrict, reverse
from fpt.core.jit import kernel, raise_if_stopped
from fpt.core.sweeping import (
    NOT_KNOWN,
    Course,
    first_after,
    make_scratch,
    run_sweep,
    walk_into_target,
)
from fpt.core.types import Array

FAR = 2**31 - 1
"""The level of an arc that no walk reaches."""


class Core(NamedTuple):
    """The arcs that lie on a walk from source to target within the hop limit."""

    instance: Instance
    origin: Array
    hops_from_source: Array  # Both counts include the arc itself.
    hops_to_target: Array

    def original(self, arcs: list[int] | None) -> list[int] | None:
        return None if arcs is None else [int(self.origin[arc]) for arc in arcs]


@kernel
def windows(instance: Instance) -> tuple[Array, Array]:
    """For each arc, the range of arcs that may follow it."""
    low, high, depart = np.empty_like(instance.tail), np.empty_like(instance.tail), instance.depart
    for arc in range(len(low)):
        vertex, arrival = instance.head[arc], instance.arrive[arc]
        end = instance.first[vertex + 1]
        too_early = arrival + instance.min_wait[vertex] - 1
        start = first_after(depart, instance.first[vertex], end, too_early)
        low[arc] = start
        high[arc] = first_after(depart, start, end, arrival + instance.max_wait[vertex])
    return low, high


def least_levels(
    instance: Instance, seeds: Array, levels: Array, course: Course, low: Array, stop: Array
) -> Array:
    """Each arc's level in a sweep from these seeds, or FAR."""
    order, scratch = np.argsort(levels, kind="stable"), make_scratch(instance)
    seeds, levels = seeds[order].astype(np.int32), levels[order].astype(np.int32)
    count = run_sweep(instance, seeds, levels, course, low, scratch, stop)
    raise_if_stopped(stop)
    least = np.full(instance.arc_count, FAR, np.int32)
    least[scratch.arc[:count]] = scratch.level[:count]
    return least


def first_hops(instance: Instance) -> Array:
    return np.arange(*instance.first[instance.source : instance.source + 2], dtype=np.int32)


def fewest_hops(instance: Instance, stop: Array) -> Array:
    """For each arc, the length of the shortest walk that ends with it, within the hop limit.

    Walks never return to the source or to the vertex that they just left.
    """
    seeds, course = first_hops(instance), Course(top=instance.max_hops)
    return least_levels(instance, seeds, np.ones_like(seeds), course, NOT_KNOWN, stop)


def shortest_walk(instance: Instance, stop: Array) -> list[int]:
    """The arcs of a walk to the target of fewest hops; none at all if there is no walk."""
    seeds, scratch = first_hops(instance), make_scratch(instance)
    course = Course(top=instance.max_hops, until_target=True)
    count = run_sweep(instance, seeds, np.ones_like(seeds), course, NOT_KNOWN, scratch, stop)
    raise_if_stopped(stop)
    return walk_into_target(instance, scratch, count)


def is_path(instance: Instance, walk: list[int]) -> bool:
    """For a walk that never returns to the source."""
    return len(set(instance.head[walk].tolist())) == len(walk)


def prune(instance: Instance, stop: Array) -> Core:
    """Drop the arcs that are on no walk from source to target within the hop limit.

    It starts from the target, because most instances hold only what the source reaches.
    """
    mirrored = reverse(instance)
    backward = np.empty(instance.arc_count, np.int32)
    backward[mirrored.origin] = fewest_hops(mirrored.instance, stop)
    del mirrored
    leading = restrict(instance, np.flatnonzero(backward < FAR))
    backward, forward = backward[leading.origin], fewest_hops(leading.instance, stop)
    useful = np.flatnonzero(forward <= instance.max_hops + 1 - backward)
    core: Derived = leading.then(restrict(leading.instance, useful))
    return Core(core.instance, core.origin, forward[useful], backward[useful])
