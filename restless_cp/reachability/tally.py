"""The best paths and bounds for the targets of one source, gathered from several engines."""

import threading

import numpy as np

from fpt.core.costs import NEVER, Goal, Progress
from fpt.core.instance import Instance
from fpt.core.types import Array
from restless_cp.engines.all_targets import Posed, bounds_only


class Tally:
    """Threads may share it."""

    def __init__(self, instance: Instance, goal: Goal) -> None:
        count = instance.vertex_count
        self.instance, self.goal = instance, goal
        self.lower, self.upper = np.full(count, NEVER), np.full(count, NEVER)
        self._ends = np.full(count, -1, np.int32)
        self._heard: list[Progress] = []
        self._size, self._lock = 0, threading.Lock()

    def hear(self, progress: Progress) -> None:
        arc, parent, ends, costs, lower, _ = progress
        with self._lock:
            vertices = self.instance.head[arc[ends]]
            if (better := costs < self.upper[vertices]).any():
                self.upper[vertices[better]] = costs[better]
                self._ends[vertices[better]] = ends[better] + self._size
                parent = np.where(parent < 0, parent, parent + self._size)
                self._heard.append(progress._replace(parent=parent))
                self._size += len(arc)
            if lower is not None:
                np.maximum(self.lower, lower, out=self.lower)

    def raise_bound(self, vertex: int, lower: float) -> None:
        bounds = self.lower.copy()
        bounds[vertex] = max(min(lower, NEVER), -NEVER)
        self.hear(bounds_only(bounds))

    def posed(self) -> Posed:
        return self.instance, self.goal, np.where(self.lower < self.upper, self.upper, -NEVER)

    def unreachable(self) -> Array:
        hopeless = self.lower == NEVER
        hopeless[self.instance.source] = False
        return np.flatnonzero(hopeless).astype(np.int32)

    @property
    def is_settled(self) -> bool:
        return not len(self.open_vertices())

    def open_vertices(self) -> Array:
        return np.flatnonzero(self.lower < self.upper)

    def paths(self) -> Progress:
        """The best path to each vertex that has one, and the bounds."""
        from fpt.core.trees import trimmed

        if not self._heard:
            return bounds_only(self.lower)
        chosen = np.flatnonzero(self._ends >= 0)
        arc = np.concatenate([progress.arc for progress in self._heard], dtype=np.int32)
        parent = np.concatenate([progress.parent for progress in self._heard], dtype=np.int32)
        nodes, parent, ends = trimmed(
            np.arange(len(arc), dtype=np.int32), parent, self._ends[chosen]
        )
        timed = [progress.moments for progress in self._heard if progress.moments is not None]
        moments = np.concatenate(timed)[nodes] if timed else None
        return Progress(arc[nodes], parent, ends, self.upper[chosen], self.lower, moments)
