"""Settling every target of one source when contacts last.

Walks in real time settle most. The rest are served all at once at the exact moments that lead to
them or, if those are too many, one by one on grids.
"""

import math
import time
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fpt.core.costs import ANY, FASTEST, FOREMOST, LATEST, NEVER, SHORTEST, Goal, Progress
from fpt.core.types import Array
from restless_cp.engines.all_targets import bounds_only
from restless_cp.engines.lasting.deciding import lasting_decider, most_arcs
from restless_cp.engines.lasting.moments import exact_moments
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.sweeps import scope_of, view_of
from restless_cp.engines.task import Task, whole_instance
from restless_cp.network import Network
from restless_cp.query import Query, Rules
from restless_cp.reachability.explorer import Explorer, Findings, findings_of
from restless_cp.reachability.settling import (
    Checker,
    Verdict,
    attempt,
    first_turn,
    in_turns,
    settle,
)
from restless_cp.reachability.tally import Tally
from restless_cp.results import Check
from restless_cp.runtime.calls import on_time
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.time.clock import MAX_SPAN

if TYPE_CHECKING:
    from fpt.core.spreading import Spread
    from restless_cp.engines.lasting.walks import Walker

_SHARED_MOMENTS = 400_000
_FIRST_TURN = 2.0  # Seconds. An attempt takes several grids.
_FOLLOWING_UP = 3  # Its consequences may take so many times as long as the attempts.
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


def exact_task(cone: Task, tally: Tally, limits: Limits, _stop: Array) -> Task:
    """The lasting contacts at the moments that matter for any target. Raises `TooLarge`."""
    (objective, since), most = tally.goal, min(_SHARED_MOMENTS, most_arcs(limits))
    late = objective in (LATEST, FASTEST)
    return cone.then(
        exact_moments(cone.instance, most, arrive_from=since, late_starts=late, check=limits.check)
    )


def settle_at_moments(
    engine: str, exact: Task, check: Checker, tally: Tally, limits: Limits
) -> Verdict:
    """For an ordinary task whose origins are the tally's arcs."""
    inner = Tally(exact.instance, tally.goal)
    inner.lower, inner.upper = tally.lower.copy(), tally.upper.copy()

    def check_inner(vertex: int, arcs: list[int], moments: list[int]) -> Check:
        return check(vertex, exact.in_graph(arcs), moments)

    verdict, paths = settle(engine, check_inner, inner, limits), inner.paths()
    tally.hear(
        paths._replace(arc=exact.origins(paths.arc), moments=exact.instance.depart[paths.arc])
    )
    return verdict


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

    def _cone(self, survey: _Survey, stop: Array) -> Spells:
        """The contacts that lead to the open targets."""
        from restless_cp.engines.lasting.walks import leading_to

        walker, walks, tally = survey.walker._replace(stop=stop), survey.walks, survey.tally
        last = np.minimum(tally.upper - 1, MAX_SPAN) if self.objective == FOREMOST else MAX_SPAN
        first = np.full(len(tally.upper), tally.goal.arrive_from)
        last = np.where(tally.lower < tally.upper, last, -1)
        return leading_to(walker.cut(walks), first, last, walker.undirected, stop)

    def _follow_up(self, survey: _Survey, outcome: Outcome, stop: Array) -> None:
        """A path leads on to later vertices, and a vertex with none is on the way to no other."""
        walker, tally = survey.walker._replace(stop=stop), survey.tally
        if outcome.witness and outcome.moments:
            tally.hear(walker.beyond(tally.goal, outcome.witness, outcome.moments))
        elif outcome.lower == math.inf and not tally.goal.arrive_from:
            walks = walker._replace(scope=walker.scope._replace(avoid=tally.unreachable())).walks()
            tally.hear(
                bounds_only(np.where((walks.cost == NEVER) & walks.is_complete, NEVER, tally.lower))
            )

    def _one_by_one(self, survey: _Survey, cone: Spells, check: Checker, limits: Limits) -> Verdict:
        """The earliest first, because each often settles many later ones."""
        tally, decide = survey.tally, lasting_decider(self.engine, not self.network.directed)
        _, _, head, begin, _ = cone.instance[:5]
        earliest = np.full(len(tally.upper), NEVER)
        np.minimum.at(earliest, head, begin)
        order, credit = tally.open_vertices(), 0.0

        def run(vertex: int, turn: Limits) -> Outcome:
            nonlocal credit
            started, outcome = time.monotonic(), attempt(cone, vertex, decide, check, tally, turn)
            credit += _FOLLOWING_UP * (time.monotonic() - started)
            if credit > 0 and not tally.is_settled:
                with suppress(Halt):
                    started = time.monotonic()
                    on_time(partial(self._follow_up, survey, outcome), limits)
                    credit -= time.monotonic() - started
            return outcome

        order = order[np.argsort(earliest[order], kind="stable")]
        return in_turns(
            order.tolist(), run, max(_FIRST_TURN, first_turn(self.engine, limits)), tally, limits
        )

    def _settle_rest(self, survey: _Survey, check: Checker, limits: Limits) -> Verdict:
        cone = on_time(partial(self._cone, survey), limits)
        try:
            exact = on_time(partial(exact_task, cone, survey.tally, limits), limits)
        except Halt:
            return self._one_by_one(survey, cone, check, limits)
        return settle_at_moments(self.engine, exact, check, survey.tally, limits)

    def explore(
        self, source: int, rules: Rules, limits: Limits, known: Progress | None = None
    ) -> tuple[Findings, Progress | None]:
        started, query = time.monotonic(), Query(self.network, rules, source)
        try:
            survey = on_time(partial(self._survey, query, known), limits)
        except Halt as halt:
            return self.nothing_known(source, halt), known
        tally, check = survey.tally, partial(self.check_in_view, query)
        try:
            verdict = (None, 0.0) if tally.is_settled else self._settle_rest(survey, check, limits)
        except Halt as halt:
            verdict = str(halt), 0.0
        findings = findings_of(source, tally, verdict, np.arange(len(tally.upper)))
        findings.witnesses = self.witnesses_in_view(query, paths := tally.paths())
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
