"""The `approx` engine: polynomial time, with no guarantee but the bound that it certifies."""

import math

from fpt.core.jit import raise_if_stopped
from fpt.core.types import UNLIMITED, Array
from fpt.feedback.graph import Bounds, Edges, Report
from fpt.feedback.lagrangian import priced_bound
from fpt.feedback.lower import lower_bound
from fpt.feedback.reductions import Reduced, reduce
from fpt.feedback.upper import good_solution


def best_bound(node: Reduced, all_bad: bool, stop: Array) -> int:
    packed = lower_bound(node.graph, all_bad, UNLIMITED, stop)
    priced = priced_bound(node.graph, all_bad, UNLIMITED, stop)[0] if packed else 0
    return len(node.taken) + max(packed, priced)


def approximate(edges: Edges, seed: int, stop: Array, report: Report, most: int = 500) -> Bounds:
    """Local search ends with a run of `most` steps for each edge."""
    node = reduce(edges, stop)
    if node is None:
        return Bounds(None, math.inf)

    def solution(thoroughness: int) -> list[int]:
        return node.taken + good_solution(node.graph, edges.all_bad, thoroughness, seed, stop)

    report(Bounds(best := solution(0), len(node.taken)))
    lower = best_bound(node, edges.all_bad, stop)
    for thoroughness in (30, most):
        report(Bounds(best, lower))
        if len(best) > lower:
            best = min(best, solution(thoroughness), key=len)
    raise_if_stopped(stop)
    return Bounds(best, lower)
