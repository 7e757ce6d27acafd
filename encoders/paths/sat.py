"""The formula for a path, with a variable per arc.

Some arc leaves the source, a chosen arc into an inner vertex needs a chosen arc out of it in
its window, and at most one chosen arc enters each vertex. Following arcs from the source can
then never repeat a vertex, so nothing has to forbid cycles.
"""

from typing import Any, NamedTuple

import numpy as np

from encoders.cnf import Formula
from encoders.paths.problem import PathProblem
from encoders.paths.pruning import prune
from encoders.types import Array, ModelTooLarge

ENCODING = 1
"""Saved proofs name the encoding that they refute. Any change to the clauses needs a new
number, and the old encoding has to stay available to check the old proofs."""

MAX_COUNTER = 20_000_000
_SOLVER = "cadical195"
# Windows also get the direct clause, which propagates more: the smallest first, up to these sizes.
_SPELLED_OUT, _SPELLED_OUT_IN_ALL = 200, 5_000_000


class Encoding(NamedTuple):
    """Variable `i + 1` stands for arc `i` of the pruned problem, arc `kept[i]` of the given one."""

    formula: Formula
    pruned: PathProblem
    kept: Array
    visited: Array  # A variable for each vertex that a hop may leave.


def add_ladders(formula: Formula, ordered: Array, tails: Array) -> tuple[Array, Array]:
    """At most one of each vertex's arcs. Gives the rungs, and where each vertex's first one is.

    Rung i says that the vertex is left by one of its arcs up to place i. Any window is two rungs,
    so the size is linear whatever delta is.
    """
    opens = np.r_[True, tails[1:] != tails[:-1]]
    left = formula.new_variables(len(ordered))
    earlier = np.where(opens, 0, np.roll(left, 1))
    formula.add(-ordered, left)
    formula.add(-left, earlier, ordered)
    formula.add(-earlier[~opens], left[~opens])
    formula.add(-earlier[~opens], -ordered[~opens])
    return left, opens


def continue_forwards(formula: Formula, problem: PathProblem, arcs: Array) -> Array:
    """Make each chosen arc go on. Gives a literal for each vertex with arcs out: "it is left"."""
    order, low, high = problem.successors()
    ordered = arcs[order]
    left, opens = add_ladders(formula, ordered, problem.tail[order])
    earlier = np.roll(left, 1)
    inner = problem.head != problem.target
    wide = inner & (high > low)
    formula.add(-arcs[wide], left[high[wide] - 1])
    wide[wide] = ~opens[low[wide]]
    formula.add(-arcs[wide], -earlier[low[wide]])
    counts = np.bincount((high - low)[inner])[: _SPELLED_OUT + 1]
    affordable = np.cumsum(counts * np.arange(len(counts))) <= _SPELLED_OUT_IN_ALL
    for size in np.flatnonzero(affordable & (counts > 0)):
        narrow = np.flatnonzero(inner & (high - low == size))
        places = low[narrow, None] + np.arange(size)
        onward = problem.head[order[places]] != problem.tail[narrow, None]
        formula.add(-arcs[narrow], *(ordered[places] * onward).T)
    return left[np.r_[opens[1:], True]]


def _leave_source(formula: Formula, problem: PathProblem, arcs: Array) -> Array:
    is_left = continue_forwards(formula, problem, arcs)
    formula.add_one(is_left[np.unique(problem.tail) == problem.source])
    return is_left


def encode(problem: PathProblem) -> Encoding:
    """A formula that is satisfiable exactly if there is a restless path."""
    pruned, kept = prune(problem)
    formula = Formula()
    if not len(kept):
        contradiction = formula.new_variables(1)
        formula.add(np.r_[contradiction, -contradiction])
        return Encoding(formula, pruned, kept, kept)
    arcs = formula.new_variables(len(kept))
    is_left = _leave_source(formula, pruned, arcs)
    is_entered = _leave_source(formula, pruned.mirrored(), arcs)
    _, leaves, enters = np.intersect1d(
        np.unique(pruned.tail), np.unique(pruned.head), return_indices=True
    )
    formula.add(-is_left[leaves], is_entered[enters])
    formula.add(is_left[leaves], -is_entered[enters])
    if problem.max_hops is not None and problem.max_hops < len(is_left):
        if (size := problem.max_hops * len(is_left)) > MAX_COUNTER:
            raise ModelTooLarge(
                f"the hop counter needs {size:,} variables; the limit is {MAX_COUNTER:,}"
            )
        formula.at_most(is_left, problem.max_hops)
    return Encoding(formula, pruned, kept, is_left)


def new_solver(name: str = _SOLVER, with_proof: bool = False) -> Any:
    from pysat.solvers import Solver  # Checking a proof needs the encoding and no solver.

    return Solver(name=name, with_proof=with_proof)


def refute(problem: PathProblem) -> tuple[str, str] | None:
    """The formula as DIMACS and a DRAT proof against it, or None if there is a path."""
    encoding = encode(problem)
    with new_solver(with_proof=True) as solver:
        solver.append_formula(encoding.formula.clauses())
        if solver.solve():
            return None
        # The final empty clause is implicit when propagation alone refutes.
        steps = [*(solver.get_proof() or []), "0"]
    return "".join(encoding.formula.dimacs()), "\n".join(steps) + "\n"
