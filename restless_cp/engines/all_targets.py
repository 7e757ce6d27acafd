"""How the engines that serve every target of a source at once are called.

Each gets the instance, the goal and the cost to beat at each vertex. It reports `Progress` as
it goes, and returns the bound on its error.
"""

import time

import numpy as np

from fpt.core.costs import NEVER, OBJECTIVES, Goal, Progress, cost_of
from fpt.core.instance import Instance
from fpt.core.types import Array
from restless_cp.engines.paths import encoder_halts, path_problem
from restless_cp.runtime.limits import Control

_NEWS_SECONDS = 0.1

Posed = tuple[Instance, Goal, Array]


def search(posed: Posed, control: Control, briefly: bool = False) -> float:
    from fpt.search.rounds import QUICK_STEPS, beat_all

    for progress in beat_all(*posed, control.stop, QUICK_STEPS if briefly else None):
        control.report(progress)
    return 0.0


def sieve(posed: Posed, control: Control) -> float:
    """One evaluation per length serves all. The objective must not depend on the first hop."""
    from fpt.sieve.detection import Sieve

    instance, goal, upper = posed
    upper, sieve = upper.copy(), Sieve(instance, control.stop, control.seed, control.threads)
    head, arrive = sieve.levels.head, instance.arrive[sieve.levels.origin]
    best: dict[int, tuple[int, int]] = {}
    for length in range(1, sieve.most_hops + 1):
        cost = np.where(
            arrive < goal.arrive_from, NEVER, cost_of(goal.objective, length, 0, arrive)
        )
        ends = sieve.path_ends(np.flatnonzero(cost < upper[head]), length)
        # Arcs are in order of head and then of falling arrival, so each head's last is its best.
        for arc in ends[np.diff(head[ends], append=-1) != 0].tolist():
            upper[head[arc]], best[int(head[arc])] = cost[arc], (arc, length)
    for arc, length in best.values():
        control.report(along(instance, goal, sieve.path_ending_with(arc, length)))
    control.report(bounds_only(upper))
    return sieve.error_bound


def sat(posed: Posed, control: Control) -> float:
    from encoders.paths.reach import beat_all

    instance, goal, upper = posed
    upper, lower, due = upper.copy(), np.full(len(upper), -NEVER), 0.0
    with encoder_halts():
        problem, objective = path_problem(instance), OBJECTIVES[goal.objective]
        for target, path in beat_all(problem, objective, goal.arrive_from, upper):
            if path:
                control.report(progress := along(instance, goal, path))
                upper[target] = progress.costs[-1]
                continue
            lower[target] = upper[target]
            if time.monotonic() > due:
                control.report(bounds_only(lower.copy()))
                due = time.monotonic() + _NEWS_SECONDS
    control.report(bounds_only(lower))
    return 0.0


def bounds_only(lower: Array) -> Progress:
    nothing = np.empty(0, np.int32)
    return Progress(nothing, nothing, nothing, nothing, lower)


def along(
    instance: Instance, goal: Goal, path: list[int], moments: list[int] | None = None
) -> Progress:
    """Every prefix of a path is a path. Lasting contacts need the `moments` of their crossing."""
    arcs, nodes = np.array(path, np.int32), np.arange(len(path), dtype=np.int32)
    ticks = None if moments is None else np.array(moments)
    depart, arrive = (
        (instance.depart[arcs], instance.arrive[arcs]) if ticks is None else (ticks, ticks)
    )
    costs = cost_of(goal.objective, nodes + np.int64(1), depart[0], arrive)
    late = arrive >= goal.arrive_from
    return Progress(arcs, nodes - 1, nodes[late], costs[late], None, ticks)
