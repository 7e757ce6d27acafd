"""Probing arcs under assumptions, latest first: does some path from this one reach the target?

The formula has no source, so each failure holds for every path that leads to the arc. Most arcs
need no solver, because they can be put in front of a way that is already known.
"""

from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from encoders.cnf import Formula
from encoders.paths.problem import PathProblem
from encoders.paths.pruning import hops_from_source
from encoders.paths.sat import add_ladders, continue_forwards, new_solver
from encoders.types import Array

_SOLVER = "minisat22"  # Its calls are the cheapest.
_WIDEST = 200  # So much of a window is searched for a known way.


class Way(NamedTuple):
    """A path to the target."""

    arc: int
    hops: int
    vertices: int  # A bit for each one that it leaves.
    last: int
    rest: "Way | None"

    def arcs(self) -> list[int]:
        arcs, rest = [self.arc], self.rest
        while rest:
            arcs.append(rest.arc)
            rest = rest.rest
        return arcs


class Literals(NamedTuple):
    """Arc i has the variable i + 1."""

    is_left: dict[int, int]
    is_entered: dict[int, int]
    entered_by: Array  # Per arc: its head is entered, by it or by an arc that arrives no later.
    variable_count: int


class Prober:
    """For a problem with no arc out of its target. It ignores the source and the hop limit."""

    def __init__(self, problem: PathProblem) -> None:
        self.problem, self.alive = problem, [True] * len(problem.tail)
        self.ways: list[Way | None] = [None] * len(problem.tail)
        self._order, self._low, self._high = (part.tolist() for part in problem.successors())
        self._tail, self._head = problem.tail.tolist(), problem.head.tolist()
        self._bit = np.unique(problem.tail, return_inverse=True)[1].tolist()

    @cached_property
    def solving(self) -> tuple[Any, Literals]:
        problem, formula = self.problem, Formula()
        arcs = formula.new_variables(len(problem.tail))
        is_left = continue_forwards(formula, problem, arcs)
        order = np.lexsort((problem.arrive, problem.head))
        rungs, _ = add_ladders(formula, arcs[order], problem.head[order])
        formula.add(-arcs[~np.array(self.alive)])
        solver = new_solver(_SOLVER)
        solver.append_formula(formula.clauses())
        solver.set_phases(range(-formula.variable_count, 0))
        return solver, Literals(
            dict(zip(np.unique(problem.tail).tolist(), is_left.tolist(), strict=True)),
            dict(zip(problem.head[order].tolist(), rungs.tolist(), strict=True)),
            rungs[np.argsort(order)],
            formula.variable_count,
        )

    def delete(self, arc: int) -> None:
        self.alive[arc] = False
        if "solving" in vars(self):
            self.solving[0].add_clause([-arc - 1])

    def _put_before(self, arc: int, rest: Way | None) -> Way:
        bit = 1 << self._bit[arc]
        way = (
            Way(arc, rest.hops + 1, rest.vertices | bit, rest.last, rest)
            if rest
            else Way(arc, 1, bit, arc, None)
        )
        self.ways[arc] = self.ways[arc] or way
        return way

    def solve(self, starts: list[int], assumptions: list[int], conflicts: int) -> Way | bool | None:
        """A way from one of these arcs of one vertex, which the assumptions must make it choose.

        False if there is none, and None if the conflicts are used up.
        """
        solver, literals = self.solving
        entered = literals.is_entered.get(self._tail[starts[0]])
        solver.conf_budget(conflicts)
        if not (verdict := solver.solve_limited([*assumptions, *([-entered] if entered else [])])):
            return verdict
        model = solver.get_model()
        path, way = [next(arc for arc in starts if model[arc] > 0)], None
        while self._head[last := path[-1]] != self.problem.target:
            path.append(
                next(a for a in self._order[self._low[last] : self._high[last]] if model[a] > 0)
            )
        for arc in reversed(path):
            way = self._put_before(arc, way)
        return way

    def probe(self, conflicts: int) -> None:
        """Give each arc a way or delete it, within so many conflicts. With 0, call no solver."""
        deque(self.probing(conflicts), maxlen=0)

    def probing(self, conflicts: int) -> Iterator[None]:
        """The same, with a pause after each call of the solver."""
        problem, ways, is_hard = self.problem, self.ways, set[int]()
        steps = np.lexsort((hops_from_source(problem.mirrored()), -problem.depart)).tolist()
        for arc in (arc for arc in steps if self.alive[arc] and not ways[arc]):
            low, high, tail, bit = (
                self._low[arc],
                self._high[arc],
                self._tail[arc],
                1 << self._bit[arc],
            )
            window = self._order[max(low, high - _WIDEST) : high]
            onward = [a for a in window if self.alive[a] and self._head[a] != tail]
            known = [way for a in onward if (way := ways[a]) and not way.vertices & bit]
            if known or self._head[arc] == problem.target:
                self._put_before(arc, min(known, key=lambda way: way.hops, default=None))
            elif not onward and high - low <= _WIDEST:
                self.delete(arc)
            elif not conflicts or is_hard.issuperset(onward):
                is_hard.add(arc)
            else:
                if (verdict := self.solve([arc], [arc + 1], conflicts)) is None:
                    is_hard.add(arc)
                elif not verdict:
                    self.delete(arc)
                yield
