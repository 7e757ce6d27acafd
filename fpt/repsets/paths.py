"""The `repsets` engine: Independent Path over the truncated partition matroid."""

import numpy as np

from fpt.core.bounds import require_short
from fpt.core.instance import Instance
from fpt.core.levels import Levels
from fpt.core.ordering import run_starts, sort_order
from fpt.core.types import Array
from fpt.core.walks import prune
from fpt.repsets import families

MAX_HOPS = 12
_PRIME = 2**31 - 1


def vandermonde(count: int, rank: int, prime: int) -> Array:
    """A column for each of `count` classes; any `rank` different ones are independent."""
    columns = np.ones((count, rank), np.int64)
    for power in range(1, rank):
        columns[:, power] = columns[:, power - 1] * np.arange(1, count + 1) % prime
    return columns


def find_path(instance: Instance, stop: Array) -> list[int] | None:
    """A restless path of fewest hops, or None. Deterministic, in 2^O(k) time per arc and window.

    The nodes are the arcs, and each but the first adds its tail. Pruning has removed the arcs
    into the source and out of the target, so those two need no place in the matroid.
    """
    core = prune(instance, stop)
    levels = Levels(core.instance)
    rank = require_short(core.instance, levels, MAX_HOPS, stop) - 1
    if rank < 0:
        return None
    every = np.arange(len(levels.tail), dtype=np.int32)
    to_go = core.hops_to_target[levels.origin] - np.int32(1)
    # At a hub, many arcs leave at one time. Sharing their family keeps the time linear.
    order, kind = sort_order(levels.low, levels.high, levels.tail), np.empty_like(every)
    kind[order] = (
        np.cumsum(run_starts(levels.low[order], levels.high[order], levels.tail[order])) - 1
    )
    graph = families.Digraph(levels.low, levels.high, every, levels.tail, kind, to_go)
    columns = vandermonde(core.instance.vertex_count, rank, _PRIME)
    nodes = families.search(graph, levels.reached(1), columns, _PRIME, rank, stop)
    return None if nodes is None else core.original(levels.origin[nodes].tolist())
