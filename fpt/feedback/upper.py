"""Good solutions from local search."""

import numpy as np

from fpt.core.jit import as_int, kernel, stopped
from fpt.core.types import Array
from fpt.feedback.graph import FIXED, Graph, find_with_label, next_random
from fpt.feedback.lower import by_degree

_HOT, _COLD = 0.4, 0.08
_MOST_EFFORT = 3 * 10**7
_RANK_GAP = 2**31


@kernel
def keep_greedily(graph: Graph, order: Array) -> Array:
    """Keep the fixed vertices, then each one in turn that closes no bad cycle."""
    count = len(graph.status)
    parent, offset = np.arange(count), np.zeros(count, np.uint64)
    kept, met_by, met_label = (
        np.zeros(count, np.bool_),
        np.full(count, -1),
        np.empty(count, np.uint64),
    )
    met = np.empty(count + 1, np.int64)
    for fixed_pass in (True, False):
        for vertex in order:
            if (graph.status[vertex] == FIXED) != fixed_pass:
                continue
            kept[vertex], met_by[vertex], met_label[vertex], size = True, vertex, 0, 0
            for slot in range(graph.first[vertex], graph.first[vertex + 1]):
                if kept[graph.other[slot]]:
                    root, label = find_with_label(parent, offset, as_int(graph.other[slot]))
                    if met_by[root] != vertex:
                        met_by[root], met_label[root], met[size] = (
                            vertex,
                            label ^ graph.label[slot],
                            root,
                        )
                        size += 1
                    elif met_label[root] != label ^ graph.label[slot]:
                        kept[vertex], size = False, 0
                        break
            for root in met[:size]:
                parent[root], offset[root] = vertex, met_label[root]
    return kept


@kernel
def _iterate_greedily(graph: Graph, kept: Array, rounds: int, random: Array, stop: Array) -> Array:
    """Put one deleted vertex first, keep what still can be, and accept that unless it is worse."""
    count, order = len(kept), np.empty(len(kept), np.int32)
    for _ in range(rounds):
        front, back = 0, count
        for vertex in range(count):
            if kept[vertex]:
                place, front = front, front + 1
                swap = next_random(random) % front
            else:
                place = back = back - 1
                swap = back + next_random(random) % (count - back)
            order[place] = order[swap]
            order[swap] = vertex
        if front == count or stopped(stop):
            break
        order[0], order[front] = order[front], order[0]
        tried = keep_greedily(graph, order)
        if tried.sum() >= front:
            kept = tried
    return kept


@kernel
def _anneal(graph: Graph, effort: int, random: Array, stop: Array) -> Array:
    """Anneal an induced forest, as an order in which each vertex has one earlier neighbour at most.

    A deleted vertex goes in just after its earliest kept neighbour, and evicts the later ones
    that then have two (Qin and Zhou). Fixed vertices are treated like the rest.
    """
    first, other, count = graph.first, graph.other, len(graph.status)
    kept, best, rank = (
        np.zeros(count, np.bool_),
        np.zeros(count, np.bool_),
        np.zeros(count, np.int64),
    )
    parent, deleted = np.full(count, -1, np.int32), np.arange(count)
    evicted, met_in = np.empty(count + 1, np.int32), np.full(count, -1, np.int64)
    size, best_size, odds, work = count, count + 1, 0.0, 0
    for move in range(effort):
        if move % 1024 == 0:
            odds = np.exp(-1 / (_HOT + (_COLD - _HOT) * work / effort))
        if not size or work > effort or stopped(stop):
            break
        place = next_random(random) % size
        vertex, earliest = deleted[place], -1
        work += first[vertex + 1] - first[vertex]
        for slot in range(first[vertex], first[vertex + 1]):
            near = other[slot]
            if kept[near] and (earliest < 0 or rank[near] < rank[earliest]):
                earliest = near
        losses, chance, anchor = 0, 2.0**31 / odds, earliest
        gap = _RANK_GAP + next_random(random)
        for slot in range(first[vertex], first[vertex + 1]):
            near = other[slot]
            if kept[near] and met_in[near] < 2 * move + 1:
                doubled, met_in[near] = met_in[near] == 2 * move, 2 * move
                has_parent = parent[near] >= 0 and kept[parent[near]]
                room = (rank[near] - rank[earliest]) // 2
                if doubled or (near != earliest and (has_parent or not room)):
                    met_in[near], evicted[losses] = 2 * move + 1, near
                    losses, chance = losses + 1, chance * odds
                    anchor = -1 if near == earliest else anchor
                elif near != earliest:
                    gap = min(gap, room)
        if losses > 1 and next_random(random) >= chance:
            continue
        if losses > 1 and size < best_size and (2 * work > effort or count < 1000):
            best_size = size
            for index in range(count):
                best[index] = kept[index]
        size -= 1
        deleted[place] = deleted[size]
        for index in range(losses):
            kept[evicted[index]], deleted[size], size = False, evicted[index], size + 1
        rank[vertex] = rank[earliest] + gap if earliest >= 0 else next_random(random) << 28
        for slot in range(first[vertex], first[vertex + 1]):
            near = other[slot]
            if kept[near] and near != anchor:
                parent[near] = vertex
            elif parent[near] == vertex:
                parent[near] = -1
        kept[vertex], parent[vertex] = True, anchor
    return kept if size < best_size else best


def good_solution(
    graph: Graph, all_bad: bool, thoroughness: int, seed: int, stop: Array
) -> list[int]:
    """A minimal solution of a reduced graph, found in about `thoroughness` steps per edge."""
    effort = min(thoroughness * len(graph.other), _MOST_EFFORT)
    order, random = by_degree(graph), np.array([seed % 2**64], np.uint64)
    kept = keep_greedily(graph, order)
    if effort and len(order):
        if all_bad:
            forest = _anneal(graph, effort, random, stop)
            # The greedy pass makes room for the fixed vertices and proves the result valid.
            annealed = keep_greedily(graph, order[np.argsort(~forest[order], kind="stable")])
            kept = max(kept, annealed, key=np.count_nonzero)
        rounds = effort // (len(graph.other) * (16 if all_bad else 2))
        kept = _iterate_greedily(graph, kept, rounds, random, stop)
    return graph.name[~kept].tolist()
