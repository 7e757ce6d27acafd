"""The `sat` engine for every target of one source, with one incremental solver.

It works in the mirror image, where all the paths share their last vertex.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np

from encoders.paths.probing import Prober, Way
from encoders.paths.problem import MAX_ARCS, PathProblem
from encoders.paths.pruning import hops_from_source
from encoders.types import Array, ModelTooLarge

_CONFLICTS, _PROBE_CONFLICTS = 300, 30

News = tuple[int, list[int] | None]
"""A target with a better path, or with None once it has no better one."""


class _Targets:
    def __init__(
        self, problem: PathProblem, objective: str, arrive_from: int, bound: Array
    ) -> None:
        self.problem, self.objective, self.bound = problem, objective, bound.tolist()
        self.prober, self.hops = Prober(problem.mirrored()), hops_from_source(problem).tolist()
        self.depart, self.arrive = problem.depart.tolist(), problem.arrive.tolist()
        self.ends = defaultdict[int, list[int]](list)
        for arc in np.flatnonzero(problem.arrive >= arrive_from).tolist():
            self.ends[problem.head.item(arc)].append(arc)
        firsts = np.flatnonzero(problem.tail == problem.source)
        # The source's ladder has the latest departure first, and this order among equal ones.
        self.firsts = firsts[np.argsort(-problem.depart[firsts], kind="stable")]
        self.latest = int(problem.depart[firsts].max(initial=0))
        self.most_hops = len(bound) if problem.max_hops is None else problem.max_hops
        self.variables = 0

    def cost(self, hops: int, depart: int, arrive: int) -> int:
        costs = {
            "shortest": hops,
            "foremost": arrive,
            "latest": -depart,
            "fastest": arrive - depart,
        }
        return costs.get(self.objective, 0)

    def candidates(self, target: int) -> list[int]:
        """The arcs into it that might end a better path."""
        return [
            arc
            for arc in self.ends[target]
            if self.prober.alive[arc]
            and self.cost(self.hops[arc], min(self.latest, self.depart[arc]), self.arrive[arc])
            < self.bound[target]
        ]

    def offer(self, target: int, ways: list[Way | None]) -> Iterator[News]:
        fitting = (way for way in ways if way and way.hops <= self.most_hops)
        costs = [
            (self.cost(w.hops, self.depart[w.last], self.arrive[w.arc]), w.arc, w) for w in fitting
        ]
        if costs and (best := min(costs))[0] < self.bound[target]:
            self.bound[target] = best[0]
            yield target, best[2].arcs()[::-1]

    @cached_property
    def counter(self) -> Any:
        from pysat.card import ITotalizer

        solver, literals = self.prober.solving
        total = ITotalizer(
            list(literals.is_left.values()), 1, max(self.variables, literals.variable_count)
        )
        solver.append_formula(total.cnf.clauses)
        return total

    def _within_hops(self, hops: int) -> list[int]:
        solver, literals = self.prober.solving
        if hops >= len(literals.is_left):
            return []
        if hops > self.counter.ubound:
            self.counter.increase(hops, max(self.variables, self.counter.top_id))
            solver.append_formula(
                self.counter.cnf.clauses[len(self.counter.cnf.clauses) - self.counter.nof_new :]
            )
        self.variables = max(self.variables, self.counter.top_id)
        return [-self.counter.rhs[hops]]

    def _starts_from(self, tick: int) -> list[int]:
        """A clause that says so."""
        late = self.firsts[self.problem.depart[self.firsts] >= tick]
        return self.prober.solving[1].entered_by[late[-1:]].tolist()

    def ask(self, target: int, arcs: list[int], conflicts: int) -> Way | bool | None:
        (solver, literals), bound = self.prober.solving, self.bound[target]
        hops = min(self.most_hops, bound - 1) if self.objective == "shortest" else self.most_hops
        assumptions = self._within_hops(hops)
        self.variables = switch = max(self.variables, literals.variable_count) + 1
        solver.add_clause([-switch, *(arc + 1 for arc in arcs)])
        for arc in arcs if self.objective in ("latest", "fastest") else ():
            tick = max(self.arrive[arc] * (self.objective == "fastest") - bound + 1, 0)
            solver.add_clause([-switch, -arc - 1, *self._starts_from(tick)])
        verdict = self.prober.solve(arcs, [*assumptions, switch], conflicts)
        solver.add_clause([-switch])
        return verdict

    def improve(self, target: int, conflicts: int) -> Iterator[News]:
        """Better and better paths, until there is none or the conflicts are used up."""
        verdict: Way | bool | None = True
        while verdict:
            verdict = bool(arcs := self.candidates(target)) and self.ask(target, arcs, conflicts)
            if isinstance(verdict, Way):
                yield from self.offer(target, [verdict])
        if verdict is not None:
            yield target, None


def beat_all(
    problem: PathProblem, objective: str, arrive_from: int, bound: Array
) -> Iterator[News]:
    """Each vertex's best path, if that costs less than its bound. The problem has no target."""
    kept = np.flatnonzero(problem.head != problem.source)
    most_hops = len(bound) if problem.max_hops is None else problem.max_hops
    kept = kept[hops_from_source(problem.select(kept)) <= most_hops]
    if len(kept) > MAX_ARCS:
        raise ModelTooLarge(f"the model needs {len(kept):,} arcs; the limit is {MAX_ARCS:,}")
    targets = _Targets(problem.select(kept), objective, arrive_from, bound)
    pending, ways = dict.fromkeys(range(len(bound))), targets.prober.ways
    for turn in count():
        targets.prober.probe(_PROBE_CONFLICTS * min(2**turn - 1, 2**20))
        known = [targets.offer(v, [ways[arc] for arc in targets.ends[v]]) for v in pending]
        sought = [targets.improve(v, _CONFLICTS * 4 ** min(turn, 10)) for v in pending]
        for target, path in chain(*known, *sought):
            if path is None:
                del pending[target]
            yield target, None if path is None else kept[path].tolist()
        if not pending:
            return
