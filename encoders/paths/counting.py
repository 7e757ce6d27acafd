"""Counting vertices, which resolution is bad at: a path is a flow that no vertex takes twice.

The linear program only proposes weights for the vertices. What follows from them is worked out in
whole numbers: a path weighs no more than all the vertices together.
"""

import numpy as np

from encoders.compiling import compiled
from encoders.paths.problem import PathProblem
from encoders.types import Array

_MOST_PAIRS, _SCALE, _FAR = 1_000_000, 2**24, 2**60


def _weights(problem: PathProblem, seconds: float) -> Array | None:
    """The dual values of the largest flow along restless walks that passes each vertex once."""
    from ortools.linear_solver import pywraplp

    solver, (order, low, high) = pywraplp.Solver.CreateSolver("GLOP"), problem.successors()
    solver.SetTimeLimit(int(1000 * seconds))
    # Arcs that leave one vertex at one time share a node, and so do those with the same window.
    changes = (np.diff(problem.tail[order], prepend=-1) != 0) | (
        np.diff(problem.depart[order], prepend=0) != 0
    )
    node = changes.cumsum() - 1
    leaves = node[np.argsort(order)].tolist()
    departures = [solver.Constraint(0, 0) for _ in range(node[-1] + 1)]
    vertices = {vertex: solver.Constraint(0, 1) for vertex in np.unique(problem.head).tolist()}
    arrivals = {}
    for window in np.unique(np.c_[low, high][low < high], axis=0).tolist():
        arrivals[tuple(window)] = arrival = solver.Constraint(0, 0)
        for departure in departures[node[window[0]] : node[window[1] - 1] + 1]:
            arrival.SetCoefficient(wait := solver.NumVar(0, solver.infinity(), ""), -1)
            departure.SetCoefficient(wait, 1)
    for arc, (tail, head) in enumerate(
        zip(problem.tail.tolist(), problem.head.tolist(), strict=True)
    ):
        flow = solver.NumVar(0, solver.infinity(), "")
        if tail != problem.source:
            departures[leaves[arc]].SetCoefficient(flow, -1)
        if head == problem.target:
            solver.Objective().SetCoefficient(flow, 1)
        else:
            arrivals[low[arc], high[arc]].SetCoefficient(flow, 1)
            vertices[head].SetCoefficient(flow, 1)
    solver.Objective().SetMaximization()
    if solver.Solve() != solver.OPTIMAL:
        return None
    weights = np.zeros(len(problem.max_wait), np.int64)
    weights[list(vertices)] = [min(max(c.dual_value(), 0), 1) * _SCALE for c in vertices.values()]
    return weights


@compiled
def _relax(ends: Array, successors: Array, steps: Array, weights: Array, rest: Array) -> None:
    """Bellman and Ford: the least weight of the vertices from each arc's head to the target."""
    (tail, head), (order, low, high), changed = ends, successors, True
    while changed:
        changed = False
        for arc in steps:
            for place in range(low[arc], high[arc]):
                total = weights[head[arc]] + rest[order[place]]
                if total < rest[arc] and head[order[place]] != tail[arc]:
                    rest[arc], changed = total, True


def _lightest(problem: PathProblem, weights: Array) -> Array:
    rest = np.where(problem.head == problem.target, 0, _FAR)
    ends, steps = np.array([problem.tail, problem.head], np.int64), np.argsort(-problem.depart)
    _relax(ends, np.array(problem.successors()), steps, weights, rest)
    return rest


def without_heavy_arcs(problem: PathProblem, seconds: float) -> Array:
    """The arcs that are left of a pruned problem."""
    _, low, high = problem.successors()
    if (high - low).sum() > _MOST_PAIRS or (weights := _weights(problem, seconds)) is None:
        return np.arange(len(low))
    through = _lightest(problem, weights) + _lightest(problem.mirrored(), weights)
    return np.flatnonzero(through <= weights.sum())
