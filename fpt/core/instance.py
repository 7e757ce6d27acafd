"""A restless path query as arrays, and the ways to derive one query from another."""

from typing import NamedTuple

import numpy as np

from fpt.core.ordering import group_starts, sort_order
from fpt.core.types import UNLIMITED, Array

NO_TARGET = -1


class Instance(NamedTuple):
    """Arcs sorted by (tail, depart), with times in [0, 2^62), and the rules for a path."""

    first: Array  # The arcs out of v are first[v]:first[v + 1].
    tail: Array
    head: Array
    depart: Array
    arrive: Array
    max_wait: Array  # This and the next have an entry per vertex. The sweeps also take one for all.
    min_wait: Array
    max_hops: int
    source: int
    target: int

    @property
    def vertex_count(self) -> int:
        return len(self.first) - 1

    @property
    def arc_count(self) -> int:
        return len(self.tail)


class Derived(NamedTuple):
    """An instance made from another one, and the arc there that each of its arcs stands for."""

    instance: Instance
    origin: Array

    def then(self, later: "Derived") -> "Derived":
        """Compose with an instance derived from this one."""
        return Derived(later.instance, self.origin[later.origin])


def make_instance(
    tail: Array,
    head: Array,
    depart: Array,
    arrive: Array,
    *,
    max_wait: Array,
    source: int,
    target: int = NO_TARGET,
    min_wait: Array | int = 0,
    max_hops: int | None = None,
    first: Array | None = None,
) -> Instance:
    """Give arcs that are sorted by (tail, depart) the types that the kernels are compiled for."""

    def typed(values: Array, dtype: type) -> Array:
        return np.require(values, dtype, ["C", "W"])

    return Instance(
        typed(group_starts(tail, len(max_wait)) if first is None else first, np.int64),
        typed(tail, np.int32),
        typed(head, np.int32),
        typed(depart, np.int64),
        typed(arrive, np.int64),
        typed(max_wait, np.int64),
        typed(np.broadcast_to(min_wait, len(max_wait)), np.int64),
        UNLIMITED if max_hops is None else min(int(max_hops), UNLIMITED),
        int(source),
        int(target),
    )


def keeping(instance: Instance, arcs: Array) -> Instance:
    """Keep these arcs, given in ascending order, and all the vertices."""
    depart = instance.depart[arcs]
    return instance._replace(
        first=np.searchsorted(arcs, instance.first),
        tail=instance.tail[arcs],
        head=instance.head[arcs],
        depart=depart,
        arrive=depart if instance.arrive is instance.depart else instance.arrive[arcs],
    )


def _vertices_of(instance: Instance, tail: Array, head: Array) -> Array:
    ends = [instance.source, *([] if instance.target == NO_TARGET else [instance.target])]
    if 16 * len(tail) < instance.vertex_count:
        return np.unique(np.concatenate([tail, head, ends]))
    used = np.zeros(instance.vertex_count, np.bool_)
    used[tail] = used[head] = used[ends] = True
    return np.flatnonzero(used)


def restrict(instance: Instance, arcs: Array) -> Derived:
    """Keep these arcs, given in ascending order, and renumber the vertices that remain.

    The cost is that of what is kept, however large the instance is.
    """
    tail, head, depart = instance.tail[arcs], instance.head[arcs], instance.depart[arcs]
    vertices = _vertices_of(instance, tail, head)
    if 16 * len(tail) < instance.vertex_count:
        tail, head = np.searchsorted(vertices, [tail, head]).astype(np.int32)
    elif len(vertices) < instance.vertex_count:
        number = np.empty(instance.vertex_count, np.int32)
        number[vertices] = np.arange(len(vertices), dtype=np.int32)
        tail, head = number[tail], number[head]
    source, target = np.searchsorted(vertices, [instance.source, instance.target]).tolist()
    smaller = instance._replace(
        first=group_starts(tail, len(vertices)),
        tail=tail,
        head=head,
        depart=depart,
        arrive=depart if instance.arrive is instance.depart else instance.arrive[arcs],
        max_wait=instance.max_wait.take(vertices, mode="clip"),
        min_wait=instance.min_wait.take(vertices, mode="clip"),
        source=source,
        target=NO_TARGET if instance.target == NO_TARGET else target,
    )
    return Derived(smaller, arcs.astype(np.int32, copy=False))


def reverse(instance: Instance) -> Derived:
    """Run time backwards. The paths of the result are those of the instance, read from the end."""
    last = instance.arrive.max(initial=0)
    depart = last - instance.arrive
    order = sort_order(instance.head, depart)
    tail, depart = instance.head[order], depart[order]
    mirrored = instance._replace(
        first=group_starts(tail, instance.vertex_count),
        tail=tail,
        head=instance.tail[order],
        depart=depart,
        arrive=depart if instance.arrive is instance.depart else last - instance.depart[order],
        source=instance.target,
        target=instance.source,
    )
    return Derived(mirrored, order)
