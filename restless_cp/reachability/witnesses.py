"""Many paths from one source, stored as a tree of shared prefixes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from fpt.core.types import Array
from restless_cp.network import Hop, Network

Item = TypeVar("Item")


@dataclass
class Witnesses:
    """Nodes are arcs, each with an earlier parent or -1. `ends[i]` is the path to `vertices[i]`."""

    arc: Array
    parent: Array
    vertices: Array  # Ascending.
    ends: Array
    moments: Array | None = None  # If contacts last, when each node crosses its own.

    def nodes_to(self, vertex: int) -> list[int]:
        """From the source on; none if the vertex has no path."""
        index, nodes = int(np.searchsorted(self.vertices, vertex)), []
        found = index < len(self.vertices) and self.vertices[index] == vertex
        node = self.ends.item(index) if found else -1
        while node >= 0:
            nodes.append(node)
            node = self.parent.item(node)
        return nodes[::-1]

    def path(self, network: Network, nodes: list[int]) -> tuple[Hop, ...]:
        moments = None if self.moments is None else self.moments[nodes].tolist()
        return network.path(self.arc[nodes].tolist(), moments)

    def along(self, items: Sequence[Item], backward: bool) -> Iterator[list[Item]]:
        """For each path in turn, what `items` holds for its nodes, in order of time."""
        parent = self.parent.tolist()
        for node in self.ends.tolist():
            trail = []
            while node >= 0:
                trail.append(items[node])
                node = parent[node]
            yield trail if backward else trail[::-1]

    def trimmed(self) -> "Witnesses":
        """Without the nodes that no path uses."""
        parent, is_used = self.parent.tolist(), [False] * len(self.parent)
        for node in self.ends.tolist():
            while node >= 0 and not is_used[node]:
                is_used[node], node = True, parent[node]
        kept, number = np.flatnonzero(is_used), np.r_[np.cumsum(is_used, dtype=np.int64) - 1, -1]
        moments = None if self.moments is None else self.moments[kept]
        return Witnesses(
            self.arc[kept], number[self.parent[kept]], self.vertices, number[self.ends], moments
        )

    def spans(self) -> tuple[Array, Array]:
        """For each path, its hops and its first node."""
        root = np.where(self.parent < 0, np.arange(len(self.parent)), self.parent)
        above = (self.parent >= 0).astype(np.int64)
        while above[root].any():
            above, root = above + above[root], root[root]
        return above[self.ends] + 1, root[self.ends]
