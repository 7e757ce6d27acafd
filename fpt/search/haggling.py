"""The prices of a Lagrangian bound, for `splitting`.

A path pays for each vertex at most once. So if the cheapest walk costs more than all the prices
together, there is no path: some group is too small for the time that it has to bridge. Prices rise
where walks repeat a vertex, and fall where they pass it by. After the vertices' prices comes one
for each hop, which stands for the hop limit.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import as_int, lean, raise_if_stopped
from fpt.core.types import UNLIMITED, Array
from fpt.search.prices import Market, Tables, cheapest
from fpt.search.two_way import TwoWay

_SCALE, _CHEAPEST, _DEAREST, _MOST_STEPS = 2**16, 1e-4, 2.0, 3
OPEN, REFUTED, FOUND = range(3)


class _Sheet(NamedTuple):
    price: Array
    is_entered: Array
    tariff: Array  # What a hop into each vertex costs, in whole numbers.
    excess: Array  # Per price, how many times too often the last walk paid it.
    is_contested: Array


@lean
def _set_tariff(instance: Instance, sheet: _Sheet) -> int:
    """Gives the most that a path pays."""
    toll = as_int(sheet.price[-1] * _SCALE) * (instance.max_hops < UNLIMITED)
    budget = toll * instance.max_hops
    for vertex in range(len(sheet.tariff)):
        is_end = vertex in (as_int(instance.source), as_int(instance.target))
        own = 0 if is_end else as_int(sheet.price[vertex] * _SCALE)
        sheet.tariff[vertex] = own + toll
        budget += own * sheet.is_entered[vertex]
    return int(budget)


@lean
def _reprice(instance: Instance, sheet: _Sheet, walk: Array, factor: float) -> bool:
    """Says whether the walk breaks a rule of paths."""
    price, _, _, excess, is_contested = sheet
    for index in range(len(excess)):
        excess[index] = -1
    for arc in walk:
        excess[instance.head[arc]] += 1
    excess[-1], top, is_faulty = np.sign(len(walk) - instance.max_hops), _CHEAPEST, False
    for index in range(len(price)):
        is_faulty |= excess[index] > 0
        is_contested[index] |= excess[index] > 0
        price[index] *= factor ** min(excess[index], _MOST_STEPS)
        top = max(top, price[index] * is_contested[index])
    for index in range(len(price)):
        price[index] = min(max(price[index] / top, _CHEAPEST), _DEAREST)
    return is_faulty


@lean
def _haggle(
    instance: Instance,
    tables: Tables,
    sheet: _Sheet,
    factors: Array,
    hops: Array,
    ends: Array,
    stop: Array,
) -> tuple[int, int, int]:
    """Walk i is `hops[ends[i] : ends[i + 1]]`, backwards. Gives the outcome, walks and work."""
    work = as_int(0)
    for turn in range(len(factors)):
        budget, size = _set_tariff(instance, sheet), ends[turn]
        arc, more = cheapest(instance, tables, sheet.tariff, False, True, stop)
        work += more
        if arc < 0 or tables.cost[arc] > budget:
            return REFUTED, turn, work
        while arc >= 0:
            hops[size], size, arc = arc, size + 1, tables.parent[arc]
        ends[turn + 1] = size
        if not _reprice(instance, sheet, hops[ends[turn] : size], factors[turn]):
            return FOUND, turn + 1, work
    return OPEN, len(factors), work


class Haggler:
    """For one set of arcs. It changes `price` in place."""

    def __init__(self, arcs: TwoWay, price: Array, stop: Array) -> None:
        self.arcs, self.stop, self.work = arcs, stop, 0
        self._market, count = Market(arcs, stop), arcs.forward.vertex_count
        self._sheet = _Sheet(
            price,
            np.diff(arcs.backward.first) > 0,
            np.empty(count, np.int64),
            np.empty(count + 1, np.int64),
            np.zeros(count + 1, np.bool_),
        )

    def haggle(self, factors: Array) -> tuple[int, list[Array]]:
        """A step for each factor. Gives the outcome and the cheapest walks, as origins.

        If one is FOUND to be a path, it is the last.
        """
        hops = np.empty(len(factors) * len(self.arcs), np.int32)
        ends = np.zeros(len(factors) + 1, np.int64)
        outcome, count, work = _haggle(
            self.arcs.forward, self._market.tables, self._sheet, factors, hops, ends, self.stop
        )
        raise_if_stopped(self.stop)
        self.work += work
        origins = self.arcs.origin[hops[: ends[count]]]
        return outcome, [origins[ends[turn] : ends[turn + 1]][::-1] for turn in range(count)]

    def affordable(self) -> TwoWay:
        """The arcs on some walk that costs no more than a path may."""
        arcs, instance, tariff = self.arcs, self.arcs.forward, self._sheet.tariff
        budget = _set_tariff(instance, self._sheet)
        there, back = self._market, Market(arcs.turned, self.stop)
        before = there.costs(tariff) - tariff[instance.head]
        after = arcs.forwards(back.costs(tariff)) - tariff[instance.tail]
        self.work += there.work + back.work
        return arcs.keeping(before + tariff[instance.target] <= budget - after)

    def words(self) -> tuple[int, Array, Array]:
        """The prices that were used last, as a refutation states them."""
        entered, tariff = np.flatnonzero(self._sheet.is_entered), self._sheet.tariff
        toll = int(tariff[self.arcs.forward.source])
        return toll, entered, tariff[entered] - toll
