"""Good solutions from local search."""

import numpy as np

from fpt.core.jit import as_int, kernel, stopped
from fpt.core.types import Array
from fpt.feedback.graph import FIXED, Graph, find_with_label, next_random
from fpt.feedback.lower import by_degree
from fpt.feedback.swapping import anneal

_MOST_EFFORT = 3 * 10**7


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


def good_solution(
    graph: Graph, all_bad: bool, thoroughness: int, seed: int, stop: Array
) -> list[int]:
    """A minimal solution of a reduced graph, found in about `thoroughness` steps per edge."""
    effort = min(thoroughness * len(graph.other), _MOST_EFFORT)
    order, random = by_degree(graph), np.array([seed % 2**64], np.uint64)
    kept = keep_greedily(graph, order)
    if effort and len(order) and all_bad:
        forest = anneal(graph, kept, effort, random, stop)
        # The greedy pass makes the set minimal, and proves it valid.
        kept = keep_greedily(graph, order[np.argsort(~forest[order], kind="stable")])
    elif effort and len(order):
        kept = _iterate_greedily(graph, kept, effort // (2 * len(graph.other)), random, stop)
    return graph.name[~kept].tolist()
