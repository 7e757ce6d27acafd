"""Subset feedback vertex set with undeletable vertices."""

import numpy as np

from fpt.core.types import Array
from fpt.feedback import approximation, branching
from fpt.feedback.graph import Bounds, Edges, Report, make_edges
from fpt.feedback.problems import SubsetProblem


def _labelled(problem: SubsetProblem, seed: int) -> Edges:
    """Each edge at a terminal has its own generator, so the bad cycles are those through one."""
    marked = problem.terminal[problem.u] | problem.terminal[problem.v]
    generator = np.where(marked, np.arange(len(marked)), -1)
    return make_edges(
        problem.u, problem.v, generator, problem.undeletable, bool(marked.all()), seed
    )


def approximate(problem: SubsetProblem, seed: int, stop: Array, report: Report) -> Bounds:
    return approximation.approximate(_labelled(problem, seed), seed, stop, report)


def solve(problem: SubsetProblem, seed: int, stop: Array, report: Report) -> Bounds:
    start = approximate(problem, seed, stop, report)
    return branching.solve(_labelled(problem, seed), start, seed, stop, report)
