"""The rooted LP of Iwata, Wahlström and Yoshida.

Minimise the sum of x, which is 0 on fixed vertices, so that every closed walk from the root
whose labels do not cancel weighs at least 1, counting each visit. The optimum is half-integral.
Its dual packs such walks. The search solves thousands of these a second, each with few rows, so
the dual is solved here by a small simplex whose columns come from Dijkstra's algorithm: handing
each cut to an LP library would cost more than the whole solve.
"""

import heapq
from typing import NamedTuple

import numpy as np

from fpt.core.jit import as_int, kernel, stopped
from fpt.core.types import Array
from fpt.feedback.graph import FREE, GONE, Graph

MAX_ROWS = 2048
_TOLERANCE = 1e-7
_PER_HOP = 1e-11  # Among equally light walks, prefer the short ones.


class _Tree(NamedTuple):
    parent: Array
    distance: Array
    product: Array


@kernel
def _violated_edge(
    graph: Graph, status: Array, root: int, weight: Array, tree: _Tree
) -> tuple[int, int]:
    """An edge that closes a lightest bad walk, if that weighs less than 1."""
    parent, distance, product = tree
    distance[:] = -1
    parent[root], distance[root], product[root] = -1, 0, 0
    heap, lightest, one, other = [(0.0, root)], 1 - 10 * _TOLERANCE, -1, -1
    while heap:
        reached, vertex = heapq.heappop(heap)
        if 2 * reached >= lightest - _TOLERANCE:
            break
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            near, label = as_int(graph.other[slot]), product[vertex] ^ graph.label[slot]
            if status[near] >= GONE:
                continue
            if distance[near] < 0:  # Weights are on vertices, so the first visit is the best.
                parent[near], product[near] = vertex, label
                distance[near] = reached + max(weight[near], 0) + _PER_HOP
                if distance[near] < 0.5:
                    heapq.heappush(heap, (distance[near], near))
            elif product[near] != label and reached + distance[near] < lightest:
                lightest, one, other = reached + distance[near], vertex, near
    return one, other


@kernel
def solve_lp(
    graph: Graph, status: Array, root: int, ceiling: int, weight: Array, stop: Array
) -> tuple[int, bool]:
    """As `twice_lp`. `weight` starts at zero, and ends as the solution."""
    count = len(status)
    most = min(count, MAX_ROWS)
    tree = _Tree(np.empty(count, np.int64), np.empty(count), np.empty(count, np.uint64))
    row_of, vertex_of = np.full(count, -1), np.empty(most, np.int64)
    inverse, amount, column = np.empty((most, most), np.float64), np.empty(most), np.empty(most)
    rows, total = 0, 0.0
    for _ in range(100 * most):
        if 2 * total > ceiling - 0.9 or stopped(stop):
            break
        # The entering column: a slack whose price is negative, or else a violated walk.
        column[:rows] = 0
        gain, slack = _TOLERANCE, -1
        for row in range(rows):
            if -weight[vertex_of[row]] > gain:
                gain, slack = -weight[vertex_of[row]], row
        if slack >= 0:
            for row in range(rows):
                column[row] = inverse[row, slack]
        else:
            ends = _violated_edge(graph, status, root, weight, tree)
            if ends[0] < 0:
                return round(2 * total), True
            gain = 1.0
            for vertex in ends:
                while vertex >= 0:
                    if status[vertex] == FREE:
                        if row_of[vertex] < 0:
                            if rows == most:
                                return int(2 * total + 0.9), False
                            inverse[rows, :rows] = inverse[:rows, rows] = 0
                            inverse[rows, rows], column[rows] = 1, 0
                            amount[rows] = 1 + 1e-6 * (vertex * 0.618 % 1)  # This breaks ties.
                            row_of[vertex], vertex_of[rows], rows = rows, vertex, rows + 1
                        gain -= weight[vertex]
                        for row in range(rows):
                            column[row] += inverse[row, row_of[vertex]]
                    vertex = tree.parent[vertex]

        leaving, step = -1, np.inf
        for row in range(rows):
            if column[row] > _TOLERANCE and amount[row] < step * column[row]:
                leaving, step = row, amount[row] / column[row]
        if leaving < 0:
            return ceiling, False  # A bad walk of fixed vertices.
        total += gain * step
        pivot = column[leaving]
        for index in range(rows):
            inverse[leaving, index] /= pivot
            weight[vertex_of[index]] += gain * inverse[leaving, index]
        for row in range(rows):
            if row != leaving and abs(column[row]) > 1e-12:
                amount[row] -= step * column[row]
                factor = column[row]
                for index in range(rows):
                    inverse[row, index] -= factor * inverse[leaving, index]
        amount[leaving] = step
    return int(2 * total + 0.9), False


def twice_lp(graph: Graph, status: Array, root: int, ceiling: int, stop: Array) -> tuple[int, bool]:
    """A lower bound on twice the optimum, and whether it is exact. It stops at `ceiling`."""
    return solve_lp(graph, status, root, ceiling, np.zeros(len(status)), stop)
