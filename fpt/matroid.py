"""Representative families and Independent Path in any linear matroid, for algorithm researchers."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import comb, isqrt
from typing import TYPE_CHECKING, Any

import numpy as np

from fpt.core.jit import new_flag
from fpt.core.types import Array, TooLarge
from fpt.repsets.families import MAX_RANK, Digraph, joins_basis, laplace, search, wedge

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["independent_path", "representative_family"]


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

    >>> columns = {"a": (1, 0), "b": (2, 0), "c": (0, 1)}
    >>> representative_family([("a",), ("b",), ("c",)], columns, prime=3)
    [('a',), ('c',)]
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
            wedge(minors, vector[element], *laplace(rank, size), prime, larger)
            minors = larger.astype(np.int32)
        basis[len(kept)] = minors
        if joins_basis(basis, pivots, len(kept), prime):
            kept.append(elements)
    return kept


def independent_path(
    digraph: "nx.Graph",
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
    graph = Digraph(
        ends[:-1], ends[1:], flat, nodes, nodes, (nodes != number[target]).astype(np.int32)
    )
    matrix = _matrix((columns[name] for name in names), prime)
    steps = len(names) if max_hops is None else max_hops + 1
    found = search(graph, nodes == len(names), matrix, prime, steps, new_flag())
    return None if found is None else [names[node] for node in found[1:]]
