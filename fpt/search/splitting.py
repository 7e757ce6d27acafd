"""Branch and bound for one target: a vertex is entered either up to some time, or after it.

A path pays for each vertex at most once. So if the cheapest walk costs more than all the prices
together, there is no path: some group is too small for the time that it has to bridge. The prices
of this Lagrangian bound rise where walks repeat a vertex, and fall where they pass it by.

Unlike a search along paths, this never tries the orders in which a group can be crossed. It splits
only on the vertices that the cheapest walks cannot help repeating.
"""

import numpy as np

from fpt.core.instance import Instance
from fpt.core.ordering import sort_order
from fpt.core.types import UNLIMITED, Array
from fpt.search.prices import Market
from fpt.search.proof import NO_PROOF, Proof
from fpt.search.two_way import TwoWay
from fpt.search.unavoidable import drop_clashes

# Each case changes its prices in a few bouts, by factors that shrink towards 1.
_FACTORS = (1 + 0.5 * 0.9 ** np.arange(20)).reshape(2, -1)
_SCALE, _CHEAPEST, _DEAREST = 2**16, 1e-4, 2.0


def _tariff(instance: Instance, price: Array) -> tuple[Array, int]:
    """What a hop into each vertex costs, in whole numbers, and the most that a path pays."""
    whole = (price * _SCALE).astype(np.int64)
    each, toll = whole[:-1], int(whole[-1]) * (instance.max_hops < UNLIMITED)
    each[[instance.source, instance.target]] = 0
    entered = np.bincount(instance.head, minlength=instance.vertex_count) > 0
    return each + toll, int(each[entered].sum()) + toll * instance.max_hops


def _best_split(vertex: Array, moment: Array, walk: Array, price: Array) -> tuple[int, int] | None:
    """From the hops of several walks, a dear vertex and a moment that parts many of its repeats."""
    order = np.lexsort((moment, walk, vertex))
    vertex, moment, walk = vertex[order], moment[order], walk[order]
    again = np.flatnonzero((vertex[1:] == vertex[:-1]) & (walk[1:] == walk[:-1]))
    options = []
    for repeated in np.unique(vertex[again]).tolist():
        own = again[vertex[again] == repeated]
        early, late = np.sort(moment[own]), np.sort(moment[own + 1])
        parted = np.searchsorted(early, early, "right") - np.searchsorted(late, early, "right")
        low = int(early[parted.argmax()])
        high = int(late[np.searchsorted(late, low, "right")])
        score = price[repeated] * parted.max() * (high - low) ** 0.25
        options.append((score, repeated, (low + high - 1) // 2))
    return max(options)[1:] if options else None


class Splitter:
    """The cases that are still open, each with its arcs, its prices, and whether it is a second.

    There is a price for each vertex, and last one for each hop, which stands for the hop limit.
    """

    def __init__(self, arcs: TwoWay, stop: Array, proof: Proof = NO_PROOF) -> None:
        self.stop, self.work, self._proof = stop, 0, proof.about(arcs.origin)
        self.path: list[int] | None = None  # As origins.
        self._origin = arcs.origin
        self._cases = [(arcs.renumbered(), np.ones(arcs.forward.vertex_count + 1), False)]
        self._moment = np.empty(len(arcs), np.int64)  # Arrivals, with no two the same.
        self._moment[sort_order(arcs.forward.arrive)] = np.arange(len(arcs))
        self._heads = arcs.forward.head

    def _note_prices(self, instance: Instance, tariff: Array) -> None:
        if self._proof:
            entered, toll = np.unique(instance.head), tariff[instance.source]
            self._proof.add("prices", toll, entered, tariff[entered] - toll)

    def _haggle(self, arcs: TwoWay, price: Array, factors: Array, walks: list[Array]) -> bool:
        """Adjust the prices and note each cheapest walk. Says whether that settles the case."""
        instance, market = arcs.forward, Market(arcs, self.stop)
        contested = np.zeros(len(price), np.bool_)
        for factor in factors:
            tariff, budget = _tariff(instance, price)
            walk = market.cheapest_walk(tariff)
            self.work, market.work = self.work + market.work, 0
            if not len(walk) or tariff[instance.head[walk]].sum() > budget:
                self._note_prices(instance, tariff)
                return True
            excess = np.append(market.visits(walk) - 1, np.sign(len(walk) - instance.max_hops))
            if excess.max() <= 0:
                self.path = self._origin[arcs.origin[walk]].tolist()
                return True
            walks.append(arcs.origin[walk])
            contested |= excess > 0
            price *= factor ** np.minimum(excess, 3)
            np.clip(price / price[contested].max(), _CHEAPEST, _DEAREST, out=price)
        return False

    def _affordable(self, arcs: TwoWay, price: Array) -> TwoWay:
        """The arcs on some walk that costs no more than a path may."""
        instance = arcs.forward
        tariff, budget = _tariff(instance, price)
        there, back = Market(arcs, self.stop), Market(arcs.turned, self.stop)
        before = there.costs(tariff) - tariff[instance.head]
        after = arcs.forwards(back.costs(tariff)) - tariff[instance.tail]
        self.work += there.work + back.work
        self._note_prices(instance, tariff)
        return arcs.keeping(before + tariff[instance.target] <= budget - after)

    def _examine(self, arcs: TwoWay, price: Array) -> bool:
        """Settle a case or split it. That fails if walks are only too long and repeat nothing."""
        if arcs.forward.max_hops < UNLIMITED:
            arcs = arcs.pruned(self.stop)
            self._proof.add("narrow")
        arcs, work = drop_clashes(arcs, self._heads == arcs.forward.target, self.stop, self._proof)
        self.work += work
        walks: list[Array] = []
        for factors in _FACTORS:
            if self._haggle(arcs, price, factors, walks):
                return True
            arcs = self._affordable(arcs, price)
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
