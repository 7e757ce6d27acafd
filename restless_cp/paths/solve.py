"""One path query."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np

from fpt.core.types import Array
from restless_cp.checkers.paths import check_arcs
from restless_cp.engines.auto import decider
from restless_cp.engines.lasting.deciding import on_time
from restless_cp.engines.lasting.spells import make_spells
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.sweeps import Sweeps
from restless_cp.engines.table import family_of
from restless_cp.engines.task import Task, make_task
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
from restless_cp.labels import plain_names
from restless_cp.network import Network
from restless_cp.paths.objectives import require_objective, value_of
from restless_cp.paths.optimise import decider_for, optimiser_for
from restless_cp.query import Query, make_query
from restless_cp.results import Result
from restless_cp.runtime.limits import Halt, Limits, limits_of
from restless_cp.time.clock import MAX_SPAN

_CHEAP_TO_SEND = 1_000_000  # So many arcs reach a worker sooner than Numba loads here.


def result_of(network: Network, objective: str, outcome: Outcome) -> Result:
    found = outcome.witness is not None
    timeless = not outcome.witness and objective in ("foremost", "latest")
    value, bound = (
        value_of(objective, int(cost), network.clock) if found and not timeless else None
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
    )


@dataclass(frozen=True)
class PathQuestion:
    """A query with its objective. The witness of its outcomes is a list of arcs of the graph."""

    query: Query
    objective: str
    problem = "path"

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

    def result(self, outcome: Outcome) -> Result:
        return result_of(self.query.network, self.objective, outcome)

    def entry(self) -> dict[str, Any]:
        """The question as a self-contained manifest entry, with times in ticks."""
        network, rules = self.query.network, self.query.rules
        names = plain_names(network.labels.names)

        def per_vertex(waits: Array) -> object:
            ticks = waits.tolist()
            return ticks[0] if len(set(ticks)) == 1 else list(zip(names, ticks, strict=True))

        # A wait may round up to a tick and delta down to the tick before. Then none is allowed.
        stuck = np.flatnonzero(np.broadcast_to(rules.min_wait > rules.max_wait, len(names)))
        avoid = rules.avoid | set(stuck.tolist()) - {self.query.source, self.query.target}
        query = {
            "source": names[self.query.source],
            "target": names[self.query.target],
            "delta": per_vertex(rules.max_wait),
            "strict": rules.strict,
            "max_hops": rules.max_hops,
            "start": rules.start or None,
            "end": rules.end if rules.end < MAX_SPAN else None,
            "avoid": [names[vertex] for vertex in sorted(avoid)],
            "objective": self.objective,
        }
        if rules.min_wait.any():
            query["min_wait"] = per_vertex(np.minimum(rules.min_wait, rules.max_wait))
        if rules.depart_by < MAX_SPAN:
            query["depart_by"] = rules.depart_by
        if rules.arrive_from:
            query["arrive_from"] = rules.arrive_from
        return {"problem": self.problem, **network.in_ticks(), "query": query}


def path_question(
    graph: TemporalGraph, source: Vertex, target: Vertex, delta: Delta, **keywords: object
) -> PathQuestion:
    objective = require_objective(filled(QueryKeywords, keywords)["objective"])
    return PathQuestion(make_query(graph, source, target, delta, keywords), objective)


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
    limits, engine = limits_of(keywords), filled(SolvingKeywords, keywords)["engine"]
    question = path_question(graph, source, target, delta, **keywords)
    return question.result(question.solve(engine, limits))
