"""Proven bounds on the number of hops of any path."""

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import as_int, kernel, raise_if_stopped
from fpt.core.levels import Levels
from fpt.core.types import Array, TooLarge
from fpt.core.underlying import Underlying, find_root, underlying


@kernel
def _greedy_cover_size(graph: Underlying, by_degree: Array) -> int:
    """The size of the complement of a maximal independent set."""
    covered = np.zeros(len(by_degree), np.bool_)
    for vertex in by_degree:
        if not covered[vertex]:
            for place in range(graph.first[vertex], graph.first[vertex + 1]):
                covered[graph.far[place]] = True
    return covered.sum()


@kernel
def _most_vertices_by_elimination(graph: Underlying, by_degree: Array) -> int:
    """Build an elimination forest from the leaves up, with high degrees on top.

    A path through a subtree's root is two paths in subtrees below it. Over a forest of depth d
    that gives at most 2^d - 1 vertices, and usually far fewer.
    """
    count = len(by_degree)
    parent, size, longest = np.arange(count), np.zeros(count, np.int64), np.zeros(count, np.int64)
    overall = 0
    for vertex in by_degree:
        best = both_sides = 0
        size[vertex] = 1
        for place in range(graph.first[vertex], graph.first[vertex + 1]):
            child = find_root(parent, as_int(graph.far[place]))
            if size[child] and child != vertex:
                parent[child] = vertex
                size[vertex] += size[child]
                within_child = min(2 * longest[child], size[child])
                both_sides = max(both_sides, best + longest[child], within_child)
                best = max(best, longest[child])
        longest[vertex] = 1 + both_sides
        overall = max(overall, longest[vertex])
    return overall


def static_bounds(graph: Underlying) -> dict[str, int]:
    """The bounds that the underlying graph gives, by their source."""
    by_degree = np.argsort(graph.degree, kind="stable")
    return {
        "vertices": max(int(np.count_nonzero(graph.degree)) - 1, 0),
        "vertex cover": 2 * _greedy_cover_size(graph, by_degree),
        "elimination forest": max(_most_vertices_by_elimination(graph, by_degree) - 1, 0),
    }


def hop_bound(instance: Instance, levels: Levels, useful: int, stop: Array) -> int:
    """The best bound, counting the hop limit, and the longest walk if it is at most `useful`."""
    bound = min(instance.max_hops, *static_bounds(underlying(instance)).values())
    for hop in range(1, min(bound, useful + 1) + 1):
        raise_if_stopped(stop)
        if not levels.reached(hop).any():
            return hop - 1
    return bound


def require_short(instance: Instance, levels: Levels, limit: int, stop: Array) -> int:
    """`hop_bound`, unless it is above an engine's limit."""
    bound = hop_bound(instance, levels, limit, stop)
    if bound > limit:
        raise TooLarge(f"a path may have {bound:,} hops; the limit is {limit}, so set max_hops")
    return bound
