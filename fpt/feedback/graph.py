"""Graphs whose edges carry elements of Z_2^E. A cycle is bad if its labels do not cancel.

Generators are stood for by random 64-bit words. If a bad cycle's words cancel by accident, the
problem only gets easier: lower bounds stay true, and the checker rejects the faulty set.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpt.core.jit import as_int, inline
from fpt.core.types import Array

# What a vertex is. A fixed one may not be deleted; a taken one is in the solution.
FREE, FIXED, GONE, TAKEN = 0, 1, 2, 3


class Edges(NamedTuple):
    """A problem as it is posed, with any loops and parallel edges."""

    u: Array
    v: Array
    label: Array
    status: Array
    all_bad: bool  # Every cycle is bad, as in plain feedback vertex set.


class Graph(NamedTuple):
    """A reduced graph. The edges at v are `first[v]:first[v + 1]`."""

    first: Array
    other: Array
    label: Array
    status: Array
    name: Array  # Each vertex's number in the problem as posed.
    root: int = -1  # The fixed vertex that `branching` grows, if there is one.


class Bounds(NamedTuple):
    """A solution, if one is known, and a lower bound. An infeasible problem has bound infinity."""

    members: list[int] | None
    lower: float


Report = Callable[[Bounds], None]


def make_edges(
    u: Array, v: Array, generator: Array, fixed: Array, all_bad: bool, seed: int
) -> Edges:
    """Edges with the same generator number share a label; number -1 is the identity."""
    words = np.random.default_rng(seed).integers(1, 2**64, generator.max(initial=0) + 2, np.uint64)
    words[-1] = 0
    return Edges(
        u.astype(np.int32), v.astype(np.int32), words[generator], fixed.astype(np.int8), all_bad
    )


@inline
def find_with_label(parent: Array, offset: Array, vertex: int) -> tuple[int, np.uint64]:
    """Union-find: a vertex's root, and the product of the labels on the way there."""
    total = np.uint64(0)
    while parent[vertex] != vertex:
        above = parent[vertex]
        offset[vertex] ^= offset[above]
        parent[vertex] = parent[above]
        total ^= offset[vertex]
        vertex = parent[vertex]
    return vertex, total


@inline
def next_random(state: Array) -> int:
    """31 random bits from a linear congruential generator, whose state is `state[0]`."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return as_int(state[0] >> np.uint64(33))
