"""The two loops that follow walks. No walk steps straight back to the vertex that it has left."""

import heapq
from typing import NamedTuple

import numpy as np

from restless_cp.checkers.compiling import compiled
from restless_cp.checkers.paths import Array
from restless_cp.checkers.refutations.claims import Arcs, Claim

UNREACHED = 2**63 - 1


class Side(NamedTuple):
    """Arcs in one direction of time. Those out of v are `first[v]:first[v + 1]`."""

    arcs: Arcs
    first: Array
    shortest: Array
    longest: Array


def side_of(claim: Claim, arcs: Arcs) -> Side:
    first = np.searchsorted(arcs.tail, np.arange(len(claim.bound) + 1, dtype=arcs.tail.dtype))
    return Side(arcs, first, claim.shortest, claim.longest)


def windows(side: Side, vertex: Array, arrival: Array) -> tuple[Array, Array]:
    """For each arrival at a vertex, the range of arcs that may follow it."""
    low, high = np.empty(len(vertex), np.int64), np.empty(len(vertex), np.int64)
    for index, here in enumerate(vertex):
        first, times = side.first[here], side.arcs.depart[side.first[here] : side.first[here + 1]]
        low[index] = first + np.searchsorted(times, arrival[index] + side.shortest[here])
        last = first + np.searchsorted(times, arrival[index] + side.longest[here], "right")
        high[index] = max(last, low[index])
    return low, high


def _unvisited(visited: Array, arc: int) -> int:
    while visited[arc]:
        visited[arc] += visited[arc + visited[arc]]
        arc += visited[arc]
    return arc


def _cheapest(side: Side, usable: Array, seeds: Array, levels: Array, price: Array) -> Array:
    """Dijkstra's algorithm. A price belongs to a vertex, so an arc's first visit is its best."""
    (tail, head, depart, arrive), count = side.arcs, len(usable)
    cost = np.full(count, UNREACHED)
    cost[seeds] = levels
    heap = [(cost[arc], arc) for arc in seeds]
    heapq.heapify(heap)
    queue, done, size = np.empty(count, np.int64), 0, 0  # In order of cost, which spares the heap.
    visited = np.zeros(count + 1, np.int32)  # How many arcs in a row from here on are visited,
    alike = np.zeros(count + 1, np.int32)  # and how many more are visited or have this head.

    while heap or done < size:
        if heap and (done == size or heap[0][0] < cost[queue[done]]):
            paid, arc = heapq.heappop(heap)
            if paid > cost[arc]:
                continue
        else:
            arc, done = queue[done], done + 1
        first, end = side.first[head[arc]], side.first[head[arc] + 1]
        too_late = arrive[arc] + side.longest[head[arc]] + 1
        after = first + np.searchsorted(depart[first:end], arrive[arc] + side.shortest[head[arc]])
        while True:
            after = _unvisited(visited, after)
            if after >= end or depart[after] >= too_late:
                break
            if head[after] == tail[arc]:
                other = after
                while other < end and head[other] == tail[arc] and depart[other] < too_late:
                    other = _unvisited(visited, other + alike[other] + 1)
                while after < other:
                    skipped, after = after, _unvisited(visited, after + alike[after] + 1)
                    alike[skipped] = other - skipped - 1
                continue
            visited[after], total = 1, cost[arc] + price[head[after]]
            if usable[after] and total < cost[after]:
                cost[after] = total
                if done == size or total >= cost[queue[size - 1]]:
                    queue[size], size = after, size + 1
                else:
                    heapq.heappush(heap, (total, after))
    return cost


def cheapest(side: Side, usable: Array, seeds: Array, levels: Array, price: Array) -> Array:
    """For each arc, the least level of a seed plus the price of each vertex entered after it."""
    return compiled(_cheapest, _unvisited)(side, usable, seeds, levels, price)


def unavoidable(
    arcs: Arcs, low: Array, high: Array, order: Array, reached: Array, bits: Array, ahead: Array
) -> Array:
    """For each arc, the vertices up to its tail that all walks from the `reached` arcs pass.

    `ahead` has those that every path passes from the arc's head on, and a walk does not go on to an
    arc if it has used one of them. This fills in `reached`. Any `order` will do; time is fastest.
    """
    behind, place = np.zeros_like(ahead), np.empty_like(order)
    place[order] = np.arange(len(order))
    pending, cursor = reached.copy(), 0
    while cursor < len(order):
        arc, cursor = order[cursor], cursor + 1
        if not pending[arc]:
            continue
        pending[arc] = False
        for after in range(low[arc], high[arc]):
            clash, lost = arcs.head[after] == arcs.tail[arc], not reached[after]
            for word in range(bits.shape[1]):
                used = behind[arc, word] | bits[arcs.head[arc], word]
                clash |= used & ahead[after, word] != 0
                lost |= behind[after, word] & ~used != 0
            if lost and not clash:
                for word in range(bits.shape[1]):
                    used = behind[arc, word] | bits[arcs.head[arc], word]
                    behind[after, word] = behind[after, word] & used if reached[after] else used
                reached[after] = pending[after] = True
                cursor = min(cursor, place[after])
    return behind
