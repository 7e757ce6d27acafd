"""The two feedback problems, behind the interface that the portfolio also uses for paths."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fpt.core.types import Array
from fpt.feedback.problems import SubsetProblem, TimedProblem, appearances
from restless_cp.checkers.feedback import (
    check_appearances,
    check_vertices,
    instant_network,
    surviving_cycle,
)
from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.pooling import Pool
from restless_cp.engines.table import find_engine
from restless_cp.graph import TemporalGraph
from restless_cp.labels import plain_names
from restless_cp.results import Check, FeedbackSet, Status
from restless_cp.runtime.calls import on_time
from restless_cp.runtime.limits import OUT_OF_TIME, Halt, Limits
from restless_cp.static import StaticGraph

AT_ONCE = 200_000
"""So many edges are prepared and checked sooner than a time limit is noticed."""
_CHECKING_PER_EDGE = 2e-6  # Seconds that are kept back, to check a set and name its members.


class FeedbackQuestion(ABC):
    """The witness of its outcomes is a list of the items that the arrays number."""

    problem: str
    size: int  # In edges or arcs.

    @property
    @abstractmethod
    def arrays(self) -> SubsetProblem | TimedProblem: ...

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

    def _build(self, limits: Limits) -> SubsetProblem | TimedProblem:
        """Raises `Halt`."""
        return self.arrays

    def solve(self, engine: str, limits: Limits) -> Outcome:
        started, outcome = time.monotonic(), Outcome(engine, lower=0)
        name = engine if engine == "auto" else find_engine(self.problem, engine).name
        try:
            arrays = self._build(limits)
        except Halt as halt:
            return Outcome(engine, lower=0, reason=str(halt), seconds=time.monotonic() - started)
        pool = Pool(self.problem, arrays, outcome)
        kept_back = min(_CHECKING_PER_EDGE * len(arrays[1]), max(limits.seconds_left(), 0) / 2)
        limits = replace(limits, deadline=limits.deadline - kept_back)
        reason = pool.auto(limits) if name == "auto" else pool.run(name, limits)
        outcome.reason = None if outcome.settled else reason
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

    def answer(self, engine: str, limits: Limits, started: float | None = None) -> FeedbackSet:
        """Like `solve`, but with no time to find a better set, everything deletable is one."""
        started, outcome = started or time.monotonic(), self.solve(engine, limits)
        if outcome.status is Status.UNKNOWN and self.size <= AT_ONCE:
            if self.unbreakable_cycle:
                outcome.lower, outcome.reason = math.inf, None
            elif outcome.reason == OUT_OF_TIME and self.check(everything := self.deletable()):
                outcome.offer(everything, len(everything), outcome.engine)
        found = self.result(outcome)
        return replace(found, seconds=time.monotonic() - started)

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

    def __init__(self, graph: TemporalGraph) -> None:
        self.graph, self.network = graph, instant_network(graph)
        self.size = len(self.network.arcs.tail)

    @cached_property
    def _appearances(self) -> tuple[TimedProblem, Array]:
        return appearances(*self.network.arcs[1:])

    @property
    def arrays(self) -> TimedProblem:
        return self._appearances[0]

    @property
    def _ticks(self) -> Array:
        return self._appearances[1]

    def _build(self, limits: Limits) -> TimedProblem:
        return self.arrays if self.size <= AT_ONCE else on_time(lambda _: self.arrays, limits)

    def check(self, items: list[int]) -> Check:
        return check_appearances(self.network, self.arrays.owner[items], self._ticks[items])

    def appearance(self, item: int) -> tuple[Any, Any]:
        return self.network.labels.names[self.arrays.owner[item]], self.network.clock.time(
            int(self._ticks[item])
        )

    def members(self, items: list[int]) -> frozenset[Any]:
        names, owners = self.network.labels.names, self.arrays.owner[items].tolist()
        ticks, which = np.unique(self._ticks[items], return_inverse=True)
        times = list(map(self.network.clock.time, ticks.tolist()))
        return frozenset(
            zip(map(names.__getitem__, owners), map(times.__getitem__, which.tolist()), strict=True)
        )

    def deletable(self) -> list[int]:
        return np.unique(self.arrays.one).tolist()  # One end of each link is enough.

    def entry(self) -> dict[str, Any]:
        return {"problem": self.problem, **self.network.in_ticks()}


class SubsetQuestion(FeedbackQuestion):
    problem = "sfvs"

    def __init__(self, graph: StaticGraph) -> None:
        self.graph, self.size = graph, len(graph.problem.u)

    @property
    def arrays(self) -> SubsetProblem:
        return self.graph.problem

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
