"""Which arcs could still be on a path of interest, as far as walks can tell."""

from typing import NamedTuple

import numpy as np

from fpt.core.costs import FASTEST, LATEST
from fpt.core.instance import Instance
from fpt.core.types import UNLIMITED, Array
from fpt.core.walks import FAR, first_hops
from fpt.search.forest import Forest, own_limits_of
from fpt.search.two_way import TwoWay


class Demands(NamedTuple):
    """Per arc: bounds on the paths that end with it, and the limits within which they matter."""

    hops: Array  # No such path has fewer hops,
    start: Array  # or a start of lower rank.
    most_hops: Array  # With more hops, it is part of no path of interest;
    last_start: Array  # nor with a start of higher rank.
    wanted: Array  # Whether such a path may itself be of interest.


def _carry_back(arcs: TwoWay, wanted: Array, limits: Array, step: int, stop: Array) -> None:
    """Give each arc the loosest limit of a wanted arc that it leads to, or a negative one."""
    seeds = np.flatnonzero(wanted[arcs.twin])
    spent = UNLIMITED - limits[arcs.twin[seeds]]
    spent = arcs.turned.levels(seeds, spent, step, stop)
    limits[arcs.twin] = np.where(spent < UNLIMITED // 2, UNLIMITED, UNLIMITED - spent)


def narrow(
    whole: Instance, arcs: TwoWay, forest: Forest, may_end: Array, stop: Array
) -> tuple[TwoWay, Demands]:
    """The useful arcs. `may_end` says which of the whole's are not ruled out as a path's last."""
    hops = arcs.fewest_hops(stop)
    arcs, hops = arcs.keeping(hops < FAR), hops[hops < FAR]
    start, timed = np.zeros_like(hops), forest.objective in (LATEST, FASTEST)
    if timed:
        seeds = first_hops(arcs.forward)
        ranks = np.searchsorted(forest.starts, -arcs.forward.depart[seeds])
        start = arcs.levels(seeds, ranks, 0, stop)
    most_hops, last_start = own_limits_of(whole, forest, arcs.origin)
    wanted = (hops <= most_hops) & (start <= last_start) & may_end[arcs.origin]
    demands = Demands(hops, start, most_hops, last_start, wanted)
    _carry_back(arcs, demands.wanted, demands.most_hops, 1, stop)
    if timed:
        _carry_back(arcs, demands.wanted, demands.last_start, 0, stop)
    useful = (hops <= demands.most_hops) & (start <= demands.last_start)
    return arcs.keeping(useful), Demands(*(values[useful] for values in demands))
