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

    def with_paths(self, paths: dict[int, list[int]]) -> "Witnesses":
        """With these paths in place of those to the same vertices, and with no unused node."""
        lengths = np.array([len(path) for path in paths.values()], np.int64)
        last = len(self.arc) + np.cumsum(lengths) - 1
        arc = np.concatenate([self.arc, *paths.values()]).astype(np.int64)
        parent = np.concatenate([self.parent, np.arange(len(self.arc), len(arc)) - 1])
        parent[last - lengths + 1] = -1
        vertices, newest = np.unique(
            np.r_[np.array(list(paths), np.int64), self.vertices], return_index=True
        )
        ends = np.r_[last, self.ends][newest]

        used, front = np.zeros(len(arc) + 1, np.bool_), ends
        used[-1] = True
        while len(front):
            used[front] = True
            front = parent[front][~used[parent[front]]]
        number = np.cumsum(used) - 1
        number[-1] = -1
        return Witnesses(arc[used[:-1]], number[parent[used[:-1]]], vertices, number[ends])
