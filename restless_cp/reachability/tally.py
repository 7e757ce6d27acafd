"""The best paths and bounds for the targets of one source, gathered from several engines."""

import threading

import numpy as np

from fpt.core.costs import NEVER, Progress
from fpt.core.instance import Instance
from fpt.core.types import Array
from restless_cp.engines.all_targets import Posed, bounds_only


class Tally:
    """Threads may share it."""

    def __init__(self, instance: Instance) -> None:
        count = instance.vertex_count
        self.instance, self.settled = instance, threading.Event()
        self.lower, self.upper = np.full(count, NEVER), np.full(count, NEVER)
        self._ends = np.full(count, -1, np.int32)
        self._arcs: list[Array] = []
        self._parents: list[Array] = []
        self._size, self._lock = 0, threading.Lock()

    def hear(self, progress: Progress) -> None:
        arc, parent, ends, costs, lower = progress
        with self._lock:
            vertices = self.instance.head[arc[ends]]
            if (better := costs < self.upper[vertices]).any():
                self.upper[vertices[better]] = costs[better]
                self._ends[vertices[better]] = ends[better] + self._size
                self._arcs.append(arc)
                self._parents.append(np.where(parent < 0, parent, parent + self._size))
                self._size += len(arc)
            if lower is not None:
                np.maximum(self.lower, lower, out=self.lower)
            if not len(self.open_vertices()):
                self.settled.set()

    def raise_bound(self, vertex: int, lower: float) -> None:
        bounds = self.lower.copy()
        bounds[vertex] = max(min(lower, NEVER), -NEVER)
        self.hear(bounds_only(bounds))

    def posed(self, objective: int) -> Posed:
        return self.instance, objective, np.where(self.lower < self.upper, self.upper, -NEVER)

    def open_vertices(self) -> Array:
        return np.flatnonzero(self.lower < self.upper)

    def paths(self, vertices: Array | None = None) -> Progress:
        """The best path to each of these vertices, or to all that have one, in ascending order."""
        from fpt.core.trees import trimmed

        with self._lock:
            chosen = np.flatnonzero(self._ends >= 0) if vertices is None else vertices
            arc, parent = (
                np.concatenate(parts, dtype=np.int32) for parts in (self._arcs, self._parents)
            )
            return Progress(*trimmed(arc, parent, self._ends[chosen]), self.upper[chosen], None)
