"""Settling every target of one source when contacts last.

Walks in real time settle most. The rest are served all at once at the exact moments that lead to
them or, if those are too many, one by one on grids.
"""

import time
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpt.core.costs import ANY, FASTEST, FOREMOST, LATEST, NEVER, SHORTEST, Goal, Progress
from fpt.core.types import Array, TooLarge
from restless_cp.engines.lasting.deciding import lasting_decider, most_arcs, on_time
from restless_cp.engines.lasting.moments import exact_moments
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.sweeps import scope_of, view_of
from restless_cp.engines.task import Task, whole_instance
from restless_cp.network import Network
from restless_cp.query import Query, Rules
from restless_cp.reachability.explorer import Explorer, Findings, findings_of
from restless_cp.reachability.settling import Checker, Verdict, first_turn, one_by_one, settle
from restless_cp.reachability.tally import Tally
from restless_cp.results import Check
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.time.clock import MAX_SPAN

if TYPE_CHECKING:
    from fpt.core.spreading import Spread
    from restless_cp.engines.lasting.walks import Walker

_SHARED_MOMENTS = 1_500_000
_ENDLESS_WALKS = "not applicable: walks circle too often to be followed, so walk_only may lack some"


class _Survey(NamedTuple):
    walker: "Walker"
    walks: "Spread"
    tally: Tally


def _least_costs(walker: "Walker", walks: "Spread", objective: int, upper: Array) -> Array:
    spells, scope = walker.spells, walker.scope
    lower = np.full(
        spells.vertex_count, -MAX_SPAN * (objective == LATEST) + (objective == SHORTEST)
    )
    if objective == FOREMOST and walks.is_complete:
        lower = walks.cost.copy()
    elif objective == LATEST:
        ends = spells.arrive[slice(*spells.first[spells.source : spells.source + 2])]
        lower[:] = -min(ends.max(initial=0), scope.depart_by, scope.end)
    elif objective == SHORTEST:
        most = min(int(upper[upper < NEVER].max(initial=1)), spells.max_hops)
        counted = walker._replace(spells=spells._replace(max_hops=most)).walks(SHORTEST)
        lower = np.minimum(counted.cost, most + 1) if counted.is_complete else lower
    lower[(walks.cost == NEVER) & walks.is_complete] = lower[spells.source] = NEVER
    return lower


class LastingExplorer(Explorer):
    def _survey(self, query: Query, known: Progress | None, stop: Array) -> _Survey:
        from restless_cp.engines.lasting.walks import Walker

        spells, scope = (
            whole_instance(query, view_of(query, self.backward).arcs),
            scope_of(query, self.backward),
        )
        walker, goal = (
            Walker(spells, scope, not self.network.directed, stop),
            Goal(self.objective, scope.arrive_from),
        )
        tally, order = Tally(spells, goal), FOREMOST if self.objective == FOREMOST else ANY
        for paths in (walker.paths(goal, SHORTEST if self.objective == SHORTEST else order), known):
            if paths:
                tally.hear(paths)
        walks = walker.walks(order, returns=True)
        tally.lower = _least_costs(walker, walks, self.objective, tally.upper)
        return _Survey(walker, walks, tally)

    def _cone(self, survey: _Survey, limits: Limits, stop: Array) -> tuple[Spells, Task | None]:
        """The contacts that lead to the open targets, and their exact moments if those are few."""
        from restless_cp.engines.lasting.walks import leading_to

        (walker, walks, tally), arrive_from = survey, survey.tally.goal.arrive_from
        last = np.minimum(tally.upper - 1, MAX_SPAN) if self.objective == FOREMOST else MAX_SPAN
        first, last = (
            np.full(len(tally.upper), arrive_from),
            np.where(tally.lower < tally.upper, last, -1),
        )
        cone = leading_to(walker.cut(walks), first, last, walker.undirected, stop)
        try:
            most, late = (
                min(_SHARED_MOMENTS, most_arcs(limits)),
                self.objective in (LATEST, FASTEST),
            )
            return cone, exact_moments(
                cone.instance, most, arrive_from=arrive_from, late_starts=late, check=limits.check
            )
        except TooLarge:
            return cone, None

    def _settle_rest(self, survey: _Survey, check: Checker, limits: Limits) -> Verdict:
        tally = survey.tally
        cone, exact = on_time(partial(self._cone, survey, limits), limits)
        if exact is None:
            decide = lasting_decider(self.engine, not self.network.directed)
            return one_by_one(
                cone, decide, 10 * first_turn(self.engine, limits), check, tally, limits
            )
        inner = Tally(exact.instance, tally.goal)
        inner.lower, inner.upper = tally.lower.copy(), tally.upper.copy()

        def check_exact(vertex: int, arcs: list[int], moments: list[int]) -> Check:
            return check(vertex, cone.in_graph(exact.in_graph(arcs)), moments)

        verdict, paths = settle(self.engine, check_exact, inner, limits), inner.paths()
        arcs, moments = cone.origins(exact.origins(paths.arc)), exact.instance.depart[paths.arc]
        tally.hear(paths._replace(arc=arcs, moments=moments))
        return verdict

    def explore(
        self, source: int, rules: Rules, limits: Limits, known: Progress | None = None
    ) -> tuple[Findings, Progress | None]:
        started, query = time.monotonic(), Query(self.network, rules, source)
        try:
            survey = on_time(partial(self._survey, query, known), limits)
        except Halt as halt:
            return self.nothing_known(source, halt), known
        origin, last, tally = (
            view_of(query, self.backward).origin,
            self.network.last_tick,
            survey.tally,
        )

        def in_graph(arcs: Array, moments: Array) -> tuple[Array, Array]:
            return (arcs, moments) if origin is None else (origin[arcs], last - moments)

        def check(vertex: int, path: list[int], ticks: list[int]) -> Check:
            arcs, moments = in_graph(np.array(path), np.array(ticks))
            return self.check_one(query, vertex, arcs.tolist(), moments.tolist())

        try:
            verdict = (
                self._settle_rest(survey, check, limits)
                if len(tally.open_vertices())
                else (None, 0.0)
            )
        except Halt as halt:
            verdict = str(halt), 0.0
        findings, paths = (
            findings_of(source, tally, verdict, np.arange(len(tally.upper))),
            tally.paths(),
        )
        if paths.moments is not None:
            arcs, moments = in_graph(paths.arc, paths.moments)
            findings.witnesses = self.witnesses(query, paths._replace(arc=arcs, moments=moments))
        by_walks = np.flatnonzero((survey.walks.cost < NEVER) | (tally.upper < NEVER))
        findings.by_walks, findings.seconds = (
            by_walks[by_walks != source],
            time.monotonic() - started,
        )
        findings.reason = findings.reason or (None if survey.walks.is_complete else _ENDLESS_WALKS)
        return findings, paths._replace(lower=None)


def make_explorer(network: Network, backward: bool, objective: str, engine: str) -> Explorer:
    return (Explorer if network.until is None else LastingExplorer)(
        network, backward, objective, engine
    )
