"""The `mip` engine for feedback sets: the orientation LP, as a mixed-integer program in SCIP.

A forest can be oriented so that one edge at most leaves each vertex (Chandrasekaran, Chekuri,
Fiorini, Kulkarni and Weltge). That still allows a cycle in each component, so those are added as
solutions show them.
"""

import math
from collections import defaultdict
from typing import Any

from ortools.linear_solver import pywraplp

from encoders.feedback.covering import Covering, Cut, Progress
from encoders.types import Undecided

_TOLERANCE = 1e-3  # Far above the solvers' own, so that a bound is never rounded up wrongly.


class _Model:
    def __init__(self, backend: str, covering: Covering, cuts: list[Cut]) -> None:
        self.solver = solver = pywraplp.Solver.CreateSolver(backend)
        self.variables = [
            solver.Var(0, 1, backend != "GLOP", "") for _ in range(covering.variable_count)
        ]
        self.size = solver.Constraint(0, len(covering.items))
        for variable in self.variables[: len(covering.items)]:
            solver.Objective().SetCoefficient(variable, 1)
            self.size.SetCoefficient(variable, 1)
        self._leaving: dict[int, Any] = {}
        self._removers: dict[int, Any] = {}
        self._orient(covering)
        self.add(cuts)

    def _orient(self, covering: Covering) -> None:
        solver, leaving = self.solver, defaultdict[int, list[Any]](list)
        for u, v, removers in covering.forest_edges():
            row = solver.Constraint(1, solver.infinity())
            for end in (u, v):
                leaving[end].append(solver.NumVar(0, 1, ""))
            for variable in (
                leaving[u][-1],
                leaving[v][-1],
                *(self.variables[i] for i in removers),
            ):
                row.SetCoefficient(variable, 1)
        for vertex, shares in leaving.items():
            self._leaving[vertex] = row = solver.Constraint(-solver.infinity(), 1)
            for variable in shares:
                row.SetCoefficient(variable, 1)
            if (remover := covering.variable_of(vertex)) is not None:
                self._removers[vertex] = self.variables[remover]
                row.SetCoefficient(self.variables[remover], 1)

    def dearest_root(self) -> int | None:
        """Where the LP's prices say that a root would raise it most."""

        def gain(vertex: int) -> float:
            deleted = self._removers[vertex].solution_value() if vertex in self._removers else 0
            return float(abs(self._leaving[vertex].dual_value()) * (1 - deleted))

        return max(self._leaving, key=gain, default=None)

    def root_at(self, vertex: int | None) -> None:
        """Any one vertex may be the root of its tree, so that no edge leaves it."""
        if vertex is not None:
            self._leaving[vertex].SetUb(0)
            if vertex in self._removers:
                self._leaving[vertex].SetCoefficient(self._removers[vertex], 0)

    def add(self, cuts: list[Cut]) -> None:
        for literals, least in cuts:
            row = self.solver.Constraint(
                least - sum(index < 0 for index in literals), self.solver.infinity()
            )
            for index in literals:
                row.SetCoefficient(self.variables[max(index, ~index)], 1 if index >= 0 else -1)

    def prove(self, progress: Progress) -> bool:
        """Raise the lower bound, and say whether there is a solution below the ceiling."""
        self.size.SetUb(progress.ceiling - 1 + _TOLERANCE)
        exactly = pywraplp.MPSolverParameters()
        exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
        status = self.solver.Solve(*[exactly] * self.solver.IsMip())
        if status not in (self.solver.OPTIMAL, self.solver.INFEASIBLE):
            raise Undecided(f"status {status}")
        is_solved = status == self.solver.OPTIMAL
        progress.prove(
            math.ceil(self.solver.Objective().Value() - _TOLERANCE)
            if is_solved
            else progress.ceiling
        )
        return is_solved and not progress.finished


def minimise(progress: Progress) -> None:
    covering = progress.covering
    cuts = list(
        dict.fromkeys([*covering.first_cuts(), *covering.more_cuts(), *progress.take_cuts()])
    )
    # The LP alone comes first, so that a run that is cut off still leaves its bound.
    if not (relaxed := _Model("GLOP", covering, cuts)).prove(progress):
        return
    model = _Model("SCIP", covering, cuts)
    model.root_at(relaxed.dearest_root())
    while not progress.finished and model.prove(progress):
        progress.examine(
            [i for i, variable in enumerate(model.variables) if variable.solution_value() > 0.5]
        )
        model.add(progress.take_cuts())
