"""Settling every target of one source."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fpt.core.instance import NO_TARGET, reverse
from fpt.core.types import Array
from restless_cp.checkers.paths import check_arcs, check_tree
from restless_cp.engines.auto import decider
from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.table import family_of
from restless_cp.engines.task import Task, make_task
from restless_cp.network import Network
from restless_cp.paths.objectives import cost_of
from restless_cp.paths.optimise import Optimiser
from restless_cp.query import Query, Rules
from restless_cp.reachability.survey import NEVER, Survey, sieve_all, survey
from restless_cp.reachability.witnesses import Witnesses
from restless_cp.results import Check
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import OUT_OF_TIME, Halt, Limits

_FIRST_TURN, _GROWTH = 0.03, 5
_FIRST_TURN_IN_A_WORKER = 3.0  # A worker that overruns is killed, and the next one has to start.
_MIRRORED = {"foremost": "latest", "latest": "foremost"}
_NOTHING = np.empty(0, np.int64)


@dataclass
class Findings:
    """A source's reach, in vertex numbers and arcs of the graph."""

    source: int
    witnesses: Witnesses = field(default_factory=lambda: Witnesses(*[_NOTHING] * 4))
    by_walks: Array = field(default_factory=lambda: _NOTHING)
    undecided: list[int] = field(default_factory=list)
    unproven: list[int] = field(default_factory=list)
    reason: str | None = None
    error_bound: float = 0.0
    seconds: float = 0.0


class Explorer:
    """What all sources share. A backward search is a forward one in the graph's mirror image."""

    def __init__(
        self, network: Network, rules: Rules, backward: bool, objective: str, engine: str
    ) -> None:
        decider(engine)
        self.network, self.rules, self.backward, self.engine = network, rules, backward, engine
        self.objective = _MIRRORED.get(objective, objective) if backward else objective
        self.task = make_task(Query(network, rules, 0))
        if backward:
            mirrored, order = reverse(self.task.instance)
            self.task = Task(
                mirrored, order if self.task.origin is None else self.task.origin[order]
            )

    def explore(
        self, source: int, max_wait: Array, limits: Limits, known: Witnesses | None
    ) -> tuple[Findings, Witnesses | None]:
        """The findings, and their paths in the form that a larger delta can take as `known`."""
        started = time.monotonic()
        task = self.task.changed(source=source, target=NO_TARGET, max_wait=max_wait)
        query = Query(self.network, replace(self.rules, max_wait=max_wait), source)
        try:
            run = _Run(self, query, task, call(survey, (task.instance, self.objective), limits))
        except Halt as halt:
            others = [vertex for vertex in range(len(max_wait)) if vertex != source]
            return Findings(source, undecided=others, reason=str(halt)), known
        run.settle(limits, known)
        findings, witnesses = run.findings()
        findings.seconds = time.monotonic() - started
        return findings, witnesses


