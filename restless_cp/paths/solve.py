"""One path query."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from restless_cp.checkers.paths import check_arcs
from restless_cp.engines.auto import decider
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.task import make_task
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
from restless_cp.paths.objectives import require_objective, value_of
from restless_cp.paths.optimise import Optimiser
from restless_cp.query import Query, make_query
from restless_cp.results import Check, Result
from restless_cp.runtime.limits import Limits, limits_of
from restless_cp.time.clock import MAX_SPAN


@dataclass(frozen=True)
class PathQuestion:
    """A query with its objective. The witness of its outcomes is a list of arcs of the graph."""

    query: Query
    objective: str
    problem = "path"

    def solve(self, engine: str, limits: Limits) -> Outcome:
        query, started, decide = self.query, time.monotonic(), decider(engine)
        outcome = Outcome(engine)
        if query.source != query.target:
            task = make_task(query)

            def check(arcs: list[int]) -> Check:
                return check_arcs(query, task.in_graph(arcs))

            Optimiser(task, self.objective, decide, check, outcome).run(limits)
            outcome.witness = outcome.witness and task.in_graph(outcome.witness)
        elif check_arcs(query, []):
            outcome = Outcome(engine, lower=0, upper=0, witness=[])
        else:
            outcome.lower = math.inf
        outcome.seconds = time.monotonic() - started
        return outcome

    def result(self, outcome: Outcome) -> Result:
        network, found = self.query.network, outcome.witness is not None
        timeless = not outcome.witness and self.objective in ("foremost", "latest")
        value, bound = (
            value_of(self.objective, int(cost), network.clock) if found and not timeless else None
            for cost in (outcome.upper, outcome.lower)
        )
        return Result(
            status=outcome.status,
            path=tuple(map(network.hop, outcome.witness or ())) if found else None,
            optimal=found and outcome.settled,
            engine=outcome.engine,
            seconds=outcome.seconds,
            objective=self.objective,
            value=value,
            bound=bound,
            reason=outcome.reason,
            error_bound=outcome.error_bound,
        )

    def entry(self) -> dict[str, Any]:
        """The question as a self-contained manifest entry, with times in ticks."""
        network, rules = self.query.network, self.query.rules
        names, waits = plain_names(network.labels.names), rules.max_wait.tolist()
        query = {
            "source": names[self.query.source],
            "target": names[self.query.target],
            "delta": waits[0] if len(set(waits)) == 1 else list(zip(names, waits, strict=True)),
            "strict": rules.strict,
            "max_hops": rules.max_hops,
            "start": rules.start or None,
            "end": rules.end if rules.end < MAX_SPAN else None,
            "avoid": [names[vertex] for vertex in sorted(rules.avoid)],
            "objective": self.objective,
        }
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
