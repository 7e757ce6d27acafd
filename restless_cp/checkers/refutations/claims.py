"""What a refutation has to show, taken from the graph and the query alone."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from restless_cp.checkers.paths import Array
from restless_cp.network import Network
from restless_cp.query import Query

FAR = 2**62
"""Beyond every tick and cost. As a bound it rules out every path, and its negative none."""

_MIRRORED = {"foremost": "latest", "latest": "foremost"}


class Rejected(Exception):
    """A step does not follow."""


class Arcs(NamedTuple):
    """In order of tail and departure. A lasting contact has its first and last tick as times."""

    tail: Array
    head: Array
    depart: Array
    arrive: Array

    def take(self, chosen: Array) -> "Arcs":
        return Arcs(*(column.take(chosen) for column in self))

    def turned(self, last: int = 0) -> "Arcs":
        """Each arc with time running backwards, still in its old place."""
        return Arcs(self.head, self.tail, last - self.arrive, last - self.depart)

    def order(self) -> Array:
        by_time = np.argsort(self.depart, kind="stable")
        tails = self.tail[by_time]
        narrow = tails.astype(np.min_scalar_type(tails.max(initial=0)))  # For a radix sort.
        return by_time[np.argsort(narrow, kind="stable")]


class Claim(NamedTuple):
    """No path from the source to any vertex v costs less than `bound[v]`."""

    arcs: Arcs
    usable: Array
    lasts: bool
    shortest: Array  # The waits at each vertex.
    longest: Array
    source: int
    max_hops: int
    arrive_from: int
    objective: str
    bound: Array


_mirror_images: WeakKeyDictionary[Network, Arcs] = WeakKeyDictionary()


def claim_of(query: Query, objective: str, bound: Array, backward: bool = False) -> Claim:
    """With `backward`, it is about the paths to the source, and stated in the mirror image."""
    network, rules, count = query.network, query.rules, len(bound)
    arcs, lasts = Arcs(*network.arcs[1:]), network.until is not None
    arcs = arcs if network.until is None else arcs._replace(arrive=network.until)
    windows, bound = [rules.start, rules.depart_by, rules.arrive_from, rules.end], bound.copy()
    if backward:
        last = network.last_tick
        if network not in _mirror_images:
            _mirror_images[network] = (turned := arcs.turned(last)).take(turned.order())
        arcs, windows = _mirror_images[network], [last - tick for tick in reversed(windows)]
        bound[abs(bound) < FAR] += last * {"foremost": -1, "latest": 1}.get(objective, 0)
        objective = _MIRRORED.get(objective, objective)
    start, depart_by, arrive_from, end = windows
    own = slice(*np.searchsorted(arcs.tail, np.array([0, 1], np.int32) + query.source))
    if lasts:
        arcs = arcs._replace(depart=arcs.depart.clip(min=start), arrive=arcs.arrive.clip(max=end))
        arcs.arrive[own] = arcs.arrive[own].clip(max=depart_by)
    usable = (arcs.depart >= start) & (arcs.arrive <= end) & (arcs.depart <= arcs.arrive)
    usable[own] &= arcs.depart[own] <= depart_by
    usable &= arcs.head != query.source
    if avoid := list(rules.avoid):
        usable &= ~(np.isin(arcs.tail, avoid) | np.isin(arcs.head, avoid))
    # No path has less than one hop, or lasts less than no time.
    least = {"any": 0, "shortest": 1, "fastest": 0}.get(objective, -FAR)
    bound[bound <= least] = -FAR
    shortest, longest = np.empty((2, count), np.int64)
    shortest[:], longest[:] = rules.min_wait.clip(min=int(rules.strict)), rules.max_wait
    max_hops = count if rules.max_hops is None else min(rules.max_hops, count)
    return Claim(
        arcs,
        usable,
        lasts,
        shortest,
        longest,
        query.source,
        max_hops,
        arrive_from,
        objective,
        bound,
    )
