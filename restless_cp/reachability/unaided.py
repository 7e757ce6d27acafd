"""Reach by an encoder alone, with no sweep by the other family, so that agreeing is worth more."""

import time
from functools import partial

import numpy as np

from fpt.core.costs import NEVER, Goal
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.sweeps import scope_of, view_of
from restless_cp.engines.task import Task, whole_instance, with_all_waits
from restless_cp.paths.optimise import decider_for
from restless_cp.query import Query
from restless_cp.reachability.explorer import Explorer, Findings, findings_of
from restless_cp.reachability.lasting import exact_task, settle_at_moments
from restless_cp.reachability.settling import (
    Checker,
    Verdict,
    attempt,
    first_turn,
    in_turns,
)
from restless_cp.reachability.tally import Tally
from restless_cp.runtime.calls import on_time
from restless_cp.runtime.limits import Halt, Limits


def _settle(
    explorer: Explorer, task: Task, check: Checker, tally: Tally, limits: Limits
) -> Verdict:
    engine = explorer.engine
    try:
        is_lasting = isinstance(task, Spells)
        exact = on_time(partial(exact_task, task, tally, limits), limits) if is_lasting else task
    except Halt:
        decide = decider_for(task, engine, explorer.network.directed)

        def run(vertex: int, turn: Limits) -> Outcome:
            return attempt(task, vertex, decide, check, tally, turn)

        return in_turns(
            tally.open_vertices().tolist(), run, first_turn(engine, limits), tally, limits
        )
    return settle_at_moments(engine, exact, check, tally, limits)


def explore_unaided(explorer: Explorer, query: Query, limits: Limits) -> Findings:
    """Its findings say nothing about walks."""
    started, network, backward = time.monotonic(), query.network, explorer.backward
    arcs, scope = view_of(query, backward).arcs, scope_of(query, backward)
    whole = with_all_waits((Task if network.until is None else Spells)(whole_instance(query, arcs)))
    tail, head = whole.instance.tail, whole.instance.head
    avoided = np.isin(tail, scope.avoid) | np.isin(head, scope.avoid) | (head == query.source)
    task = whole.keeping(~avoided).within(scope.start, scope.end).departing_by(scope.depart_by)
    tally = Tally(whole.instance, Goal(explorer.objective, scope.arrive_from))
    tally.lower[task.instance.head] = -NEVER
    try:
        verdict = _settle(explorer, task, partial(explorer.check_in_view, query), tally, limits)
    except Halt as halt:
        verdict = str(halt), 0.0
    findings = findings_of(query.source, tally, verdict, np.arange(len(tally.upper)))
    findings.witnesses = explorer.witnesses_in_view(query, tally.paths())
    findings.by_walks, findings.seconds = findings.witnesses.vertices, time.monotonic() - started
    return findings
