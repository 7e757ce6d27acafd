"""Certifying that nothing beats an answer: by a refutation, or failing that by DRAT proofs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from fpt.core.types import Array
from restless_cp.checkers.refutations.checker import Checker, Step
from restless_cp.checkers.refutations.claims import FAR, Claim, claim_of
from restless_cp.engines.lasting.moments import ordinary_task
from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.engines.paths import checked_drat
from restless_cp.engines.refuting import refute
from restless_cp.query import Query, Rules
from restless_cp.runtime.calls import call, on_time
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.runtime.race import Race

_HEAD_START, _HEAD_START_PER_SECOND = 2.0, 3.0


class Assertion(NamedTuple):
    """No path between the query's source and a vertex v costs less than `bound[v]`."""

    query: Query
    objective: str
    bound: Array
    backward: bool = False
    allowed: Array | None = None  # If it is only about the paths on these arcs, forwards.

    def claim(self) -> Claim:
        claim = claim_of(self.query, self.objective, self.bound, self.backward)
        return claim if self.allowed is None else claim._replace(usable=claim.usable & self.allowed)


class Certificate(NamedTuple):
    reason: str | None = None  # Why there is none.
    steps: list[Step] | None = None
    drat: tuple[str, str] | None = None  # The formula and its proof, for a plain `no`.

    @property
    def is_fault(self) -> bool:
        return (self.reason or "").startswith(INVALID_WITNESS)


def _narrower_rules(assertion: Assertion, query: Query, bound: int) -> Iterator[Rules]:
    rules, objective, arcs = query.rules, assertion.objective, query.network.arcs
    if bound == FAR:
        yield rules
    elif objective == "shortest":
        yield replace(rules, max_hops=bound - 1)
    elif objective == "foremost":
        yield replace(rules, end=bound - 1)
    elif objective == "latest":
        yield replace(rules, start=1 - bound)
    elif query.network.until is not None:
        raise Halt("not applicable: no formula says that a path over lasting contacts is fastest")
    else:
        starts = np.unique(arcs.depart[slice(*arcs.first[query.source : query.source + 2])])
        for start in starts[starts >= rules.start].tolist():
            yield replace(rules, start=start, end=min(start + bound - 1, rules.end))


def _denials(assertion: Assertion, vertices: Array) -> Iterator[Query]:
    """Plain queries whose answers are all `no` if the assertion holds for these vertices."""
    source = assertion.query.source
    for vertex in vertices.tolist():
        ends = (vertex, source) if assertion.backward else (source, vertex)
        query = replace(assertion.query, source=ends[0], target=ends[1])
        for rules in _narrower_rules(assertion, query, int(assertion.bound[vertex])):
            yield replace(query, rules=rules)


def _beyond_walks(claim: Claim, _stop: Array) -> Array:
    checker = Checker(claim)
    heads = (
        checker.contacts().arcs.head
        if claim.lasts
        else checker.case.arcs.head[checker.case.facts.wanted]
    )
    return np.unique(heads[claim.bound[heads] > -FAR])


def _by_drat(assertion: Assertion, claim: Claim, limits: Limits) -> Certificate:
    proof = None
    for query in _denials(assertion, on_time(partial(_beyond_walks, claim), limits)):
        task = on_time(lambda _, query=query: ordinary_task(query), limits)  # type: ignore[misc]
        proof = call(checked_drat, task.instance, limits, isolated=True)
    return Certificate(drat=proof)


def certify(assertion: Assertion, engine: str, seconds: float, limits: Limits) -> Certificate:
    """For an answer that took this engine so long."""
    claim = assertion.claim()

    def lane(is_drat: bool, share: Limits) -> Certificate:
        try:
            if is_drat:
                return _by_drat(assertion, claim, share)
            return Certificate(steps=call(refute, claim, share))
        except Halt as halt:
            return Certificate(str(halt))

    has_drat, failures = find_spec("dratify") is not None, []
    with Race[Certificate](limits) as race:
        race.add("search", partial(lane, False))
        if has_drat and assertion.allowed is None:
            due = _HEAD_START + _HEAD_START_PER_SECOND * seconds * (engine == "auto")
            race.add("drat", partial(lane, True), math.inf if engine == "search" else due)
        for _, certificate in race:
            if certificate.reason is None or certificate.is_fault:
                return certificate
            failures.append(certificate.reason)
    hint = "" if has_drat or engine == "search" else "; the extra 'proof' adds a second way"
    return Certificate(f"{failures[0]}, so the answer is not certified{hint}")
