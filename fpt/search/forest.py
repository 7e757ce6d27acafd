"""The paths from the source that were found so far, as a forest of shared prefixes."""

from typing import NamedTuple

import numpy as np

from fpt.core.costs import FASTEST, FOREMOST, LATEST, NEVER, SHORTEST, Goal, cost_of
from fpt.core.instance import Instance
from fpt.core.jit import as_int, inline, kernel, lean
from fpt.core.sweeping import first_after
from fpt.core.types import UNLIMITED, Array

# The columns of a node. START ranks its path's first departure; 0 is the latest.
ARC, PARENT, VERTEX, HOPS, START = range(5)

_cost_of = inline(cost_of)


class Forest(NamedTuple):
    nodes: Array  # Each comes after its parent, which is -1 for a first hop.
    size: Array  # One entry: how many nodes are in use.
    oldest: Array  # Per vertex, its first node.
    best: Array  # Per vertex, the node of the cheapest path found here, or -1.
    to_beat: Array  # Per vertex, what a path has to cost less than to be of interest.
    starts: Array  # The source's distinct departures, negated and ascending.
    objective: int
    arrive_from: int


def make_forest(instance: Instance, goal: Goal, to_beat: Array) -> Forest:
    count = instance.vertex_count
    low, high = instance.first[instance.source : instance.source + 2]
    return Forest(
        np.empty((4 * count, 5), np.int32),
        np.zeros(1, np.int64),
        np.full(count, UNLIMITED, np.int32),
        np.full(count, -1, np.int32),
        to_beat,
        np.unique(-instance.depart[low:high]),
        *goal,
    )


@inline
def has_room(forest: Forest) -> bool:
    """Whether any one more path would fit."""
    return forest.size[0] + len(forest.best) <= len(forest.nodes)


def with_room(forest: Forest) -> Forest:
    size = int(forest.size[0])
    if size + len(forest.best) <= len(forest.nodes):
        return forest
    nodes = np.empty((4 * len(forest.nodes), 5), np.int32)
    nodes[:size] = forest.nodes[:size]
    return forest._replace(nodes=nodes)


@inline
def add_hop(forest: Forest, instance: Instance, parent: int, arc: int) -> int:
    """Extend a path, keep it if it is the best to its end, and give its node."""
    nodes, node, vertex = forest.nodes, forest.size[0], instance.head[arc]
    forest.size[0] += 1
    nodes[node, ARC], nodes[node, PARENT], nodes[node, VERTEX] = arc, parent, vertex
    if parent < 0:
        nodes[node, HOPS] = 1
        nodes[node, START] = first_after(
            forest.starts, as_int(0), len(forest.starts), -instance.depart[arc] - 1
        )
    else:
        nodes[node, HOPS], nodes[node, START] = nodes[parent, HOPS] + 1, nodes[parent, START]
    forest.oldest[vertex] = min(forest.oldest[vertex], node)
    depart = -forest.starts[nodes[node, START]]
    cost = _cost_of(forest.objective, nodes[node, HOPS], depart, instance.arrive[arc])
    if cost < forest.to_beat[vertex] and instance.arrive[arc] >= forest.arrive_from:
        forest.to_beat[vertex], forest.best[vertex] = cost, node
    return node


@inline
def own_limits(instance: Instance, forest: Forest, arc: int) -> tuple[int, int]:
    """The limits within which a path that ends with this arc is the best so far; 0 hops if none."""
    to_beat, arrive = forest.to_beat[instance.head[arc]], instance.arrive[arc]
    hops, start = instance.max_hops, UNLIMITED
    if to_beat == -NEVER or arrive < forest.arrive_from:
        hops = 0
    elif to_beat < NEVER and forest.objective == SHORTEST:
        hops = min(hops, to_beat - 1)
    elif to_beat < NEVER and forest.objective in (LATEST, FASTEST):
        spare = to_beat - arrive * (forest.objective == FASTEST)
        start = first_after(forest.starts, as_int(0), len(forest.starts), spare - 1) - 1
    elif to_beat <= arrive * (forest.objective == FOREMOST):
        hops = 0
    return hops, start


@lean
def add_path(forest: Forest, instance: Instance, path: Array, known: Array, way: Array) -> None:
    node = as_int(-1)
    for arc in path:
        way[arc] = node
        node = known[arc] = add_hop(forest, instance, node, as_int(arc))


def path_at(forest: Forest, node: int) -> list[int]:
    arcs = []
    while node >= 0:
        arcs.append(int(forest.nodes[node, ARC]))
        node = int(forest.nodes[node, PARENT])
    return arcs[::-1]


@kernel
def own_limits_of(instance: Instance, forest: Forest, arcs: Array) -> tuple[Array, Array]:
    hops, start = np.empty(len(arcs), np.int32), np.empty(len(arcs), np.int32)
    for index, arc in enumerate(arcs):
        hops[index], start[index] = own_limits(instance, forest, arc)
    return hops, start
