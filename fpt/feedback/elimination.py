"""Orders of elimination, which stand for tree decompositions."""

import heapq
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fpt.core.jit import raise_if_stopped
from fpt.core.types import Array, TooLarge
from fpt.feedback.graph import Graph

MAX_WIDTH = 13
_TRIES = 4

Neighbours = dict[int, set[int]]


class Order(NamedTuple):
    work: float  # Roughly.
    vertices: list[int]


def _eliminate(near: Neighbours, vertex: int) -> set[int]:
    around = near.pop(vertex)
    for each in around:
        near[each] |= around
        near[each] -= {each, vertex}
    return around


def _least_fill(near: Neighbours, ties: Array) -> Iterator[int]:
    """The caller eliminates each vertex before it asks for the next."""

    def score(vertex: int) -> tuple[int, float, int]:
        if len(around := near[vertex]) > MAX_WIDTH:
            return MAX_WIDTH**2, 0, vertex
        return sum(b not in near[a] for a, b in combinations(around, 2)), ties[vertex], vertex

    heap = sorted(map(score, near))
    while near:
        *_, vertex = entry = heapq.heappop(heap)
        if vertex in near and entry != score(vertex):
            heapq.heappush(heap, score(vertex))
        elif vertex in near:
            around = near[vertex]
            yield vertex
            further = (near[each] for each in around if len(near[each]) <= 4 * MAX_WIDTH)
            for each in around.union(*further):
                heapq.heappush(heap, score(each))


def _followed(graph: Graph, ties: Array, stop: Array) -> Order | None:
    """None if it is too wide."""
    first, other = graph.first.tolist(), graph.other.tolist()
    near = {v: set(other[first[v] : first[v + 1]]) for v in range(len(graph.status))}
    order, work = [], 0.0
    for vertex in _least_fill(near, ties):
        raise_if_stopped(stop)
        if len(near[vertex]) > MAX_WIDTH:
            return None
        order.append(vertex)
        work += 3.0 ** len(_eliminate(near, vertex))
    return Order(work, order)


def elimination_order(graph: Graph, stop: Array) -> Order:
    """Raises `TooLarge`."""
    count, draw, found = len(graph.status), np.random.default_rng(0), list[Order]()
    if len(graph.other) <= 4 * MAX_WIDTH * count:  # Or else it has too many edges for that width.
        while len(found) < _TRIES and (order := _followed(graph, draw.random(count), stop)):
            found.append(order)
    if not found:
        raise TooLarge(f"no tree decomposition of width at most {MAX_WIDTH} was found")
    return min(found)
