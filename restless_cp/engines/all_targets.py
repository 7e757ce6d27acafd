"""How the engines that serve every target of a source at once are called.

Each gets the instance, the objective and the cost to beat at each vertex. It reports `Progress` as
it goes, and returns the bound on its error.
"""

import numpy as np

from fpt.core.costs import Progress, cost_of
from fpt.core.instance import Instance
from fpt.core.types import Array
from restless_cp.runtime.limits import Control

Posed = tuple[Instance, int, Array]


def search(posed: Posed, control: Control, briefly: bool = False) -> float:
    from fpt.search.rounds import QUICK_STEPS, beat_all

    for progress in beat_all(*posed, control.stop, QUICK_STEPS if briefly else None):
        control.report(progress)
    return 0.0


def sieve(posed: Posed, control: Control) -> float:
    """One evaluation per length serves all. The objective must not depend on the first hop."""
    from fpt.sieve.detection import Sieve

    instance, objective, upper = posed
    upper, sieve = upper.copy(), Sieve(instance, control.stop, control.seed, control.threads)
    head, arrive = sieve.levels.head, instance.arrive[sieve.levels.origin]
    best: dict[int, tuple[int, int]] = {}
    for length in range(1, sieve.most_hops + 1):
        cost = cost_of(objective, length, 0, arrive)
        ends = sieve.path_ends(np.flatnonzero(cost < upper[head]), length)
        # Arcs are in order of head and then of falling arrival, so each head's last is its best.
        for arc in ends[np.diff(head[ends], append=-1) != 0].tolist():
            upper[head[arc]], best[int(head[arc])] = cost[arc], (arc, length)
    for arc, length in best.values():
        control.report(along(instance, objective, sieve.path_ending_with(arc, length)))
    control.report(bounds_only(upper))
    return sieve.error_bound


def bounds_only(lower: Array) -> Progress:
    nothing = np.empty(0, np.int32)
    return Progress(nothing, nothing, nothing, nothing, lower)


def along(instance: Instance, objective: int, path: list[int]) -> Progress:
    """Every prefix of a path is a path."""
    arcs, nodes = np.array(path, np.int32), np.arange(len(path), dtype=np.int32)
    costs = cost_of(objective, nodes + np.int64(1), instance.depart[path[0]], instance.arrive[arcs])
    return Progress(arcs, nodes - 1, nodes, costs, None)
