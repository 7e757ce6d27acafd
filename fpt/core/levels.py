"""The arcs that can be the first, second, third ... hop of a walk."""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance, reverse
from fpt.core.types import Array
from fpt.core.walks import windows


class Level(NamedTuple):
    """Each of these arcs may follow the arcs `low:high` of the level before."""

    arcs: Array
    low: Array
    high: Array


class Levels:
    """Arcs are renumbered by (head, arrival), so that an arc's predecessors are a range."""

    def __init__(self, instance: Instance) -> None:
        mirrored, self.origin = reverse(instance)
        self.tail, self.head = mirrored.head, mirrored.tail
        self.low, self.high = windows(mirrored)
        self._inner = (self.head != instance.source) & (self.tail != instance.target)
        self._reached = [self.tail == instance.source]

    def reached(self, hop: int) -> Array:
        """Which arcs end a walk of exactly this many hops."""
        while len(self._reached) < hop:
            before = np.concatenate([[0], np.cumsum(self._reached[-1], dtype=np.int32)])
            self._reached.append(self._inner & (before[self.high] > before[self.low]))
        return self._reached[hop - 1]

    def predecessors(self, arcs: Array, hop: int) -> Array:
        """The arcs that can be hop `hop` just before one of these."""
        if not len(arcs):
            return arcs
        low, high = self.low[arcs], self.high[arcs]
        start = int(low.min())
        size = int(high.max()) - start + 1
        open_windows = np.bincount(low - start, minlength=size) - np.bincount(
            high - start, minlength=size
        )
        covered = start + np.flatnonzero(np.cumsum(open_windows))
        return covered[self.reached(hop)[covered]]

    def leading_to(self, last: Array, length: int, banned: Array) -> list[Level]:
        """The levels of walks of this length that end in `last`, never passing a banned vertex."""
        chosen = [last]
        for hop in range(length - 1, 0, -1):
            earlier = self.predecessors(chosen[-1], hop)
            chosen.append(earlier[~banned[self.head[earlier]]])
        chosen.reverse()
        levels = [Level(chosen[0], np.zeros_like(chosen[0]), np.ones_like(chosen[0]))]
        for arcs in chosen[1:]:
            # For each arc number, how many arcs of the level before are below it.
            steps = np.diff(levels[-1].arcs, prepend=-1, append=len(self.low))
            rank = np.repeat(np.arange(len(steps), dtype=np.int32), steps)
            low, high = rank[self.low[arcs]], rank[self.high[arcs]]
            continued = low < high
            levels.append(Level(arcs[continued], low[continued], high[continued]))
        return levels
