"""Subset feedback vertex set with undeletable vertices."""

import math

import numpy as np

from fpt.core.types import Array
from fpt.feedback import approximation, branching, rounding, treewidth
from fpt.feedback.covers import plain_kernel
from fpt.feedback.graph import Bounds, Edges, Report, make_edges
from fpt.feedback.problems import Kernel, SubsetProblem
from fpt.feedback.reductions import as_graph
from fpt.feedback.upper import keep_greedily


def _labelled(problem: SubsetProblem, seed: int) -> Edges:
    """Each edge at a terminal has its own generator, so the bad cycles are those through one."""
    marked = problem.terminal[problem.u] | problem.terminal[problem.v]
    generator = np.where(marked, np.arange(len(marked)), -1)
    return make_edges(
        problem.u, problem.v, generator, problem.undeletable, bool(marked.all()), seed
    )


def approximate(
    problem: SubsetProblem, seed: int, stop: Array, report: Report, most: int = 500
) -> Bounds:
    return approximation.approximate(_labelled(problem, seed), seed, stop, report, most)


def solve(
    problem: SubsetProblem, seed: int, stop: Array, report: Report, known: Array | None = None
) -> Bounds:
    start = approximate(problem, seed, stop, report)
    return branching.solve(_labelled(problem, seed), start, seed, stop, report, known)


def solve_by_treewidth(problem: SubsetProblem, seed: int, stop: Array, _report: Report) -> Bounds:
    return treewidth.solve(_labelled(problem, seed), stop)


def solve_by_rounding(problem: SubsetProblem, seed: int, _stop: Array, _report: Report) -> Bounds:
    """Putting back the members that are not needed can only help the factor."""
    if (found := rounding.rounded(problem)) is None:
        return Bounds(None, math.inf)
    members, value = found
    order = np.argsort(np.isin(np.arange(len(problem.terminal)), members), kind="stable")
    looped = problem.u[(problem.u == problem.v) & problem.terminal[problem.u]]
    graph = as_graph(_labelled(problem, seed))
    kept = keep_greedily(graph, order[~np.isin(order, looped)].astype(np.int32))
    return Bounds(np.flatnonzero(~kept).tolist(), math.ceil(value - rounding.TOLERANCE))


def kernel_of(problem: SubsetProblem, seed: int, stop: Array) -> Kernel | None:
    return plain_kernel(_labelled(problem, seed), seed, stop)
