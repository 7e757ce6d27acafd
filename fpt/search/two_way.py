"""An instance beside its mirror image, so that narrowing it needs no sorting and no search."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance, keeping, reverse
from fpt.core.jit import lean
from fpt.core.sweeping import Course
from fpt.core.types import Array
from fpt.core.walks import FAR, first_hops, least_levels


class Windows(NamedTuple):
    """Per arc: the range of arcs that may follow it, and a number shared by equal ranges."""

    low: Array
    high: Array
    state: Array


@lean
def _merge(instance: Instance, entering: Array, twin: Array, windows: Windows) -> None:
    """The mirror image lists the arcs into each vertex, latest first."""
    depart, state = instance.depart, -1
    for vertex in range(len(entering) - 1):
        first = instance.first[vertex]
        low = high = instance.first[vertex + 1]
        before = -1
        for arc in twin[entering[vertex] : entering[vertex + 1]]:
            while (
                high > first and depart[high - 1] > instance.arrive[arc] + instance.max_wait[vertex]
            ):
                high -= 1
            low = min(low, high)
            while (
                low > first and depart[low - 1] >= instance.arrive[arc] + instance.min_wait[vertex]
            ):
                low -= 1
            state, before = state + (low + high != before), low + high
            windows.low[arc], windows.high[arc], windows.state[arc] = low, high, state


@dataclass(frozen=True, eq=False)
class TwoWay:
    forward: Instance
    backward: Instance
    twin: Array  # The forward arc that each backward one is.
    origin: Array  # What each forward arc was before any was dropped.

    def __len__(self) -> int:
        return len(self.origin)

    @cached_property
    def windows(self) -> Windows:
        found = Windows(*np.empty((3, len(self)), np.int32))
        _merge(self.forward, self.backward.first, self.twin, found)
        return found

    @cached_property
    def turned(self) -> "TwoWay":
        back = self.forwards(np.arange(len(self), dtype=np.int32))
        return TwoWay(self.backward, self.forward, back, self.origin[self.twin])

    def forwards(self, values: Array) -> Array:
        """Values for the backward arcs, in the order of the forward ones."""
        turned = np.empty_like(values)
        turned[self.twin] = values
        return turned

    def keeping(self, usable: Array) -> "TwoWay":
        """`usable` has a truth value for each forward arc."""
        kept = np.flatnonzero(usable)
        if len(kept) == len(self):
            return self
        mirrored, number = np.flatnonzero(usable.take(self.twin)), np.empty(len(self), np.int32)
        number[kept] = np.arange(len(kept), dtype=np.int32)
        forward, backward = keeping(self.forward, kept), keeping(self.backward, mirrored)
        return TwoWay(forward, backward, number.take(self.twin[mirrored]), self.origin[kept])

    def aimed(self, target: int, max_hops: int) -> "TwoWay":
        forward = self.forward._replace(target=target, max_hops=max_hops)
        backward = self.backward._replace(source=target, max_hops=max_hops)
        return replace(self, forward=forward, backward=backward)

    def renumbered(self) -> "TwoWay":
        """With each arc as its own origin."""
        return replace(self, origin=np.arange(len(self), dtype=np.int32))

    def levels(
        self, seeds: Array, levels: Array, step: int, stop: Array, top: int = FAR - 1
    ) -> Array:
        """For each arc, the least level of a seed plus `step` for each hop from it; or else FAR."""
        return least_levels(self.forward, seeds, levels, Course(step, top), self.windows.low, stop)

    def fewest_hops(self, stop: Array) -> Array:
        seeds = first_hops(self.forward)
        return self.levels(seeds, np.ones_like(seeds), 1, stop, self.forward.max_hops)

    def pruned(self, stop: Array) -> "TwoWay":
        """Without the arcs that are on no walk from source to target within the hop limit."""
        after = self.forwards(self.turned.fewest_hops(stop))
        arcs, after = self.keeping(after < FAR), after[after < FAR]
        return arcs.keeping(arcs.fewest_hops(stop) <= arcs.forward.max_hops + 1 - after)


def two_way(instance: Instance) -> TwoWay:
    return TwoWay(instance, *reverse(instance), np.arange(instance.arc_count, dtype=np.int32))
