"""Setting up CP-SAT the same way for every model."""

from ortools.sat.python import cp_model

from encoders.cnf import Formula
from encoders.types import Array


def new_solver(seconds: float | None, threads: int, seed: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    if seconds is not None:
        solver.parameters.max_time_in_seconds = max(seconds, 0.0)
    return solver


def from_formula(formula: Formula, costly: Array) -> cp_model.CpModel:
    """The same clauses, minimising how many costly variables are true."""
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(formula.variable_count)]
    for clause in formula.clauses():
        model.add_bool_or([variables[n - 1] if n > 0 else ~variables[-n - 1] for n in clause])
    model.minimize(cp_model.LinearExpr.sum([variables[n - 1] for n in costly.tolist()]))
    return model
