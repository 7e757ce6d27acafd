"""Finding long paths by negotiated congestion, as in the routing of circuits.

A path that has to last long needs nearly every vertex of each group that it passes, at the right
moment. Depth-first search gets lost in the orders. Here the vertices that the cheapest walk repeats
get dearer, so that walks save them for where there is no other. Finding nothing proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from fpt.core.types import Array
from fpt.search.prices import UNPRICED, Market
from fpt.search.probing import Prober

_STAY = 5  # The prices follow one target for so many steps.
_RISE, _FALL, _DEAREST, _SCALE = (1.3, 2.2), 0.9, 2**14, 16


class Negotiation:
    def __init__(self, prober: Prober) -> None:
        self._prober, self._draw = prober, np.random.default_rng(0)
        self._price, self._toll = np.ones(prober.instance.vertex_count), 1.0

    def _harvest(self, market: Market, ends: Array) -> bool:
        """Keep each target's earliest walk that is a path. Says whether any is an improvement."""
        prober, paths = self._prober, ends[market.are_paths(ends)]
        earliest = np.unique(market.instance.head[paths], return_index=True)[1]
        walks = [market.walk_to(arc) for arc in paths[earliest].tolist()]
        short = (walk for walk in walks if len(walk) <= market.instance.max_hops)
        return sum(prober.adopt(prober.arcs.origin[walk]) for walk in short) > 0

    def _reprice(self, market: Market, walk: Array) -> None:
        visits, rise = market.visits(walk), self._draw.uniform(*_RISE, len(self._price))
        change = np.where(visits > 1, rise, np.where(visits, 1, _FALL))
        too_long = len(walk) > self._prober.limits(walk[-1:])[0][0]
        self._price = np.clip(self._price * change, 1, _DEAREST)
        self._toll = min(max(self._toll * (_RISE[0] if too_long else _FALL), 1), _DEAREST)

    def run(self, patience: int) -> Iterator[None]:
        """Go on until so many steps in a row have found nothing. It yields after each find."""
        prober = self._prober
        market, head = Market(prober.arcs, prober.stop), prober.arcs.forward.head
        ends, focus, failures = prober.open_ends(), -1, 0
        while failures < patience:
            costs = market.costs(
                (_SCALE * (self._price + self._toll - 1)).astype(np.int64), wary=True
            )
            failures += 1
            if self._harvest(market, ends):
                failures = 0
                yield
            if not len(ends := prober.still_open(ends[costs[ends] < UNPRICED])):
                return
            if failures % _STAY == 0 or focus not in head[ends]:
                focus = self._draw.choice(np.unique(head[ends]))
            own = ends[head[ends] == focus]
            self._reprice(market, market.walk_to(own[costs[own].argmin()]))
