"""Representative families in linear matroids, and Independent Path on top of them.

A set of p columns is stood for by their exterior product, the vector of all p x p minors. If
that vector is a combination of others, whatever extends the set also extends one of those. So a
basis of the vectors is a representative family (Lovász; Fomin, Lokshtanov, Panolan, Saurabh).
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations
from math import comb, isqrt
from typing import Any, NamedTuple

import numba
import numpy as np

from fpt.jit import as_int, kernel, new_flag, raise_if_stopped, stopped
from fpt.types import Array, TooLarge

MAX_RANK = 12
MAX_MINORS = 2**27
"""The most minors stored for one level."""


class Digraph(NamedTuple):
    """Node v adds `column[v]` to a set, and follows the nodes `before[low[v]:high[v]]`."""

    low: Array
    high: Array
    before: Array
    column: Array
    to_go: Array  # A lower bound on the nodes still needed after v; 0 at the goals.


class _Families(NamedTuple):
    """The sets of one size. Node v has the entries `first[v]:first[v + 1]`."""

    first: Array
    entry_set: Array  # Entries that list the same columns in the same order share a set.
    entry_parent: Array
    minors: Array


@cache
def _laplace(rank: int, size: int) -> tuple[Array, Array]:
    """For each minor of this size: its rows, and the smaller minor left without each."""
    smaller = {rows: index for index, rows in enumerate(combinations(range(rank), size - 1))}
    rows = list(combinations(range(rank), size))
    rest = [[smaller[chosen[:at] + chosen[at + 1 :]] for at in range(size)] for chosen in rows]
    return np.array(rows, np.int64).reshape(-1, size), np.array(rest, np.int64).reshape(-1, size)


@kernel
def _wedge(minors: Array, column: Array, rows: Array, rest: Array, prime: int, out: Array) -> None:
    for index in range(len(rows)):
        total = 0
        for at in range(rows.shape[1]):
            total = (minors[rest[index, at]] * column[rows[index, at]] - total) % prime
        out[index] = total


@kernel
def _joins_basis(basis: Array, pivots: Array, size: int, prime: int) -> bool:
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
    for node in range(len(graph.low)):
        size, column = 0, graph.column[node]
        if (
            stopped(stop)
            or len(set_number) + most > len(minors)
            or len(entry_set) > MAX_MINORS // 4
        ):
            first[-1] = -1
            break
        for place in range(graph.low[node], graph.high[node] if graph.to_go[node] <= room else 0):
            earlier = graph.before[place]
            for entry in range(old.first[earlier], old.first[earlier + 1]):
                smaller = old.entry_set[entry]
                if size == most or seen_at[smaller] == node or stopped(stop):
                    continue
                seen_at[smaller] = node
                _wedge(old.minors[smaller], columns[column], rows, rest, prime, basis[size])
                if _joins_basis(basis, pivots, size, prime):
                    size += 1
                    key = smaller * len(columns) + column
                    if key not in set_number:
                        number = len(set_number)
                        set_number[key] = number
                        _wedge(old.minors[smaller], columns[column], rows, rest, prime, basis[most])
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
            graph, levels[-1], columns, *_laplace(rank, size), prime, room, most, stop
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


def _matrix(vectors: Iterable[Sequence[int]], prime: int) -> Array:
    if not 2 <= prime < 2**31 or any(prime % d == 0 for d in range(2, isqrt(prime) + 1)):
        raise ValueError(f"{prime} is not a prime below 2^31")
    columns = np.array([[int(entry) % prime for entry in vector] for vector in vectors], np.int64)
    if columns.shape[1] > MAX_RANK:
        raise TooLarge(f"the columns have {columns.shape[1]} entries; the limit is {MAX_RANK}")
    return columns


def representative_family(
    family: Iterable[Sequence[Hashable]], columns: Mapping[Any, Sequence[int]], prime: int
) -> list[Sequence[Hashable]]:
    """At most C(r, p) of these p-sets, such that what extends any of them extends one of those.

    `columns` maps each element to its r entries over the field of `prime` elements.
    """
    matrix = _matrix(columns.values(), prime)
    vector = dict(zip(columns, matrix, strict=True))
    sets, rank = list(family), matrix.shape[1]
    if len(sizes := {len(elements) for elements in sets}) > 1:
        raise ValueError("the sets differ in size")
    width = comb(rank, min(sizes, default=0))
    basis, pivots = np.empty((width + 1, width), np.int64), np.empty(width + 1, np.int64)
    kept: list[Sequence[Hashable]] = []
    for elements in sets:
        minors = np.ones(1, np.int32)
        for size, element in enumerate(elements, 1):
            larger = np.empty(comb(rank, size), np.int64)
            _wedge(minors, vector[element], *_laplace(rank, size), prime, larger)
            minors = larger.astype(np.int32)
        basis[len(kept)] = minors
        if _joins_basis(basis, pivots, len(kept), prime):
            kept.append(elements)
    return kept


def independent_path(
    digraph: Any,
    source: Hashable,
    target: Hashable,
    columns: Mapping[Any, Sequence[int]],
    prime: int,
    max_hops: int | None = None,
) -> list[Any] | None:
    """A shortest path in a networkx graph whose vertices are independent in a linear matroid.

    `columns` maps each vertex to its r entries over the field of `prime` elements. This takes
    2^O(r) field operations per edge (Algorithm 1 of Casteigts, Himmel, Molter and Zschoche).

    >>> import networkx as nx
    >>> columns = {"s": (1, 0, 0), "a": (2, 0, 0), "b": (0, 1, 0), "z": (0, 0, 1)}
    >>> independent_path(nx.DiGraph(["sa", "az", "sb", "bz"]), "s", "z", columns, prime=3)
    ['s', 'b', 'z']
    """
    names = list(digraph)
    number = {name: index for index, name in enumerate(names)}
    incoming = digraph.pred if digraph.is_directed() else digraph.adj
    before = [[number[other] for other in incoming[name]] for name in names]
    before[number[source]] = [len(names)]  # An extra node starts the path with the empty set.
    ends = np.cumsum([0, *map(len, before), 0]).astype(np.int32)
    nodes = np.arange(len(names) + 1, dtype=np.int32)
    flat = np.array([other for others in before for other in others], np.int32)
    graph = Digraph(ends[:-1], ends[1:], flat, nodes, (nodes != number[target]).astype(np.int32))
    matrix = _matrix((columns[name] for name in names), prime)
    steps = len(names) if max_hops is None else max_hops + 1
    found = search(graph, nodes == len(names), matrix, prime, steps, new_flag())
    return None if found is None else [names[node] for node in found[1:]]
