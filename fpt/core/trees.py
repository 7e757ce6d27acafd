"""Forests of paths, in which each node is an arc with an earlier parent, or -1."""

import numpy as np

from fpt.core.jit import kernel
from fpt.core.types import Array


@kernel
def trimmed(arc: Array, parent: Array, ends: Array) -> tuple[Array, Array, Array]:
    """The same three arrays, with only the nodes that are on the paths to `ends`."""
    number, count = np.zeros(len(arc) + 1, np.int32), 0  # The last entry is for node -1.
    number[-1] = -1
    for node in ends:
        while not number[node]:
            number[node], node, count = 1, parent[node], count + 1
    arcs, parents, count = np.empty(count, np.int32), np.empty(count, np.int32), 0
    for node in range(len(arc)):
        if number[node]:
            arcs[count], parents[count], number[node] = arc[node], number[parent[node]], count
            count += 1
    new_ends = np.empty(len(ends), np.int32)
    for index, node in enumerate(ends):
        new_ends[index] = number[node]
    return arcs, parents, new_ends
