"""The two feedback problems, behind the interface that the portfolio also uses for paths."""

import math
import threading
import time
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fpt.feedback.problems import SubsetProblem, TimedProblem, appearances
from restless_cp.checkers.feedback import (
    check_appearances,
    check_vertices,
    instant_network,
    surviving_cycle,
)
from restless_cp.engines.feedback import Bounds, FeedbackTask
from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.table import find_engine
from restless_cp.graph import TemporalGraph
from restless_cp.labels import plain_names
from restless_cp.results import Check, FeedbackSet, Status
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.runtime.race import Race
from restless_cp.static import StaticGraph

# Each engine with its delay. MaxSAT wins on other graphs than CP-SAT, so it joins a long run.
_AUTO_LANES = (("branching", 0.0), ("cpsat", 0.7), ("sat", 15.0))


class FeedbackQuestion(ABC):
    """The witness of its outcomes is a list of the items that the arrays number."""

    problem: str
    arrays: SubsetProblem | TimedProblem

    @abstractmethod
    def check(self, items: list[int]) -> Check: ...

    @abstractmethod
    def members(self, items: list[int]) -> frozenset[Any]: ...

    @abstractmethod
    def deletable(self) -> list[int]: ...

    @abstractmethod
    def entry(self) -> dict[str, Any]: ...

    @cached_property
    def unbreakable_cycle(self) -> list[Any] | None:
        return None

    def _pool_bounds(
        self, lanes: tuple[tuple[str, float], ...], outcome: Outcome, limits: Limits
    ) -> None:
        """Run engines until the best set of any meets the best bound of any."""
        lock, settled = threading.Lock(), threading.Event()

        def hear(name: str, bounds: Bounds) -> None:
            with lock:
                if settled.is_set():
                    return
                if bounds[0] is not None:
                    outcome.offer(bounds[0], len(bounds[0]), name)
                outcome.lower = max(outcome.lower, bounds[1])
                if outcome.settled:
                    outcome.engine = name
                    settled.set()

        def run(name: str, limits: Limits) -> str | None:
            try:
                task = FeedbackTask(self.arrays, outcome.upper)
                hear(name, find_engine(self.problem, name)(task, limits, partial(hear, name)))
            except Halt as halt:
                return str(halt)
            return f"not proven: {name} has no better bound"

        threads = max(limits.threads - len(lanes) + 1, 1)
        # An engine on its own is about to return anyway, and cancelling it would waste its worker.
        rivals = (settled,) if len(lanes) > 1 else ()
        shared = replace(limits, threads=threads, cancelled_by=(*limits.cancelled_by, *rivals))
        with Race[str | None](shared) as race:
            for name, delay in lanes:
                race.add(name, partial(run, name), delay)
            reasons = dict(race)
        outcome.reason = None if outcome.settled else reasons[lanes[0][0]]

    def solve(self, engine: str, limits: Limits) -> Outcome:
        started, outcome = time.monotonic(), Outcome(engine, lower=0)
        lanes = (
            _AUTO_LANES if engine == "auto" else ((find_engine(self.problem, engine).name, 0.0),)
        )
        self._pool_bounds(lanes, outcome, limits)
        fault = None
        if outcome.witness is not None and not (check := self.check(outcome.witness)):
            fault = f"in the set from {outcome.engine}, {check.message}"
        elif outcome.lower > outcome.upper or (
            outcome.lower == math.inf and not self.unbreakable_cycle
        ):
            fault = f"the lower bound from {outcome.engine} is above the size of a valid set"
        if fault:
            outcome = Outcome(outcome.engine, lower=0, reason=f"{INVALID_WITNESS}: {fault}")
        outcome.seconds = time.monotonic() - started
        return outcome

    def answer(self, engine: str, limits: Limits) -> FeedbackSet:
        """Like `solve`, but with no time to find a better set, everything deletable is one."""
        outcome = self.solve(engine, limits)
        if outcome.status is Status.UNKNOWN and self.unbreakable_cycle:
            outcome.lower, outcome.reason = math.inf, None
        elif (
            outcome.status is Status.UNKNOWN
            and limits.expired()
            and self.check(everything := self.deletable())
        ):
            outcome.offer(everything, len(everything), outcome.engine)
        return self.result(outcome)

    def result(self, outcome: Outcome) -> FeedbackSet:
        found, infeasible = outcome.witness is not None, outcome.status is Status.NO
        lower = 0 if infeasible else int(max(outcome.lower, 0))
        ratio = 1.0 if outcome.settled else outcome.upper / lower if lower else None
        return FeedbackSet(
            status=outcome.status,
            members=None if outcome.witness is None else self.members(outcome.witness),
            lower_bound=lower,
            optimal=found and outcome.settled,
            engine=outcome.engine,
            seconds=outcome.seconds,
            ratio=ratio if found else None,
            cycle=tuple(self.unbreakable_cycle or ()) if infeasible else None,
            reason=outcome.reason,
        )


class TimedQuestion(FeedbackQuestion):
    problem = "tfvs"
    arrays: TimedProblem

    def __init__(self, graph: TemporalGraph) -> None:
        self.graph, self.network = graph, instant_network(graph)
        self.arrays, self._ticks = appearances(*self.network.arcs[1:])

    def check(self, items: list[int]) -> Check:
        return check_appearances(self.network, self.arrays.owner[items], self._ticks[items])

    def appearance(self, item: int) -> tuple[Any, Any]:
        return self.network.labels.names[self.arrays.owner[item]], self.network.clock.time(
            int(self._ticks[item])
        )

    def members(self, items: list[int]) -> frozenset[Any]:
        return frozenset(map(self.appearance, items))

    def deletable(self) -> list[int]:
        return np.unique(self.arrays.one).tolist()  # One end of each link is enough.

    def entry(self) -> dict[str, Any]:
        return {"problem": self.problem, **self.network.in_ticks()}


class SubsetQuestion(FeedbackQuestion):
    problem = "sfvs"
    arrays: SubsetProblem

    def __init__(self, graph: StaticGraph) -> None:
        self.graph, self.arrays = graph, graph.problem

    def check(self, items: list[int]) -> Check:
        return check_vertices(self.graph, items)

    def members(self, items: list[int]) -> frozenset[Any]:
        return frozenset(self.graph.labels.names[item] for item in items)

    def deletable(self) -> list[int]:
        return np.flatnonzero(~self.arrays.undeletable).tolist()

    @cached_property
    def unbreakable_cycle(self) -> list[Any] | None:
        return surviving_cycle(self.graph, self.deletable())

    def entry(self) -> dict[str, Any]:
        names = np.array(plain_names(self.graph.labels.names), object)
        u, v, terminal, undeletable = self.arrays
        query = {"terminals": names[terminal].tolist(), "undeletable": names[undeletable].tolist()}
        edges = np.column_stack([names[u], names[v]]).tolist()
        return {"problem": self.problem, "vertices": names.tolist(), "edges": edges, "query": query}
