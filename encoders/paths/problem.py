"""What the path models take."""

from dataclasses import dataclass, replace

import numpy as np

from encoders.types import Array

MAX_ARCS = 3_000_000
"""The most arcs, after pruning, that a model is built for."""


@dataclass(frozen=True)
class PathProblem:
    """Arcs in any order, with times in [0, 2^62), and the rules for a path."""

    tail: Array
    head: Array
    depart: Array
    arrive: Array
    max_wait: Array  # This and the next have one entry per vertex.
    min_wait: Array
    max_hops: int | None
    source: int
    target: int

    def select(self, arcs: Array) -> "PathProblem":
        return replace(
            self,
            tail=self.tail[arcs],
            head=self.head[arcs],
            depart=self.depart[arcs],
            arrive=self.arrive[arcs],
        )

    def mirrored(self) -> "PathProblem":
        """The same arcs, in the same order, with time running backwards."""
        return replace(
            self,
            tail=self.head,
            head=self.tail,
            depart=-self.arrive,
            arrive=-self.depart,
            source=self.target,
            target=self.source,
        )

    def successors(self) -> tuple[Array, Array, Array]:
        """`order, low, high`: arc `a` may be followed by the arcs `order[low[a]:high[a]]`.

        `order` sorts the arcs by tail and then by departure.
        """
        moments = np.unique(self.depart)
        stride = len(moments) + 1
        keys = self.tail.astype(np.int64) * stride + np.searchsorted(moments, self.depart)
        order = np.argsort(keys, kind="stable")
        keys, base = keys[order], self.head.astype(np.int64) * stride
        earliest = np.searchsorted(moments, self.arrive + self.min_wait[self.head])
        too_late = np.searchsorted(moments, self.arrive + self.max_wait[self.head], side="right")
        low = np.searchsorted(keys, base + earliest)
        return order, low, np.maximum(low, np.searchsorted(keys, base + too_late))

    def trace(self, chosen: Array) -> list[int]:
        """Follow a model's chosen arcs from the source. Stray cycles are left behind."""
        leaving = dict(zip(self.tail[chosen].tolist(), chosen.tolist(), strict=True))
        path = [leaving.pop(self.source)]
        while self.head[path[-1]] != self.target:
            path.append(leaving.pop(int(self.head[path[-1]])))
        return path
