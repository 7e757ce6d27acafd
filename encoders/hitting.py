"""A minimum hitting set, by CP-SAT."""

from collections.abc import Collection

from ortools.sat.python import cp_model

from encoders.cpsat import new_solver
from encoders.types import Undecided


def least_hitting_set(
    sets: Collection[Collection[int]], least: int, below: int, threads: int, seed: int
) -> list[int] | None:
    """None if every one has `below` members or more. It is known that each has `least`."""
    model = cp_model.CpModel()
    chosen = {member: model.new_bool_var("") for member in sorted(set().union(*sets))}
    for members in sets:
        model.add_bool_or([chosen[member] for member in members])
    size = cp_model.LinearExpr.sum(list(chosen.values()))
    model.add_linear_constraint(size, least, below - 1)
    model.minimize(size)
    solver = new_solver(None, threads, seed)
    solver.parameters.linearization_level = 2
    if (status := solver.solve(model)) == cp_model.INFEASIBLE:
        return None
    if status != cp_model.OPTIMAL:
        raise Undecided(solver.status_name(status))
    return [member for member, variable in chosen.items() if solver.boolean_value(variable)]
