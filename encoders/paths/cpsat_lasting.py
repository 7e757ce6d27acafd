"""The `cpsat` engine on lasting contacts as they are, with no grid.

Here `depart` and `arrive` are each contact's first and last tick. A vertex's clock holds the moment
at which the path leaves it, and choosing an edge confines that to the edge's contacts.
"""

from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model

from encoders.paths.cpsat import add_circuit, solved
from encoders.paths.problem import MAX_ARCS, PathProblem
from encoders.types import ModelTooLarge

_MOST_IN_ALL_CLOCKS = 2**61  # CP-SAT adds up the domains in 64 bits.


def find_path(
    problem: PathProblem, seconds: float | None = None, threads: int = 1, seed: int = 0
) -> list[int] | None:
    """The contacts of a restless path, or None. Raises `Undecided` when the time is up."""
    source, target = problem.source, problem.target
    stuck = problem.min_wait > problem.max_wait
    stuck[[source, target]] = False
    kept = np.flatnonzero(
        (problem.head != source) & (problem.tail != target) & ~stuck[problem.head]
    )
    if source not in problem.tail[kept] or target not in problem.head[kept]:
        return None
    if len(kept) > MAX_ARCS:
        raise ModelTooLarge(f"the model needs {len(kept):,} arcs; the limit is {MAX_ARCS:,}")
    # An earliest schedule is made of beginnings and waits alone, so their common step is enough.
    zero = int(problem.depart[kept].min())
    span, waits = int(problem.arrive[kept].max()) - zero, np.r_[problem.min_wait, problem.max_wait]
    step = int(np.gcd.reduce(np.r_[problem.depart[kept] - zero, waits[waits <= span]])) or span + 1
    begin, end = (((times - zero) // step).tolist() for times in (problem.depart, problem.arrive))
    contacts = defaultdict(list)
    for arc in kept.tolist():
        contacts[int(problem.tail[arc]), int(problem.head[arc])].append(arc)
    vertices, last = {end for edge in contacts for end in edge}, span // step
    if last * len(vertices) > _MOST_IN_ALL_CLOCKS:
        raise ModelTooLarge(f"the clocks would need {last:,} steps each")

    model = cp_model.CpModel()
    clock = {vertex: model.new_int_var(0, last, "") for vertex in vertices}
    taken = [model.new_bool_var("") for _ in contacts]
    edges = problem.select(np.array([arcs[0] for arcs in contacts.values()]))
    add_circuit(model, edges, taken)
    for ((tail, head), arcs), literal in zip(contacts.items(), taken, strict=True):
        times = cp_model.Domain.from_intervals([[begin[arc], end[arc]] for arc in arcs])
        model.add_linear_expression_in_domain(clock[tail], times).only_enforce_if(literal)
        if head != target:
            bounds = (int(wait[head]) for wait in (problem.min_wait, problem.max_wait))
            shortest, longest = (wait // step if wait <= span else last + 1 for wait in bounds)
            model.add_linear_constraint(
                clock[head] - clock[tail], shortest, longest
            ).only_enforce_if(literal)
    if not (solver := solved(model, seconds, threads, seed)):
        return None
    chosen = edges.trace(np.flatnonzero([solver.boolean_value(literal) for literal in taken]))
    listed = list(contacts.items())
    return [
        next(arc for arc in arcs if begin[arc] <= solver.value(clock[tail]) <= end[arc])
        for (tail, _), arcs in (listed[edge] for edge in chosen)
    ]
