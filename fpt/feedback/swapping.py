"""Annealing of an induced forest, when every cycle is bad.

A deleted vertex comes in, and the fewest vertices that part its neighbours go. Each tree is held
as pointers to its root, so a move costs the depth of the trees that it meets.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.jit import inline, kernel, stopped
from fpt.core.types import Array
from fpt.feedback.graph import FIXED, Graph, next_random

_HOT, _COLD = 0.18, 0.07


class _Forest(NamedTuple):
    kept: Array
    parent: Array
    waiting: Array  # How many climbs from the newcomer's neighbours have yet to get here.
    joined: Array  # How many that did are still joined to a neighbour.
    evicted: Array


@inline
def _insert(graph: Graph, forest: _Forest, vertex: int) -> None:
    """It becomes the root of all the trees next to it, which must differ."""
    parent = forest.parent
    for slot in range(graph.first[vertex], graph.first[vertex + 1]):
        below, near = vertex, graph.other[slot]
        while near >= 0 and forest.kept[near]:
            above = parent[near]
            parent[near], below, near = below, near, above
    forest.kept[vertex], parent[vertex] = True, -1


@inline
def _evict(graph: Graph, forest: _Forest, vertex: int) -> None:
    forest.kept[vertex] = False
    for slot in range(graph.first[vertex], graph.first[vertex + 1]):
        if forest.parent[graph.other[slot]] == vertex:
            forest.parent[graph.other[slot]] = -1


@inline
def _least_cut(graph: Graph, forest: _Forest, vertex: int) -> tuple[int, int, int]:
    """Evict from the leaves up, wherever two climbs meet. Gives the evicted, cycles and steps."""
    kept, parent, waiting, joined, evicted = forest
    losses = cycles = steps = 0
    for slot in range(graph.first[vertex], graph.first[vertex + 1]):
        near = graph.other[slot] if kept[graph.other[slot]] else -1
        while near >= 0:
            waiting[near] += 1
            cycles, steps = cycles + (waiting[near] > 1), steps + 1
            near = parent[near] if waiting[near] == 1 else -1
    for slot in range(graph.first[vertex], graph.first[vertex + 1]):
        near, is_joined = graph.other[slot] if kept[graph.other[slot]] else -1, 1
        while near >= 0:
            waiting[near] -= 1
            joined[near] += is_joined
            if waiting[near]:
                break
            evicted[losses] = near
            losses, is_joined = losses + (joined[near] > 1), int(joined[near] == 1)
            joined[near], near = 0, parent[near]
    return losses, cycles, steps


@inline
def _anywhere_on_the_cycle(graph: Graph, forest: _Forest, vertex: int, random: Array) -> int:
    """A free vertex on the one cycle that the newcomer closes, if there is one."""
    top, path, size = forest.evicted[0], forest.evicted, 1
    for slot in range(graph.first[vertex], graph.first[vertex + 1]):
        near, end = graph.other[slot] if forest.kept[graph.other[slot]] else -1, size
        while near >= 0 and near != top:
            path[end], end, near = near, end + (graph.status[near] != FIXED), forest.parent[near]
        size = end if near == top else size
    return path[next_random(random) % size]


@kernel
def anneal(graph: Graph, start: Array, effort: int, random: Array, stop: Array) -> Array:
    """The largest forest met in about `effort` steps from this one. Fixed vertices stay."""
    count = len(start)
    forest = _Forest(
        np.zeros(count, np.bool_),
        np.full(count, -1, np.int32),
        np.zeros(count, np.int32),
        np.zeros(count, np.int32),
        np.empty(count + 1, np.int32),
    )
    best, deleted, size = start.copy(), np.empty(count, np.int32), 0
    for vertex in range(count):
        if start[vertex]:
            _insert(graph, forest, vertex)
        else:
            deleted[size], size = vertex, size + 1
    best_size, odds, work, move = size, 0.0, 0, 0
    while size and work < effort and not stopped(stop):
        if move % 1024 == 0:
            odds = np.exp(-1 / (_HOT + (_COLD - _HOT) * work / effort))
        place = next_random(random) % size
        vertex = deleted[place]
        losses, cycles, steps = _least_cut(graph, forest, vertex)
        work, move = work + steps + graph.first[vertex + 1] - graph.first[vertex], move + 1
        if losses > 1 and next_random(random) >= 2.0**31 * odds ** (losses - 1):
            continue
        if cycles == 1:
            forest.evicted[0] = _anywhere_on_the_cycle(graph, forest, vertex, random)
        is_allowed = True
        for index in range(losses):
            is_allowed &= graph.status[forest.evicted[index]] != FIXED
        if not is_allowed:
            continue
        size -= 1
        deleted[place] = deleted[size]
        for index in range(losses):
            _evict(graph, forest, forest.evicted[index])
            deleted[size], size = forest.evicted[index], size + 1
        _insert(graph, forest, vertex)
        if size < best_size:
            best_size, work = size, work + count // 16
            for index in range(count):
                best[index] = forest.kept[index]
    return best
