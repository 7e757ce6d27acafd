"""Best paths from an engine that only decides: find some path, then bisect on the cost."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property

import numpy as np

from fpt.core.types import Array
from restless_cp.engines.auto import Decider
from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.task import Task
from restless_cp.paths.objectives import LEAST_DELTA, path_cost, possible_costs
from restless_cp.results import Check
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.time.clock import MAX_SPAN

Checker = Callable[[list[int]], Check]


class Optimiser:
    """Improves an outcome, whose witness is a list of arcs of the task's instance.

    It can be run again with more time, and goes on from what the outcome already holds.
    """

    def __init__(
        self, task: Task, objective: str, decide: Decider, check: Checker, outcome: Outcome
    ) -> None:
        self._task, self._objective = Task(task.instance), objective
        self._decide, self._check, self.outcome = decide, check, outcome
        self._spans: list[tuple[int, int]] = []  # First departure and last arrival of each path.
        self._refuted: dict[int, int] = {}  # No path lies between this start and this end.

    @cached_property
    def _departures(self) -> Array:
        instance = self._task.instance
        low, high = instance.first[instance.source : instance.source + 2]
        return np.unique(instance.depart[low:high])

    @cached_property
    def _arrivals(self) -> Array:
        instance = self._task.instance
        return np.unique(instance.arrive[instance.head == instance.target])

    def _ask(self, task: Task, limits: Limits) -> bool:
        """Whether the task has a path. Any path is checked and offered to the outcome."""
        engine, decision = self._decide(task.instance, limits)
        if decision.arcs is None:
            self.outcome.error_bound += decision.error_bound
            if self.outcome.witness is None:
                self.outcome.engine = engine
            return False
        if not all(0 <= arc < task.instance.arc_count for arc in decision.arcs):
            raise Halt(f"{INVALID_WITNESS}: {engine} gave a hop that is not a contact")
        arcs = task.in_graph(list(decision.arcs))
        if not (check := self._check(arcs)):
            raise Halt(f"{INVALID_WITNESS}: in the path from {engine}, {check.message}")
        instance = self._task.instance
        self._spans.append((int(instance.depart[arcs[0]]), int(instance.arrive[arcs[-1]])))
        self.outcome.offer(arcs, path_cost(self._objective, instance, arcs), engine)
        return True

    def _has_path_within(self, start: int, end: int, limits: Limits) -> bool:
        last = int(np.searchsorted(self._arrivals, min(end, MAX_SPAN), side="right"))
        if not last or (end := int(self._arrivals[last - 1])) <= self._refuted.get(
            start, start - 1
        ):
            return False
        if any(start <= depart and arrive <= end for depart, arrive in self._spans):
            return True
        if self._ask(self._task.within(start, end), limits):
            return True
        self._refuted[start] = end
        return False

    def _has_path_lasting(self, duration: int, limits: Limits) -> bool:
        """Halve the set of departures; one `no` rules out a whole block of them."""
        blocks = [(0, len(self._departures))]
        while blocks and self.outcome.upper > duration:
            limits.check()
            low, high = blocks.pop()
            start, end = int(self._departures[low]), int(self._departures[high - 1]) + duration
            if self._has_path_within(start, end, limits) and high - low > 1:
                blocks += [((low + high) // 2, high), (low, (low + high) // 2)]
        return self.outcome.upper <= duration

    def _has_path_costing(self, cost: int, limits: Limits) -> bool:
        if self._objective == "shortest":
            return self._ask(self._task.changed(max_hops=cost), limits)
        if self._objective == LEAST_DELTA:
            waits = np.full_like(self._task.instance.max_wait, cost)
            return self._ask(self._task.changed(max_wait=waits), limits)
        if self._objective == "fastest":
            return self._has_path_lasting(cost, limits)
        window = (0, cost) if self._objective == "foremost" else (-cost, MAX_SPAN)
        return self._has_path_within(*window, limits)

    def _bisect(self, limits: Limits) -> None:
        outcome = self.outcome
        costs = possible_costs(
            self._objective, self._departures, self._arrivals, int(outcome.upper)
        )
        stuck: list[int] = []  # Probes that did not finish in their share of the time.
        while True:
            low, high = bisect_left(costs, outcome.lower), bisect_left(costs, outcome.upper)
            outcome.lower = costs[low] if low < high else outcome.upper
            if outcome.settled:
                return
            stuck = [index for index in stuck if low <= index < high]
            gaps = [range(low, min(stuck, default=high)), range(max(stuck, default=high) + 1, high)]
            gap = max(gaps, key=len)
            last_try = not gap or high - low == 1
            index = high - 1 if last_try else gap[len(gap) // 2]
            share = limits if last_try else limits.at_most(limits.seconds_left() / 3)
            try:
                if not self._has_path_costing(costs[index], share):
                    outcome.lower = costs[index] + 1
                elif outcome.upper > costs[index]:
                    raise Halt(
                        f"{INVALID_WITNESS}: a path is not as good as the engine was asked for"
                    )
            except Halt as halt:
                if last_try or limits.expired() or str(halt).startswith(INVALID_WITNESS):
                    raise
                stuck.append(index)

    def run(self, limits: Limits) -> Outcome:
        outcome = self.outcome
        outcome.reason = None
        try:
            if outcome.witness is None and not self._ask(self._task, limits):
                outcome.lower = math.inf
            elif self._objective == "any":
                outcome.lower = 0
            else:
                self._bisect(limits)
        except Halt as halt:
            outcome.reason = str(halt)
        return outcome
