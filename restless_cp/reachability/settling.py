"""Settling the targets that walks leave open."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fpt.core.costs import FASTEST, LATEST, NEVER, OBJECTIVES
from restless_cp.engines import all_targets
from restless_cp.engines.auto import Decider, beside_search, decider, head_start, is_brief
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.table import family_of
from restless_cp.engines.task import Task
from restless_cp.paths.optimise import optimiser_for
from restless_cp.reachability.tally import Tally
from restless_cp.results import Check
from restless_cp.runtime.calls import call, call_here
from restless_cp.runtime.limits import OUT_OF_TIME, Control, Halt, Limits
from restless_cp.runtime.race import Race

_FIRST_TURN, _GROWTH = 0.03, 5
_FIRST_TURN_IN_A_WORKER = 3.0  # A worker that overruns is killed, and the next one has to start.
_LONGER_HEAD_START, _WITH_NO_SPARE_CORE = 4, 4

Checker = Callable[[int, list[int], list[int]], Check]
"""Takes a target, arcs and their departures."""
Verdict = tuple[str | None, float]
"""Why targets may be left open, and the bound on the error."""


def first_turn(engine: str, limits: Limits) -> float:
    in_worker = limits.isolated or family_of(engine) == "encoders"
    return _FIRST_TURN_IN_A_WORKER if in_worker else _FIRST_TURN


def _all_at_once(
    engine: Callable[[all_targets.Posed, Control], float],
    tally: Tally,
    limits: Limits,
) -> Verdict:
    try:
        return None, call(engine, tally.posed(), limits, listener=tally.hear)
    except Halt as halt:
        return str(halt), 0.0


def attempt(
    task: Task, vertex: int, decide: Decider, check: Checker, tally: Tally, limits: Limits
) -> Outcome:
    """Improve what the tally holds for one vertex. The task's origins are the tally's arcs."""
    aimed = task.changed(target=vertex).arriving_from(tally.goal.arrive_from)
    outcome = Outcome("", lower=int(tally.lower[vertex]))
    if tally.upper[vertex] < NEVER:
        outcome.offer([], int(tally.upper[vertex]), "")  # The tally keeps the path.
    objective = OBJECTIVES[tally.goal.objective]
    optimiser_for(task)(aimed, objective, decide, partial(check, vertex), outcome).run(limits)
    if outcome.witness:
        moments = outcome.moments if isinstance(task, Spells) else None
        tally.hear(all_targets.along(tally.instance, tally.goal, outcome.witness, moments))
    tally.raise_bound(vertex, outcome.lower)
    return outcome


def in_turns(
    order: list[int],
    run: Callable[[int, Limits], Outcome],
    seconds: float,
    tally: Tally,
    limits: Limits,
) -> Verdict:
    """Short turns that grow, so that one hard target does not starve the rest."""
    reasons, error_bound = dict[int, str](), 0.0
    while pending := [v for v in order if tally.lower[v] < tally.upper[v] and v not in reasons]:
        for vertex in (v for v in pending if tally.lower[v] < tally.upper[v]):
            if limits.expired():
                return OUT_OF_TIME, error_bound
            outcome = run(vertex, limits.at_most(seconds if len(pending) > 1 else math.inf))
            error_bound += outcome.error_bound
            if outcome.reason not in (None, OUT_OF_TIME):
                reasons[vertex] = outcome.reason or ""
        seconds *= _GROWTH
    return next(iter(reasons.values()), None), error_bound


def _one_by_one(
    decide: Decider, seconds: float, check: Checker, tally: Tally, limits: Limits
) -> Verdict:
    task = Task(tally.instance)
    with suppress(Halt):  # Loading the engine should not use up anybody's turn.
        decide(task.changed(target=0 if task.instance.source else 1, max_hops=0).instance, limits)

    def run(vertex: int, turn: Limits) -> Outcome:
        return attempt(task, vertex, decide, check, tally, turn)

    return in_turns(tally.open_vertices().tolist(), run, seconds, tally, limits)


def _auto(check: Checker, tally: Tally, limits: Limits) -> Verdict:
    """`search` serves all the targets. If that takes long, others try them one by one."""
    search = partial(_all_at_once, all_targets.search, tally)
    others = partial(_one_by_one, beside_search, _FIRST_TURN_IN_A_WORKER, check, tally)
    verdicts = {}
    with Race[Verdict](limits) as race:
        race.add("search", search)
        patience = _LONGER_HEAD_START * (1 if limits.threads > 1 else _WITH_NO_SPARE_CORE)
        race.add("others", others, patience * head_start(tally.instance))
        for name, verdict in race:
            verdicts[name] = verdict
            if tally.is_settled:
                break
    return verdicts.get("search", (None,))[0], sum(bound for _, bound in verdicts.values())


def settle(engine: str, check: Checker, tally: Tally, limits: Limits) -> Verdict:
    with suppress(Halt):  # The engine proper will meet the same limit, and say so.
        if engine in ("auto", "search") and is_brief(tally.instance, limits):
            briefly = partial(all_targets.search, briefly=True)
            return None, call_here(briefly, tally.posed(), limits, tally.hear)
    if engine == "sat":
        return _all_at_once(all_targets.sat, tally, replace(limits, isolated=True))
    if engine == "auto":
        return _auto(check, tally, limits)
    if engine == "search" or (engine == "sieve" and tally.goal.objective not in (LATEST, FASTEST)):
        return _all_at_once(getattr(all_targets, engine), tally, limits)
    return _one_by_one(decider(engine), first_turn(engine, limits), check, tally, limits)
