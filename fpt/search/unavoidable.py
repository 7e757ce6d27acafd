"""Dropping the arcs whose every walk needs some vertex both before them and after them.

The vertices that all walks to an arc pass are a greatest fixed point, as in the computation of
dominators. A walk that would enter one of its own unavoidable vertices is left out, which makes
more of them unavoidable further on.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.heap import drop_least, push
from fpt.core.instance import Instance
from fpt.core.jit import as_int, lean, raise_if_stopped, stopped, unsigned
from fpt.core.ordering import sort_order
from fpt.core.types import Array
from fpt.core.walks import first_hops
from fpt.search.proof import NO_PROOF, Proof
from fpt.search.two_way import TwoWay, Windows

_MOST_TRACKED = 256
_WORTH_ANOTHER_PASS = 0.98
_WIDEST_MEAN_WINDOW = 400  # The time is linear in the pairs of arcs that may follow each other.


class _Queue(NamedTuple):
    """The arcs to pass on, earliest first."""

    order: Array
    place: Array  # Each arc's place in that order.
    heap: Array
    state: Array  # Per arc: 0 if no walk reaches it, 1 while it is in the queue, and else 2.


@lean
def _intersect(
    instance: Instance,
    windows: Windows,
    queue: _Queue,
    bits: Array,
    ahead: Array,
    behind: Array,
    stop: Array,
) -> int:
    """Fill in `behind`: the vertices up to each arc's tail. `ahead` has those from its head on."""
    (low, high, _), (order, place, heap, state) = windows, queue
    size = work = as_int(0)
    for arc in range(len(state)):
        if state[arc]:
            size = push(heap, size, place[arc])
    while size and not stopped(stop):
        arc = unsigned(order[heap[0]])
        size, state[arc], vertex = drop_least(heap, size), 2, unsigned(instance.head[arc])
        work += 8 + high[arc] - low[arc]
        for following in range(unsigned(low[arc]), unsigned(high[arc])):
            clash = lost = np.uint64(0)
            for word in range(bits.shape[1]):
                used = behind[arc, word] | bits[vertex, word]
                clash |= used & ahead[following, word]
                lost |= behind[following, word] & ~used
            if (
                clash
                or (state[following] and not lost)
                or instance.head[following] == instance.tail[arc]
            ):
                continue
            for word in range(bits.shape[1]):
                behind[following, word] &= behind[arc, word] | bits[vertex, word]
            if state[following] != 1:
                size, state[following] = push(heap, size, place[following]), 1
    return work


def _tracked(instance: Instance) -> Array:
    """The vertices that the most arcs enter."""
    entries = np.bincount(instance.head, minlength=instance.vertex_count)
    busiest = np.argsort(-entries, kind="stable")[:_MOST_TRACKED]
    return busiest[entries[busiest] > 1]


def _bits(instance: Instance, tracked: Array) -> Array:
    """A row for each vertex. The tracked ones have a bit of their own."""
    bits = np.zeros((instance.vertex_count, (len(tracked) + 63) // 64), np.uint64)
    word, bit = np.divmod(np.arange(len(tracked)), 64)
    bits[tracked, word] = np.uint64(1) << bit.astype(np.uint64)
    return bits


def _one_way(
    arcs: TwoWay, seeds: Array, bits: Array, ahead: Array, stop: Array
) -> tuple[Array, Array, int]:
    behind, state = np.full_like(ahead, 2**64 - 1), np.zeros(len(arcs), np.int8)
    behind[seeds], state[seeds] = 0, 1
    order, place = sort_order(arcs.forward.depart), np.empty(len(arcs), np.int64)
    place[order] = np.arange(len(arcs))
    queue = _Queue(order, place, np.empty(len(arcs) + 1, np.int64), state)
    work = _intersect(arcs.forward, arcs.windows, queue, bits, ahead, behind, stop)
    raise_if_stopped(stop)
    return behind, state > 0, work


def drop_clashes(
    arcs: TwoWay, is_end: Array, stop: Array, proof: Proof = NO_PROOF
) -> tuple[TwoWay, int]:
    """The arcs that are left, and the work done. `is_end` says by origin where paths may end."""
    if (arcs.windows.high - arcs.windows.low).sum() > _WIDEST_MEAN_WINDOW * len(arcs):
        return arcs, len(arcs)
    bits = _bits(arcs.forward, tracked := _tracked(arcs.forward))
    ahead, total, before, passes = bits[arcs.forward.head], 0, np.inf, 0
    while 0 < len(arcs) < _WORTH_ANOTHER_PASS * before:
        before, passes = len(arcs), passes + 1
        for backward in (False, True):
            seeds = np.flatnonzero(is_end[arcs.origin]) if backward else first_hops(arcs.forward)
            behind, reached, work = _one_way(arcs, seeds, bits, ahead, stop)
            arcs, total = arcs.keeping(reached), total + work
            ahead, arcs = behind[reached][arcs.twin], arcs.turned
    proof.add("clashes", passes, tracked)
    return arcs, total
