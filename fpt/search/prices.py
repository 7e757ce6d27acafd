"""Cheapest walks when each vertex has a price, for `negotiation` and `haggling`."""

from typing import NamedTuple

import numpy as np

from fpt.core.heap import drop_least, push
from fpt.core.instance import Instance
from fpt.core.jit import as_int, inline, lean, raise_if_stopped, stopped
from fpt.core.sweeping import next_unseen
from fpt.core.types import Array
from fpt.search.two_way import TwoWay

_WORDS = 8  # A walk's vertices are hashed into so many words. A false clash only costs a detour.
_SURCHARGE = 4
UNPRICED = 2**62


class Tables(NamedTuple):
    low: Array
    high: Array
    cost: Array
    parent: Array
    seen_run: Array
    heap: Array
    used: Array
    clean: Array


@inline
def _has(used: Array, arc: int, vertex: int) -> bool:
    return bool(used[arc, (vertex >> 6) % _WORDS] >> (vertex & 63) & 1)


@lean
def cheapest(
    instance: Instance, tables: Tables, price: Array, wary: bool, to_target: bool, stop: Array
) -> tuple[int, int]:
    """Dijkstra's algorithm over the arcs. Gives the first one into the target, and the work done.

    If `wary`, a walk pays a surcharge for a vertex that it has used. That is only a heuristic.
    """
    low, high, cost, parent, seen_run, heap, used, clean = tables
    head, shift, size, work = instance.head, 1, as_int(0), len(cost) >> 3
    while len(cost) >> shift:
        shift += 1
    for arc in range(len(cost)):
        cost[arc], seen_run[arc] = UNPRICED, 0
    for arc in range(instance.first[instance.source], instance.first[instance.source + 1]):
        cost[arc], parent[arc], seen_run[arc] = price[head[arc]], -1, 1
        size = push(heap, size, cost[arc] << shift | arc)
    while size and not stopped(stop):
        so_far, arc = heap[0] >> shift, heap[0] & ((1 << shift) - 1)
        size, work = drop_least(heap, size), work + 12
        if so_far > cost[arc]:
            continue
        if to_target and head[arc] == instance.target:
            return arc, work
        if wary:
            seen_run[arc] = max(seen_run[arc], 1)
            for word in range(_WORDS):
                used[arc, word] = used[parent[arc], word] if parent[arc] >= 0 else 0
            clean[arc] = parent[arc] < 0 or (clean[parent[arc]] and not _has(used, arc, head[arc]))
            used[arc, (head[arc] >> 6) % _WORDS] |= 1 << (head[arc] & 63)
        following = next_unseen(seen_run, low[arc])
        while following < high[arc]:
            vertex, work = head[following], work + 1
            again = wary and _has(used, arc, vertex)
            if vertex != instance.tail[arc] and not (again and cost[following] < UNPRICED):
                total = min(
                    so_far + price[vertex] * (_SURCHARGE if again else 1), UNPRICED >> shift
                )
                seen_run[following] = not again
                if total < cost[following]:
                    cost[following], parent[following] = total, arc
                    size = push(heap, size, total << shift | following)
            following = next_unseen(seen_run, following + 1)
    return -1, work


class Market:
    """Cheapest walks in one instance, at changing prices. A hop costs its head's price."""

    def __init__(self, arcs: TwoWay, stop: Array) -> None:
        count = len(arcs)
        self.instance, self.stop, self.work = arcs.forward, stop, 0
        self.tables = Tables(
            *arcs.windows[:2],
            np.empty(count, np.int64),
            np.empty(count, np.int32),
            np.zeros(count + 1, np.int32),
            np.empty(2 * count + 1, np.int64),
            np.empty((count, _WORDS), np.int64),
            np.zeros(count, np.bool_),
        )

    def costs(self, price: Array, wary: bool = False) -> Array:
        """For each arc, the cost of the cheapest walk that ends with it, or UNPRICED."""
        work = cheapest(self.instance, self.tables, price, wary, False, self.stop)[1]
        raise_if_stopped(self.stop)
        self.work += work + 500
        return self.tables.cost

    def are_paths(self, arcs: Array) -> Array:
        """After wary `costs`: which of the walks to these arcs surely repeat no vertex."""
        return self.tables.clean[arcs] & (self.tables.cost[arcs] < UNPRICED)

    def walk_to(self, arc: int) -> Array:
        parent, arcs = self.tables.parent, []
        while arc >= 0:
            arcs.append(arc)
            arc = parent.item(arc)
        return np.array(arcs[::-1], np.int64)

    def visits(self, walk: Array) -> Array:
        return np.bincount(self.instance.head[walk], minlength=self.instance.vertex_count)
