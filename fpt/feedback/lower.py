"""Lower bounds from degrees and from packing cliques and bad cycles."""

import numpy as np

from fpt.core.jit import kernel, stopped
from fpt.core.types import Array
from fpt.feedback.graph import FIXED, FREE, GONE, Graph

_PASSES_PER_PACKING = 500
"""Searches from every vertex through a hub are quadratic, so their total work is capped."""


@kernel
def by_degree(graph: Graph) -> Array:
    """The vertices in ascending order of degree."""
    count = len(graph.status)
    starts = np.zeros(count + 2, np.int32)
    for vertex in range(count):
        starts[min(graph.first[vertex + 1] - graph.first[vertex], count) + 1] += 1
    for degree in range(count):
        starts[degree + 1] += starts[degree]
    order = np.empty(count, np.int32)
    for vertex in range(count):
        degree = min(graph.first[vertex + 1] - graph.first[vertex], count)
        order[starts[degree]] = vertex
        starts[degree] += 1
    return order


@kernel
def _degree_bound(graph: Graph, status: Array) -> int:
    """When every cycle is bad: a forest has fewer edges than vertices, and deleting a vertex
    of degree d lowers the excess by at most d - 1."""
    count = len(status)
    degree, alive = np.zeros(count, np.int32), np.zeros(count, np.bool_)
    for vertex in range(count):
        alive[vertex] = status[vertex] < GONE
        for slot in range(graph.first[vertex], graph.first[vertex + 1] if alive[vertex] else 0):
            degree[vertex] += status[graph.other[slot]] < GONE
    for start in range(count):
        vertex = start
        while alive[vertex] and degree[vertex] <= 1:
            alive[vertex] = False
            for slot in range(graph.first[vertex], graph.first[vertex + 1]):
                if alive[graph.other[slot]]:
                    vertex = graph.other[slot]
                    degree[vertex] -= 1
                    break
    having = np.zeros(2 * count + 1, np.int32)  # A reduced graph has at most double edges.
    twice_excess = 0
    for vertex in range(count):
        if alive[vertex]:
            twice_excess += degree[vertex] - 2
            having[degree[vertex]] += status[vertex] == FREE
    needed, bound = twice_excess // 2 + int(alive.any()), 0
    for value in range(2 * count, 1, -1):
        if needed > 0 and having[value]:
            deleted = min(having[value], (needed + value - 2) // (value - 1))
            bound, needed = bound + deleted, needed - deleted * (value - 1)
    return bound


@kernel
def _pack_cliques(graph: Graph, status: Array, order: Array, least: int) -> int:
    """When every cycle is bad, two vertices of a clique may stay. Packed ones are marked gone."""
    count = len(status)
    adjacent_to, members = np.zeros(count, np.int32), np.empty(count, np.int32)
    bound = 0
    for start in order:
        size, vertex = 0, start
        while vertex >= 0 and status[vertex] < GONE:
            members[size], size = vertex, size + 1
            low, high = graph.first[vertex], graph.first[vertex + 1]
            vertex, fewest = -1, len(graph.other) + 1
            for slot in range(low, high):
                near = graph.other[slot]
                if adjacent_to[near] == size - 1 and status[near] < GONE:
                    adjacent_to[near] = size
                    degree = (graph.first[near + 1] - graph.first[near]) * (status[near] == FREE)
                    if degree < fewest:
                        vertex, fewest = near, degree
        for slot in range(graph.first[start], graph.first[start + 1]):
            adjacent_to[graph.other[slot]] = 0
        if size >= least:
            bound += size - 2
            for member in members[:size]:
                status[member] = GONE if status[member] == FREE else FIXED
    return bound


@kernel
def _pack_cycles(graph: Graph, status: Array, order: Array, widest: int, stop: Array) -> int:
    """Pack bad cycles that share only fixed vertices, found by ever wider searches."""
    count = len(status)
    seen_in, parent = np.zeros(count, np.int64), np.empty(count, np.int32)
    depth, queue = np.empty(count, np.int32), np.empty(count, np.int32)
    product, exhausted = np.empty(count, np.uint64), np.zeros(count, np.bool_)
    bound, search, width, work_left = 0, 0, 1, _PASSES_PER_PACKING * len(graph.other)
    while width <= widest and not stopped(stop):
        index = 0
        while index < count and work_left > 0 and not stopped(stop):
            start = order[index]
            index += 1
            if status[start] >= GONE or exhausted[start]:
                continue
            search += 1
            seen_in[start], depth[start], product[start], queue[0] = search, 0, 0, start
            size, done, one, other = 1, 0, -1, -1
            while done < min(size, width) and one < 0:
                vertex = queue[done]
                done += 1
                work_left -= graph.first[vertex + 1] - graph.first[vertex]
                for slot in range(graph.first[vertex], graph.first[vertex + 1]):
                    near, label = graph.other[slot], product[vertex] ^ graph.label[slot]
                    if status[near] >= GONE:
                        continue
                    if seen_in[near] != search:
                        seen_in[near], parent[near], product[near] = search, vertex, label
                        depth[near], queue[size] = depth[vertex] + 1, near
                        size += 1
                    elif product[near] != label:
                        one, other = vertex, near
                        break
            if one < 0:
                for vertex in queue[: size if done == size else 0]:
                    exhausted[vertex] = True
                continue
            bound, index = bound + 1, index - 1
            while True:
                if depth[one] < depth[other]:
                    one, other = other, one
                status[one] = GONE if status[one] == FREE else status[one]
                if one == other:
                    break
                one = parent[one]
        width *= 4
    return bound


@kernel
def lower_bound(graph: Graph, all_bad: bool, enough: int, stop: Array) -> int:
    """The best of the bounds for a reduced graph, or the first that reaches `enough`."""
    order, widest = by_degree(graph), 4 * len(graph.status)
    if not all_bad:
        return _pack_cycles(graph, graph.status.copy(), order, widest, stop)
    best = _degree_bound(graph, graph.status)
    status, packed = graph.status.copy(), 0
    for least in (8, 5, 4):
        more = _pack_cliques(graph, status, order, least) if best < enough else 0
        if more:
            packed += more
            best = max(best, packed + _degree_bound(graph, status))
    for width in (1, 4, widest):
        more = _pack_cycles(graph, status, order, width, stop) if best < enough else 0
        if more:
            packed += more
            best = max(best, packed + _degree_bound(graph, status))
    return best
