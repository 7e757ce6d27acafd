"""The `cpsat` engine for feedback sets: minimise, add the cycles that were missed, repeat."""

import math

from ortools.sat.python import cp_model

from encoders.cpsat import new_solver
from encoders.feedback.covering import Cut, Progress
from encoders.types import Undecided


class _Examiner(cp_model.CpSolverSolutionCallback):
    """Collects the missed cycles of every solution on the way, which saves whole rounds."""

    def __init__(self, progress: Progress, variables: list[cp_model.IntVar]) -> None:
        super().__init__()
        self._progress, self._variables = progress, variables

    def on_solution_callback(self) -> None:
        true = [
            index for index, variable in enumerate(self._variables) if self.boolean_value(variable)
        ]
        self._progress.examine(true)


def _add(model: cp_model.CpModel, variables: list[cp_model.IntVar], cut: Cut) -> None:
    literals = [
        variables[index] if index >= 0 else ~variables[~index] for index in sorted(cut.literals)
    ]
    if cut.least == 1:
        model.add_bool_or(literals)
    else:
        model.add(cp_model.LinearExpr.sum(literals) >= cut.least)


def minimise(progress: Progress, threads: int = 1, seed: int = 0) -> None:
    covering, model = progress.covering, cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(covering.variable_count)]
    for weights, least in covering.inequalities():
        terms = [variables[index] for index in weights]
        model.add(cp_model.LinearExpr.weighted_sum(terms, list(weights.values())) >= least)
    size = cp_model.LinearExpr.sum(variables[: len(covering.items)])
    model.minimize(size)
    model.proto.objective.domain.extend([0, len(covering.items)])
    progress.fresh_cuts.update(covering.first_cuts())
    while not progress.finished:
        for cut in progress.take_cuts():
            _add(model, variables, cut)
        ceiling = progress.ceiling
        model.proto.objective.domain[1] = ceiling - 1
        solver = new_solver(None, threads, seed)
        solver.parameters.linearization_level = 2
        # Each round would repeat these on a model that they do not improve.
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        solver.best_bound_callback = lambda bound: progress.prove(math.ceil(bound - 1e-6))
        status = solver.solve(model, _Examiner(progress, variables))
        if status == cp_model.INFEASIBLE:
            progress.prove(ceiling)
        elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            progress.prove(math.ceil(solver.best_objective_bound - 1e-6))
        else:
            raise Undecided(solver.status_name(status))
