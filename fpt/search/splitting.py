"""Branch and bound for one target: a vertex is entered either up to some time, or after it.

Unlike a search along paths, this never tries the orders in which a group can be crossed. It splits
only on the vertices that the cheapest walks cannot help repeating, at the prices of `haggling`.
"""

import numpy as np

from fpt.core.ordering import sort_order
from fpt.core.types import UNLIMITED, Array
from fpt.search.haggling import FOUND, OPEN, Haggler
from fpt.search.proof import NO_PROOF, Proof
from fpt.search.two_way import TwoWay
from fpt.search.unavoidable import drop_clashes

# Each case changes its prices in a few bouts, by factors that shrink towards 1.
_FACTORS = (1 + 0.5 * 0.9 ** np.arange(20)).reshape(2, -1)
# Splits that are spread over all the time multiply each other's cases. From the source onwards,
# each one narrows what the next has to deal with.
_FAVOUR_FOR_EARLY = 4.0


def _best_split(vertex: Array, moment: Array, walk: Array, price: Array) -> tuple[int, int] | None:
    """From the hops of several walks, a dear vertex and a moment that parts many of its repeats."""
    order = np.lexsort((moment, walk, vertex))
    vertex, moment, walk = vertex[order], moment[order], walk[order]
    if not len(again := np.flatnonzero((vertex[1:] == vertex[:-1]) & (walk[1:] == walk[:-1]))):
        return None
    span = int(moment.max()) + 1
    entry = vertex.astype(np.int64) * span + moment
    early, late = np.sort(entry[again]), np.sort(entry[again + 1])
    passed = np.searchsorted(late, early, "right")
    parted, gap = np.searchsorted(early, early, "right") - passed, late[passed] - early
    repeated, low = np.divmod(early, span)
    score = price[repeated] * parted**0.5 * gap**0.25 * np.exp(-_FAVOUR_FOR_EARLY * low / span)
    best = score.argmax()
    return int(repeated[best]), int(low[best] + (gap[best] - 1) // 2)


class Splitter:
    """The cases that are still open, each with its arcs, its prices, and whether it is a second."""

    def __init__(self, arcs: TwoWay, stop: Array, proof: Proof = NO_PROOF) -> None:
        self.stop, self.work, self._proof = stop, 0, proof.about(arcs.origin)
        self.path: list[int] | None = None  # As origins.
        self._origin = arcs.origin
        self._cases = [(arcs.renumbered(), np.ones(arcs.forward.vertex_count + 1), False)]
        self._moment = np.empty(len(arcs), np.int64)  # Arrivals, with no two the same.
        self._moment[sort_order(arcs.forward.arrive)] = np.arange(len(arcs))
        self._heads = arcs.forward.head

    def _priced(
        self, arcs: TwoWay, price: Array, factors: Array, walks: list[Array]
    ) -> TwoWay | None:
        """The arcs that a bout of haggling leaves, or None if it settles the case."""
        haggler = Haggler(arcs, price, self.stop)
        outcome, cheapest = haggler.haggle(factors)
        left = haggler.affordable() if outcome == OPEN else None
        self.work += haggler.work
        walks += cheapest
        if outcome == FOUND:
            self.path = self._origin[cheapest[-1]].tolist()
        elif self._proof:
            self._proof.add("prices", *haggler.words())
        return left

    def _examine(self, arcs: TwoWay, price: Array) -> bool:
        """Settle a case or split it. That fails if walks are only too long and repeat nothing."""
        if arcs.forward.max_hops < UNLIMITED:
            arcs = arcs.pruned(self.stop)
            self._proof.add("narrow")
        arcs, work = drop_clashes(arcs, self._heads == arcs.forward.target, self.stop, self._proof)
        self.work += work
        walks: list[Array] = []
        for factors in _FACTORS:
            if (left := self._priced(arcs, price, factors, walks)) is None:
                return True
            arcs = left
        hops = np.concatenate(walks)
        number = np.repeat(np.arange(len(walks)), [len(walk) for walk in walks])
        if not (split := _best_split(self._heads[hops], self._moment[hops], number, price)):
            return False
        vertex, moment = split
        others, is_early = arcs.forward.head != vertex, self._moment[arcs.origin] <= moment
        likelier = (self._moment[hops[self._heads[hops] == vertex]] <= moment).mean() > 0.5
        for early in (not likelier, likelier):
            self._cases.append(
                (arcs.keeping(others | (is_early == early)), price.copy(), early != likelier)
            )
        self._proof.add("split", vertex, arcs=arcs.origin[~others & (is_early == likelier)])
        return True

    def decides(self, work: int) -> bool:
        """Whether about this much work finds `path`, or shows that there is none."""
        while self._cases and self.path is None:
            arcs, price, is_second = self._cases.pop()
            if is_second:
                self._proof.add("close")
            if self.work > work or not self._examine(arcs, price):
                return False
        return True
