"""The underlying graph of an instance: simple, undirected, and without times."""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import as_int, inline, kernel
from fpt.core.ordering import distinct_rows, group_starts
from fpt.core.types import Array


class Underlying(NamedTuple):
    """Each edge is listed from both ends; those of v are at `first[v]:first[v + 1]`."""

    first: Array
    near: Array
    far: Array

    @property
    def degree(self) -> Array:
        return np.diff(self.first)

    def keeping(self, edges: Array) -> "Underlying":
        near = self.near[edges]
        return Underlying(group_starts(near, len(self.first) - 1), near, self.far[edges])


def from_edges(u: Array, v: Array, vertex_count: int) -> Underlying:
    near, far = distinct_rows([u, v], [v, u])
    return Underlying(group_starts(near, vertex_count), near, far)


def underlying(instance: Instance) -> Underlying:
    return from_edges(instance.tail, instance.head, instance.vertex_count)


@inline
def find_root(parent: Array, vertex: int) -> int:
    """Union-find with path halving."""
    while parent[vertex] != vertex:
        parent[vertex] = parent[parent[vertex]]
        vertex = parent[vertex]
    return vertex


@kernel
def spanning_forest(u: Array, v: Array, vertex_count: int) -> Array:
    """Which edges Kruskal's algorithm takes, going through them in the given order."""
    parent = np.arange(vertex_count)
    taken = np.zeros(len(u), np.bool_)
    for edge in range(len(u)):
        one, other = find_root(parent, as_int(u[edge])), find_root(parent, as_int(v[edge]))
        parent[one], taken[edge] = other, one != other
    return taken


def feedback_edges(graph: Underlying) -> tuple[Array, Array]:
    """The two ends of each edge of a minimum feedback edge set: what a spanning forest leaves."""
    once = graph.near < graph.far
    u, v = graph.near[once], graph.far[once]
    left = ~spanning_forest(u, v, len(graph.first) - 1)
    return u[left], v[left]
