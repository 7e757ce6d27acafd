"""Representative families in linear matroids, grown along the walks of a digraph.

A set of p columns is stood for by their exterior product, the vector of all p x p minors. If
that vector is a combination of others, whatever extends the set also extends one of those. So a
basis of the vectors is a representative family (Lovász; Fomin, Lokshtanov, Panolan, Saurabh).
"""

from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numba
import numpy as np

from fpt.core.jit import as_int, kernel, raise_if_stopped, stopped
from fpt.core.types import Array

MAX_RANK = 12
MAX_MINORS = 2**27
"""The most minors stored for one level."""


class Digraph(NamedTuple):
    """Node v adds `column[v]` to a set, and follows the nodes `before[low[v]:high[v]]`."""

    low: Array
    high: Array
    before: Array
    column: Array
    kind: Array  # Nodes of one kind have the same column and follow the same nodes.
    to_go: Array  # A lower bound on the nodes still needed after v; 0 at the goals.


class _Families(NamedTuple):
    """The sets of one size. Node v has the entries `first[v]:first[v + 1]`."""

    first: Array
    entry_set: Array  # Entries that list the same columns in the same order share a set.
    entry_parent: Array
    minors: Array


@cache
def laplace(rank: int, size: int) -> tuple[Array, Array]:
    """For each minor of this size: its rows, and the smaller minor left without each."""
    smaller = {rows: index for index, rows in enumerate(combinations(range(rank), size - 1))}
    rows = list(combinations(range(rank), size))
    rest = [[smaller[chosen[:at] + chosen[at + 1 :]] for at in range(size)] for chosen in rows]
    return np.array(rows, np.int64).reshape(-1, size), np.array(rest, np.int64).reshape(-1, size)


@kernel
def wedge(minors: Array, column: Array, rows: Array, rest: Array, prime: int, out: Array) -> None:
    for index in range(len(rows)):
        total = 0
        for at in range(rows.shape[1]):
            total = (minors[rest[index, at]] * column[rows[index, at]] - total) % prime
        out[index] = total


@kernel
def joins_basis(basis: Array, pivots: Array, size: int, prime: int) -> bool:
    """Reduce row `size` by the rows above it, and say whether anything is left."""
    vector = basis[size]
    for row in range(size):
        factor, pivot = vector[pivots[row]], basis[row, pivots[row]]
        for index in range(len(vector) if factor else 0):
            vector[index] = (vector[index] * pivot - basis[row, index] * factor) % prime
    for index in range(len(vector)):
        if vector[index]:
            pivots[size] = index
            return True
    return False


@kernel
def _next_families(
    graph: Digraph,
    old: _Families,
    columns: Array,
    rows: Array,
    rest: Array,
    prime: int,
    room: int,
    most: int,
    stop: Array,
) -> tuple[Array, Array, Array, Array]:
    """Extend the families by one node. Only nodes within `room` steps of a goal get one."""
    width = len(rows)
    first = np.zeros(len(graph.low) + 1, np.int64)
    entry_set, entry_parent = [as_int(0)][:0], [as_int(0)][:0]
    set_number = numba.typed.Dict.empty(numba.int64, numba.int64)
    minors = np.empty((MAX_MINORS // width, width), np.int32)  # Only written pages cost memory.
    basis, pivots = np.empty((most + 1, width), np.int64), np.empty(most + 1, np.int64)
    seen_at = np.full(len(old.minors), -1, np.int64)
    served = np.full(len(graph.low), -1, np.int64)  # For each kind, a node that has its family.
    for node in range(len(graph.low)):
        size, column = 0, graph.column[node]
        if (
            stopped(stop)
            or len(set_number) + most > len(minors)
            or len(entry_set) > MAX_MINORS // 4
        ):
            first[-1] = -1
            break
        twin, is_needed = served[graph.kind[node]], graph.to_go[node] <= room
        if is_needed and twin >= 0:
            for entry in range(first[twin], first[twin + 1]):
                entry_set.append(entry_set[entry])
                entry_parent.append(entry_parent[entry])
        elif is_needed:
            served[graph.kind[node]] = node
        for place in range(graph.low[node], graph.high[node] if is_needed and twin < 0 else 0):
            earlier = graph.before[place]
            for entry in range(old.first[earlier], old.first[earlier + 1]):
                smaller = old.entry_set[entry]
                if size == most or seen_at[smaller] == node or stopped(stop):
                    continue
                seen_at[smaller] = node
                wedge(old.minors[smaller], columns[column], rows, rest, prime, basis[size])
                if joins_basis(basis, pivots, size, prime):
                    size += 1
                    key = smaller * len(columns) + column
                    if key not in set_number:
                        number = len(set_number)
                        set_number[key] = number
                        wedge(old.minors[smaller], columns[column], rows, rest, prime, basis[most])
                        for index in range(width):
                            minors[number, index] = basis[most, index]
                    entry_set.append(set_number[key])
                    entry_parent.append(entry)
            if size == most:
                break
        first[node + 1] = len(entry_set)
    return first, np.array(entry_set), np.array(entry_parent), minors[: len(set_number)]


def search(
    graph: Digraph, starts: Array, columns: Array, prime: int, steps: int, stop: Array
) -> list[int] | None:
    """The nodes of a walk from a start to a goal, whose later columns are independent."""
    rank = columns.shape[1]
    first = np.concatenate([[0], np.cumsum(starts)])
    nothing = np.zeros(first[-1], np.int64)
    levels = [_Families(first, nothing, nothing, np.ones((1, 1), np.int32))]
    while not len(goals := np.flatnonzero((graph.to_go == 0) & (np.diff(levels[-1].first) > 0))):
        size = len(levels)
        if size > min(steps, rank) or not len(levels[-1].entry_set):
            return None
        most = comb(rank - 1, size - 1)  # All the sets of a node share its column.
        room = min(steps, rank) - size
        found = _next_families(
            graph, levels[-1], columns, *laplace(rank, size), prime, room, most, stop
        )
        raise_if_stopped(stop)
        if found[0][-1] < 0:
            raise MemoryError(f"the representative families of size {size} are too large")
        levels[-1] = levels[-1]._replace(minors=np.empty((0, 0), np.int32))
        levels.append(_Families(*found))
    nodes, entry = [], levels[-1].first[goals[0]]
    for level in reversed(levels):
        nodes.append(int(np.searchsorted(level.first, entry, side="right")) - 1)
        entry = level.entry_parent[entry]
    return nodes[::-1]
