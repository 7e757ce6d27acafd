"""Many paths from one source, stored as a tree of shared prefixes."""

from dataclasses import dataclass

import numpy as np

from fpt.core.types import Array


@dataclass
class Witnesses:
    """Nodes are arcs, each with an earlier parent or -1. `ends[i]` is the path to `vertices[i]`."""

    arc: Array
    parent: Array
    vertices: Array  # Ascending.
    ends: Array

    def path_at(self, node: int) -> list[int]:
        arcs = []
        while node >= 0:
            arcs.append(int(self.arc[node]))
            node = int(self.parent[node])
        return arcs[::-1]

    def path_to(self, vertex: int) -> list[int] | None:
        index = int(np.searchsorted(self.vertices, vertex))
        found = index < len(self.vertices) and self.vertices[index] == vertex
        return self.path_at(int(self.ends[index])) if found else None
