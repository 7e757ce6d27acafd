"""The `cpsat` engine for paths: a circuit in the underlying graph, and a clock per vertex.

A clock holds the rank of the vertex's departure among its possible ones, so that the size of
the stamps does not matter. Choosing a contact sets its tail's clock and bounds its head's.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from encoders.cpsat import new_solver
from encoders.paths.problem import PathProblem
from encoders.paths.pruning import prune
from encoders.types import Array, Undecided


class Encoding(NamedTuple):
    """`taken[i]` stands for arc `i` of the pruned problem, arc `kept[i]` of the given one."""

    model: cp_model.CpModel
    taken: list[cp_model.IntVar]
    pruned: PathProblem
    kept: Array


def add_circuit(
    model: cp_model.CpModel, problem: PathProblem, taken: list[cp_model.IntVar]
) -> None:
    vertices = np.unique(np.r_[problem.tail, problem.head]).tolist()
    node = {vertex: index for index, vertex in enumerate(vertices)}
    contacts = defaultdict(list)
    for tail, head, literal in zip(
        problem.tail.tolist(), problem.head.tolist(), taken, strict=True
    ):
        contacts[node[tail], node[head]].append(literal)
    circuit = [(node[problem.target], node[problem.source], model.new_constant(1))]
    for (tail, head), literals in contacts.items():
        edge = literals[0]
        if len(literals) > 1:
            edge = model.new_bool_var("")
            model.add_exactly_one([~edge, *literals])
        circuit.append((tail, head, edge))
    inner = [node[vertex] for vertex in vertices if vertex not in (problem.source, problem.target)]
    skipped = [model.new_bool_var("") for _ in inner]
    model.add_circuit([*circuit, *zip(inner, inner, skipped, strict=True)])
    if problem.max_hops is not None and problem.max_hops <= len(inner):
        model.add(cp_model.LinearExpr.sum(skipped) >= len(inner) + 1 - problem.max_hops)


def _add_clocks(
    model: cp_model.CpModel, problem: PathProblem, taken: list[cp_model.IntVar]
) -> None:
    order, low, high = problem.successors()
    tails, departs = problem.tail[order], problem.depart[order]
    slot = np.cumsum(np.r_[False, (tails[1:] != tails[:-1]) | (departs[1:] != departs[:-1])])
    vertices, starts = np.unique(tails, return_index=True)
    ends = np.r_[starts[1:], len(order)] - 1
    clock = {
        vertex: model.new_int_var(int(slot[start]), int(slot[end]), "")
        for vertex, start, end in zip(vertices.tolist(), starts, ends, strict=True)
    }
    for arc, tail, departure in zip(order.tolist(), tails.tolist(), slot.tolist(), strict=True):
        model.add_linear_constraint(clock[tail], departure, departure).only_enforce_if(taken[arc])
        head = int(problem.head[arc])
        if head == problem.target:
            continue
        if low[arc] == high[arc]:
            model.add_bool_or([~taken[arc]])
        else:
            first, last = int(slot[low[arc]]), int(slot[high[arc] - 1])
            model.add_linear_constraint(clock[head], first, last).only_enforce_if(taken[arc])


def encode(problem: PathProblem) -> Encoding:
    """A model that is feasible exactly if there is a restless path."""
    pruned, kept = prune(problem)
    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in kept]
    if taken:
        add_circuit(model, pruned, taken)
        _add_clocks(model, pruned, taken)
    else:
        model.add_bool_or([])
    return Encoding(model, taken, pruned, kept)


def solved(
    model: cp_model.CpModel, seconds: float | None, threads: int, seed: int
) -> cp_model.CpSolver | None:
    """The solver with a solution, or None if there is none. Raises `Undecided`."""
    solver = new_solver(seconds, threads, seed)
    # The relaxation of a circuit with clocks is weak; clause learning does the work.
    solver.parameters.linearization_level = 0
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.INFEASIBLE):
        raise Undecided(solver.status_name(status))
    return None if status == cp_model.INFEASIBLE else solver


def find_path(
    problem: PathProblem, seconds: float | None = None, threads: int = 1, seed: int = 0
) -> list[int] | None:
    """The arcs of a restless path, or None. Raises `Undecided` when the time is up."""
    encoding = encode(problem)
    if not (solver := solved(encoding.model, seconds, threads, seed)):
        return None
    chosen = np.flatnonzero([solver.boolean_value(literal) for literal in encoding.taken])
    return [int(encoding.kept[arc]) for arc in encoding.pruned.trace(chosen)]
