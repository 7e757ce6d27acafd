"""One source's reach as a question: what its findings assert, and certifying that."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpt.core.costs import OBJECTIVES, cost_of
from fpt.core.types import Array
from restless_cp.checkers.refutations.claims import FAR
from restless_cp.engines.certifying import Assertion, Certificate, certify
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import QueryKeywords, filled
from restless_cp.paths.entries import entry_of, with_saved
from restless_cp.paths.objectives import require_objective
from restless_cp.query import Query, make_rules
from restless_cp.reachability.explorer import Findings
from restless_cp.runtime.limits import Limits
from restless_cp.storage.manifests import Entry


@dataclass(frozen=True)
class ReachQuestion:
    query: Query
    objective: str
    backward: bool
    problem = "reach"

    def costs(self, findings: Findings) -> Array:
        """Of each vertex's path: FAR if it has none, and the negative of that for the source."""
        found, network = findings.witnesses, self.query.network
        hops, first = found.spans()
        first, last = (found.ends, first) if self.backward else (first, found.ends)
        if found.moments is None:
            depart, arrive = (
                network.arcs.depart[found.arc[first]],
                network.arcs.arrive[found.arc[last]],
            )
        else:
            depart, arrive = found.moments[first], found.moments[last]
        costs = np.full(len(network.labels), FAR)
        costs[found.vertices] = cost_of(OBJECTIVES.index(self.objective), hops, depart, arrive)
        costs[self.query.source] = -FAR
        return costs

    def assertion(self, costs: Array) -> Assertion:
        return Assertion(self.query, self.objective, costs, self.backward)

    def certificate(self, findings: Findings, engine: str, limits: Limits) -> Certificate:
        return certify(self.assertion(self.costs(findings)), engine, findings.seconds, limits)

    def certify(self, findings: Findings, engine: str, limits: Limits, keep: bool = False) -> None:
        """Record in the findings how that went. After a fault they claim only their paths."""
        if findings.undecided or findings.unproven:
            return
        started, certificate = time.monotonic(), self.certificate(findings, engine, limits)
        findings.seconds += time.monotonic() - started
        findings.certified = certificate.reason is None
        findings.reason = certificate.reason or findings.reason
        findings.error_bound *= not findings.certified
        findings.refutation = certificate.steps if keep else None
        if certificate.is_fault:
            findings.reason = with_saved(certificate.reason, self.entry())
            findings.undecided = np.flatnonzero(self.costs(findings) == FAR).tolist()
            findings.unproven = findings.witnesses.vertices.tolist() * (self.objective != "any")

    def entry(self) -> Entry:
        return entry_of(self.problem, self.query, objective=self.objective, backward=self.backward)


def reach_question(graph: TemporalGraph, backward: object = False, **stated: Any) -> ReachQuestion:
    if missing := [key for key in ("source", "delta") if key not in stated]:
        raise InputError(f"the query has no {missing[0]}")
    if (
        stated["source"] is None
        or isinstance(stated["source"], list | set)
        or isinstance(stated["delta"], list)
    ):
        raise InputError("this takes one source and one delta; for several, use reach_many()")
    network, objective = network_of(graph), filled(QueryKeywords, stated)["objective"]
    source = network.labels.number(stated["source"], "source")
    query = Query(network, make_rules(network, stated["delta"], stated, (source,)), source)
    return ReachQuestion(query, require_objective(objective), bool(backward))
