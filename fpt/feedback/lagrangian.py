"""A lower bound close to that of the LP over cliques, bad cycles and density.

Any multipliers on valid constraints give a bound, so the solver only has to be quick: it is
coordinate ascent on an augmented Lagrangian. The prices it ends with also settle vertices.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.jit import as_int, kernel, stopped
from fpt.core.types import UNLIMITED, Array
from fpt.feedback.graph import FIXED, FREE, TAKEN, Graph

_PENALTY = 1.2
_SWEEPS_PER_ROUND, _ROUNDS = 4, 8
_SEARCH_WIDTH, _SEARCH_EDGES = 24, 400
_MARGIN = 1e-6


class _Rows(NamedTuple):
    """Row j says that `least[j]` of `member[start[j]:start[j + 1]]` go."""

    start: Array
    member: Array
    least: Array
    known: Array  # A small hash table of the rows so far, to skip most repeats.


@kernel
def _add_row(rows: _Rows, count: int, vertices: Array, size: int, least: int, status: Array) -> int:
    start, member, known = rows.start, rows.member, rows.known
    end, key = start[count], least
    if count + 2 > len(start) or end + size > len(member):
        return count
    for index in range(size):
        if status[vertices[index]] == FREE:
            member[end], end = vertices[index], end + 1
            key += (as_int(vertices[index]) + 7) ** 3 * 2654435761 >> 7
    if known[key % len(known)] == key:
        return count
    known[key % len(known)], start[count + 1], rows.least[count] = key, end, least
    return count + 1


@kernel
def _add_cliques(graph: Graph, rows: _Rows) -> int:
    """Cover the edges with maximal cliques, of which two vertices may stay, and add the pairs."""
    first, other, size_of_graph = graph.first, graph.other, len(graph.status)
    level, members = np.zeros(size_of_graph, np.int32), np.empty(size_of_graph, np.int32)
    covered_from, count = np.full(size_of_graph, -1, np.int32), 0
    met_from = np.full(size_of_graph, -1, np.int32)
    for start in range(size_of_graph):
        for slot in range(first[start], first[start + 1]):
            members[0], members[1] = start, other[slot]
            if met_from[other[slot]] == start:
                count = _add_row(rows, count, members, 2, 1, graph.status)
            met_from[other[slot]] = start
        for slot in range(first[start], first[start + 1]):
            vertex, size = other[slot], 1
            busier = first[vertex + 1] - first[vertex] >= first[start + 1] - first[start]
            if covered_from[vertex] == start or not busier:
                continue
            for place in range(first[start], first[start + 1]):
                level[other[place]] = 1
            while vertex >= 0:
                members[size], covered_from[vertex], size = vertex, start, size + 1
                low, high, vertex, lowest = first[vertex], first[vertex + 1], -1, 2 * len(other)
                for place in range(low, high):
                    near = other[place]
                    if level[near] == size - 1:
                        level[near] = size
                        cost = (
                            first[near + 1]
                            - first[near]
                            + len(other) * (covered_from[near] == start)
                        )
                        if cost < lowest:
                            vertex, lowest = near, cost
            if size > 2:
                count = _add_row(rows, count, members, size, size - 2, graph.status)
        for slot in range(first[start], first[start + 1]):
            level[other[slot]] = 0
    return count


@kernel
def _add_cycles(graph: Graph, rows: _Rows, count: int, x: Array) -> int:
    """Add bad cycles that weigh less than 1, from a short search round each light vertex."""
    first, other, size_of_graph = graph.first, graph.other, len(x)
    seen_from, parent = np.full(size_of_graph, -1, np.int32), np.empty(size_of_graph, np.int32)
    depth, queue = np.empty(size_of_graph, np.int32), np.empty(size_of_graph, np.int32)
    product, weight = np.empty(size_of_graph, np.uint64), np.empty(size_of_graph)
    cycle = np.empty(size_of_graph, np.int32)
    for start in range(size_of_graph):
        seen_from[start], depth[start], product[start], weight[start] = start, 0, 0, x[start] / 2
        queue[0], size, done, found, edges_left = start, 1, 0, 0, _SEARCH_EDGES
        while done < min(size, _SEARCH_WIDTH) and found < 2 and x[start] < 0.9:
            vertex = queue[done]
            done += 1
            end = min(first[vertex + 1], first[vertex] + edges_left)
            edges_left -= end - first[vertex]
            for slot in range(first[vertex], end):
                near, label = other[slot], product[vertex] ^ graph.label[slot]
                if seen_from[near] != start:
                    if weight[vertex] + x[near] + x[start] / 2 < 0.9:
                        seen_from[near], parent[near], product[near] = start, vertex, label
                        depth[near], weight[near] = depth[vertex] + 1, weight[vertex] + x[near]
                        queue[size], size = near, size + 1
                elif product[near] != label and weight[vertex] + weight[near] < 0.9 and found < 2:
                    one, two, length = vertex, near, 0
                    while one != two:
                        if depth[one] < depth[two]:
                            one, two = two, one
                        cycle[length], length, one = one, length + 1, parent[one]
                    cycle[length], found = one, found + 1
                    count = _add_row(rows, count, cycle, length + 1, 1, graph.status)
    return count


@kernel
def priced_bound(graph: Graph, all_bad: bool, below: int, stop: Array) -> tuple[int, Array]:
    """A lower bound, and the status that each vertex has in any solution smaller than `below`."""
    size, slots = len(graph.status), len(graph.other)
    most = slots + 2 * size * _ROUNDS
    rows = _Rows(
        np.zeros(most + 1, np.int32),
        np.empty(6 * most, np.int32),
        np.empty(most),
        np.zeros(2 * most + 1, np.int64),
    )
    start, member, least = rows.start, rows.member, rows.least
    multiplier, load, x, pushed = np.zeros(most), np.zeros(size), np.zeros(size), np.zeros(size)
    # The density row: the degrees less one of the deleted vertices cover the excess of edges.
    slope, excess, density = np.zeros(size), (slots // 2 - size + 1) * all_bad, 0.0
    for vertex in range(size):
        slope[vertex] = (graph.first[vertex + 1] - graph.first[vertex] - 1) * (
            graph.status[vertex] == FREE
        )
        x[vertex] = 0.3 * (graph.status[vertex] == FREE and all_bad)
    norm = (slope * slope).sum()
    count = _add_cliques(graph, rows) if all_bad else 0
    best, best_load = 0.0, np.zeros(size)
    for turn in range(_ROUNDS):
        if turn or not all_bad:
            count = _add_cycles(graph, rows, count, x)
        earlier = best
        for _ in range(_SWEEPS_PER_ROUND):
            value, covered = 0.0, 0.0
            for vertex in range(size):
                pushed[vertex] = x[vertex] + (load[vertex] - 1) / _PENALTY
            for row in range(count):
                total = 0.0
                for index in range(start[row], start[row + 1]):
                    total += min(max(pushed[member[index]], 0.0), 1.0)
                step = max(
                    _PENALTY * (least[row] - total) / (start[row + 1] - start[row]),
                    -multiplier[row],
                )
                if step != 0:
                    multiplier[row] += step
                    for index in range(start[row], start[row + 1]):
                        load[member[index]] += step
                        pushed[member[index]] += step / _PENALTY
                value += multiplier[row] * least[row]
            for vertex in range(size):
                covered += slope[vertex] * min(max(pushed[vertex], 0.0), 1.0)
            step = max(_PENALTY * (excess - covered) / norm, -density)
            density += step
            value += density * excess
            for vertex in range(size):
                load[vertex] += step * slope[vertex]
                x[vertex] = min(max(pushed[vertex] + step * slope[vertex] / _PENALTY, 0.0), 1.0)
                value += min(1 - load[vertex], 0.0)
            if value > best:
                best = value
                for vertex in range(size):
                    best_load[vertex] = load[vertex]
        hopeless = turn > 0 and best + 4 * (best - earlier) < below - 1.5 and below < UNLIMITED
        if best > below - 1 + _MARGIN or hopeless or stopped(stop):
            break
    status = graph.status.copy()
    for vertex in range(size):
        if status[vertex] == FREE and best + abs(1 - best_load[vertex]) > below - 1 + _MARGIN:
            status[vertex] = FIXED if best_load[vertex] < 1 else TAKEN
    return int(np.ceil(best - _MARGIN)), status