class _Run:
    """The targets that the survey left open. Paths are lists of arcs of the explorer's task."""

    def __init__(self, explorer: Explorer, query: Query, task: Task, found: Survey) -> None:
        self.explorer, self.query, self.task, self.survey = explorer, query, task, found
        self.open: dict[int, Outcome] = {}
        self.error_bound = 0.0
        for vertex in np.flatnonzero(found.lower < found.upper).tolist():
            self.open[vertex] = Outcome(explorer.engine, lower=int(found.lower[vertex]))
            if found.upper[vertex] < NEVER:
                self.open[vertex].offer(
                    found.witnesses.path_to(vertex) or [], int(found.upper[vertex]), ""
                )

    def share(self, path: list[int]) -> None:
        """Every prefix of a path is a path."""
        instance = self.task.instance
        depart = int(instance.depart[path[0]])
        for hops, (vertex, arrive) in enumerate(
            zip(instance.head[path].tolist(), instance.arrive[path].tolist(), strict=True), 1
        ):
            cost = cost_of(self.explorer.objective, hops, depart, arrive)
            if vertex in self.open and cost < self.open[vertex].upper:
                self.open[vertex].offer(path[:hops], cost, "")

    def _check(self, small: Task, target: int, path: list[int]) -> Check:
        arcs, query = self.task.in_graph(small.in_graph(path)), self.query
        if self.explorer.backward:
            return check_arcs(replace(query, source=target, target=query.source), arcs[::-1])
        return check_arcs(replace(query, target=target), arcs)

    def _sieve(self, small: Task, limits: Limits) -> None:
        pending = {
            vertex: outcome.upper for vertex, outcome in self.open.items() if not outcome.settled
        }
        argument = small.instance, self.explorer.objective, pending
        try:
            self.error_bound += call(
                sieve_all,
                argument,
                limits,
                listener=lambda found: self.share(small.in_graph(found[1])),
            )
        except Halt as halt:
            for vertex in pending:
                self.open[vertex].reason = str(halt)
            return
        for vertex in pending:
            self.open[vertex].lower = self.open[vertex].upper

    def _attempt(self, small: Task, vertex: int, limits: Limits) -> None:
        outcome = self.open[vertex]
        if outcome.witness is not None and small.origin is not None:
            outcome.witness = np.searchsorted(small.origin, outcome.witness).tolist()
        decide, check = decider(self.explorer.engine), partial(self._check, small, vertex)
        Optimiser(
            small.changed(target=vertex), self.explorer.objective, decide, check, outcome
        ).run(limits)
        if outcome.witness is not None:
            outcome.witness = small.in_graph(outcome.witness)
            self.share(outcome.witness)

    def settle(self, limits: Limits, known: Witnesses | None) -> None:
        for vertex in self.open if known else ():
            if known and (path := known.path_to(vertex)):
                self.share(path)
        pending = [vertex for vertex, outcome in self.open.items() if not outcome.settled]
        if not pending:
            return
        small = Task(self.task.instance).keeping(self.survey.useful)
        if self.explorer.engine == "sieve" and self.explorer.objective not in ("latest", "fastest"):
            self._sieve(small, limits)
            return
        # Short turns that grow, so that one hard target does not starve the rest.
        in_worker = limits.isolated or family_of(self.explorer.engine) == "encoders"
        seconds = _FIRST_TURN_IN_A_WORKER if in_worker else _FIRST_TURN
        with suppress(Halt):  # Loading the engine should not use up anybody's turn.
            decider(self.explorer.engine)(
                small.changed(target=pending[0], max_hops=0).instance, limits
            )
        while pending and not limits.expired():
            for vertex in pending:
                if not self.open[vertex].settled and not limits.expired():
                    self._attempt(
                        small, vertex, limits.at_most(seconds if len(pending) > 1 else math.inf)
                    )
            pending = [
                v
                for v in pending
                if not self.open[v].settled and self.open[v].reason in (None, OUT_OF_TIME)
            ]
            seconds *= _GROWTH

    def findings(self) -> tuple[Findings, Witnesses]:
        paths = {vertex: o.witness for vertex, o in self.open.items() if o.witness is not None}
        own = self.survey.witnesses.with_paths(paths)
        in_graph = replace(
            own, arc=own.arc if self.task.origin is None else self.task.origin[own.arc]
        )
        check = check_tree(self.query, in_graph.arc, in_graph.parent, self.explorer.backward)
        table = self.query.network.arcs
        arrived = (table.tail if self.explorer.backward else table.head)[in_graph.arc[own.ends]]
        if not check or (arrived != own.vertices).any():
            raise RuntimeError(f"{INVALID_WITNESS} among the paths of one source: {check.message}")
        left = {vertex: outcome for vertex, outcome in self.open.items() if not outcome.settled}
        findings = Findings(
            self.query.source,
            in_graph,
            np.flatnonzero(self.survey.by_any_walk),
            undecided=[vertex for vertex in left if vertex not in paths],
            unproven=[vertex for vertex in left if vertex in paths],
            reason=next((outcome.reason or OUT_OF_TIME for outcome in left.values()), None),
            error_bound=self.error_bound + sum(o.error_bound for o in self.open.values()),
        )
        return findings, own
