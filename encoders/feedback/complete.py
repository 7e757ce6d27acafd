"""A complete formula for a feedback problem, for solvers that cannot be fed cuts as they go.

Vertices joined by unmarked edges share a level and a parent edge, both in binary. A marked edge
must be the parent edge of its higher end. Then the marked edges form a forest on the components
of the unmarked ones, which says that none of them is on a cycle.
"""

import numpy as np

from encoders.cnf import Formula
from encoders.paths.problem import MAX_ARCS
from encoders.types import Array, ModelTooLarge

MAX_EDGES = MAX_ARCS // 10


def _forbid_marked_cycles(formula: Formula, u: Array, v: Array, marked: Array, gone: Array) -> None:
    if len(u) > MAX_EDGES:
        raise ModelTooLarge(f"the model needs {len(u):,} edges; the limit is {MAX_EDGES:,}")
    count = int(np.r_[u, v].max(initial=0)) + 1
    level = [formula.new_variables(count) for _ in range(count.bit_length())]
    parent = [formula.new_variables(count) for _ in range(int(marked.sum()).bit_length())]
    for bit in level + parent:
        for one, other in ((u, v), (v, u)):
            formula.add(gone[~marked], -bit[one[~marked]], bit[other[~marked]])
    numbers, directions = np.arange(marked.sum()), []
    for high, low in ((u[marked], v[marked]), (v[marked], u[marked])):
        directions.append(above := formula.new_variables(len(numbers)))
        for place, bit in enumerate(parent):
            formula.add(-above, np.where(numbers >> place & 1, bit[high], -bit[high]))
        for bit in level:  # `above` says that the bits from here on make one end the higher.
            later = formula.new_variables(len(numbers))
            formula.add(-above, bit[high], -bit[low])
            formula.add(-above, bit[high], later)
            formula.add(-above, -bit[low], later)
            above = later
        formula.add(-above)
    formula.add(gone[marked], *directions)


def subset_formula(
    u: Array, v: Array, terminal: Array, undeletable: Array
) -> tuple[Formula, Array]:
    """The formula and its costly variables: variable i + 1 deletes vertex i."""
    formula = Formula()
    deleted, gone = formula.new_variables(len(terminal)), formula.new_variables(len(u))
    formula.add(-deleted[undeletable])
    formula.add(-gone, deleted[u], deleted[v])
    _forbid_marked_cycles(formula, u, v, terminal[u] | terminal[v], gone)
    return formula, deleted


def timed_formula(owner: Array, one: Array, other: Array) -> tuple[Formula, Array]:
    """The formula and its costly variables: variable i + 1 deletes appearance i."""
    formula = Formula()
    deleted = formula.new_variables(len(owner))
    (u, v), edge = np.unique(
        np.sort([owner[one], owner[other]], axis=0), axis=1, return_inverse=True
    )
    gone = formula.new_variables(len(u))
    formula.add(-gone[edge.ravel()], deleted[one], deleted[other])
    _forbid_marked_cycles(formula, u, v, np.ones(len(u), np.bool_), gone)
    return formula, deleted
