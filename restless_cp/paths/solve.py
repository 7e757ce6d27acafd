"""One path query."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from fpt.core.costs import ANY, NEVER
from fpt.core.instance import NO_TARGET, restrict
from restless_cp.checkers.paths import check_arcs
from restless_cp.checkers.refutations.claims import FAR
from restless_cp.engines.auto import decider
from restless_cp.engines.certifying import Assertion, Certificate, certify
from restless_cp.engines.lasting.spells import make_spells
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.paths import kept_by_fpt
from restless_cp.engines.sweeps import Sweeps, scope_of
from restless_cp.engines.table import family_of
from restless_cp.engines.task import Task, make_task, whole_instance
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import (
    Delta,
    PathKeywords,
    QueryKeywords,
    SolvingKeywords,
    Vertex,
    filled,
    spelled_out,
)
from restless_cp.network import Network
from restless_cp.paths.entries import entry_of, with_saved
from restless_cp.paths.objectives import LEAST_DELTA, cost_of_hops, require_objective, value_of
from restless_cp.paths.optimise import decider_for, optimiser_for
from restless_cp.query import Query, make_query
from restless_cp.results import Result, as_asked
from restless_cp.runtime.calls import call, on_time
from restless_cp.runtime.limits import Halt, Limits, limits_of
from restless_cp.storage.manifests import Entry
from restless_cp.time.clock import MAX_SPAN

_CHEAP_TO_SEND = 1_000_000  # So many arcs reach a worker sooner than Numba loads here.


def result_of(network: Network, objective: str, outcome: Outcome) -> Result:
    found = outcome.witness is not None
    timeless = not outcome.witness and objective in ("foremost", "latest")
    value, bound = (
        value_of(objective, int(cost), network.clock)
        if found and not timeless and cost > -math.inf
        else None
        for cost in (outcome.upper, outcome.lower)
    )
    return Result(
        status=outcome.status,
        path=network.path(outcome.witness or [], outcome.moments) if found else None,
        optimal=found and outcome.settled,
        engine=outcome.engine,
        seconds=outcome.seconds,
        objective=objective,
        value=value,
        bound=bound,
        reason=outcome.reason,
        error_bound=outcome.error_bound,
        certified=outcome.certified or (found and objective == "any"),
    )


@dataclass(frozen=True)
class PathQuestion:
    """A query with its objective. The witness of its outcomes is a list of arcs of the graph."""

    query: Query
    objective: str
    stated: Mapping[str, Any] = field(default_factory=dict)  # The keywords as they were given.
    problem = "path"

    def has_walk(self) -> bool:
        """Whether a restless walk leads to the target, as `reach` counts walks."""
        query, stop = replace(self.query, target=NO_TARGET), np.zeros(1, np.uint8)
        if query.network.until is None:
            return self.query.target in Sweeps(query).survey(ANY, Limits()).by_any_walk
        from restless_cp.engines.lasting.walks import Walker

        walker = Walker(
            whole_instance(query), scope_of(query, False), not query.network.directed, stop
        )
        return bool(walker.walks(returns=True).cost[self.query.target] < NEVER)

    def _task(self, engine: str, limits: Limits, outcome: Outcome) -> Task | None:
        """What the engine is to be asked; None if the first step of `search` has settled it."""
        query = self.query
        if query.network.until is not None:
            return on_time(lambda _: make_spells(query), limits)
        # The encoders prune for themselves, or their agreement would be worth less.
        if family_of(engine) == "encoders":
            return make_task(query)
        if limits.isolated and len(query.network.arcs.tail) < _CHEAP_TO_SEND:
            return make_task(query)
        sweeps = Sweeps(query)
        if engine in ("auto", "search"):
            walk = sweeps.shortest_walk(limits)
            if not walk:
                outcome.engine, outcome.lower = "search", math.inf
                return None
            if self.objective in ("any", "shortest") and check_arcs(query, walk):
                outcome.lower = len(walk) * (self.objective == "shortest")
                outcome.offer(walk, outcome.lower, "search")
                return None
        return sweeps.cut(limits)

    def narrowable_task(self, engine: str, limits: Limits) -> Task:
        """For many queries on fewer arcs. Only the FPT family gets it pruned."""
        query, is_fpt = self.query, family_of(engine) != "encoders"
        if query.network.until is not None:
            spells = on_time(lambda _: make_spells(query), limits)
            if not is_fpt:
                return spells
            from restless_cp.engines.lasting.walks import pruned

            return spells.then(
                on_time(partial(pruned, spells.instance, not query.network.directed), limits)
            )
        if not is_fpt:
            return make_task(query)
        task = Sweeps(query).cut(limits)
        kept = call(kept_by_fpt, task.instance, replace(limits, isolated=False))
        return task.then(Task(*restrict(task.instance, kept)))

    def _solve(self, engine: str, limits: Limits) -> Outcome:
        decider(engine)
        outcome = Outcome(engine)
        if self.query.source == self.query.target:
            is_allowed = check_arcs(self.query, [])
            return Outcome(engine, 0, 0, []) if is_allowed else Outcome(engine, lower=math.inf)
        try:
            task = self._task(engine, limits, outcome)
        except Halt as halt:
            return Outcome(engine, reason=str(halt))
        if task is not None:
            check = partial(check_arcs, self.query)
            decide = decider_for(task, engine, self.query.network.directed)
            optimiser_for(task)(task, self.objective, decide, check, outcome).run(limits)
        return outcome

    def solve(self, engine: str, limits: Limits) -> Outcome:
        started, outcome = time.monotonic(), self._solve(engine, limits)
        outcome.seconds = time.monotonic() - started
        return outcome

    def cost(self, path: Sequence[Sequence[Any]]) -> int:
        return cost_of_hops(self.query.network, self.objective, path)

    def avoiding(self, vertices: Iterable[int]) -> "PathQuestion":
        rules = replace(self.query.rules, avoid=self.query.rules.avoid.union(vertices))
        return replace(self, query=replace(self.query, rules=rules))

    def assertion(self, cost: float) -> Assertion:
        """That no path costs less than this, which is infinite for a `no`."""
        query, objective = self.query, self.objective
        bound = np.full(len(query.network.labels), -FAR)
        if objective == LEAST_DELTA:
            waits = np.array([int(min(cost - 1, MAX_SPAN))])
            query = replace(query, rules=replace(query.rules, max_wait=waits))
            objective, cost = "any", math.inf if cost else -FAR
        bound[query.target] = min(cost, FAR)
        return Assertion(query, "any" if cost == math.inf else objective, bound)

    def certificate(self, outcome: Outcome, limits: Limits) -> Certificate:
        """For an outcome that is settled."""
        is_plain_yes = self.objective == "any" and outcome.witness is not None
        if is_plain_yes or self.query.source == self.query.target:
            return Certificate()  # The checker of paths has said all that there is to say.
        return certify(self.assertion(outcome.upper), outcome.engine, outcome.seconds, limits)

    def certify(self, outcome: Outcome, limits: Limits) -> Certificate | None:
        """Record in the outcome how that went. After a fault it claims no more than its path."""
        if not outcome.settled:
            return None
        started, certificate = time.monotonic(), self.certificate(outcome, limits)
        outcome.seconds += time.monotonic() - started
        outcome.certified, outcome.reason = certificate.reason is None, certificate.reason
        outcome.error_bound *= not outcome.certified
        if certificate.is_fault:
            outcome.lower, outcome.reason = -math.inf, with_saved(certificate.reason, self.entry())
        return certificate

    def answer(self, solving: SolvingKeywords, limits: Limits) -> Outcome:
        outcome = self.solve(solving["engine"], limits)
        if solving["certify"]:
            self.certify(outcome, limits)
        return outcome

    def result(self, outcome: Outcome) -> Result:
        network, name = self.query.network, self.query.network.labels.name
        stated = {
            **self.stated,
            "source": name(self.query.source),
            "target": name(self.query.target),
        }
        return as_asked(result_of(network, self.objective, outcome), network, stated, self.has_walk)

    def entry(self) -> Entry:
        return entry_of(self.problem, self.query, objective=self.objective)


def path_question(
    graph: TemporalGraph, source: Vertex, target: Vertex, delta: Delta, **keywords: object
) -> PathQuestion:
    objective = require_objective(filled(QueryKeywords, keywords)["objective"])
    return PathQuestion(
        make_query(graph, source, target, delta, keywords), objective, {"delta": delta, **keywords}
    )


def least_delta_question(
    graph: TemporalGraph, source: Vertex, target: Vertex, **keywords: object
) -> PathQuestion:
    return PathQuestion(
        make_query(graph, source, target, math.inf, keywords), LEAST_DELTA, keywords
    )


def stated_question(graph: TemporalGraph, query: Mapping[str, Any]) -> PathQuestion:
    """The question in a row or a file, which may be incomplete."""
    if missing := [key for key in ("source", "target", "delta") if key not in query]:
        raise InputError(f"the query has no {missing[0]}")
    return path_question(graph, **query)


@spelled_out
def find_path(
    graph: TemporalGraph,
    source: Vertex,
    target: Vertex,
    delta: Delta,
    **keywords: Unpack[PathKeywords],
) -> Result:
    """Find a path that repeats no vertex and never waits longer than `delta` on the way.

    `delta` is a number, a duration (`timedelta` or `"10m"`), or a mapping from vertex to one.
    The problem is NP-hard (Casteigts, Himmel, Molter and Zschoche), so the worst case takes
    exponential time; at `time_limit` seconds the status is `unknown`.

    >>> graph = TemporalGraph([("s", "a", 2), ("a", "z", 3)])
    >>> [hop.target for hop in find_path(graph, "s", "z", delta=1).path]
    ['a', 'z']
    >>> print(find_path(graph, "s", "z", delta=0).status)
    no
    """
    limits = limits_of(keywords)
    question = path_question(graph, source, target, delta, **keywords)
    return question.result(question.answer(filled(SolvingKeywords, keywords), limits))
