"""Best paths from an engine that only decides: find some path, then bisect on the cost."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from fpt.core.types import Array
from restless_cp.engines.auto import Decider, decider
from restless_cp.engines.lasting.deciding import lasting_decider
from restless_cp.engines.lasting.moments import useful_starts
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.lasting.timing import best_moments
from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.task import Task
from restless_cp.paths.objectives import LEAST_DELTA, path_cost, possible_costs
from restless_cp.results import Check
from restless_cp.runtime.calls import on_time
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.time.clock import MAX_SPAN

Checker = Callable[[list[int], list[int]], Check]
"""Takes arcs and their departures."""


class Optimiser:
    """Improves an outcome, whose witness is a list of the origins of the task's arcs.

    It can be run again with more time, and goes on from what the outcome already holds.
    """

    def __init__(
        self, task: Task, objective: str, decide: Decider, check: Checker, outcome: Outcome
    ) -> None:
        self._task, self._objective = task, objective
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

    def _starts(self, _limits: Limits) -> Array:
        """Sorted ticks among which a fastest path starts."""
        return self._departures

    def _last_arrival(self, end: int) -> int:
        count = int(np.searchsorted(self._arrivals, end, side="right"))
        return int(self._arrivals[count - 1]) if count else -1

    def _costs(self, below: int) -> Sequence[int]:
        return possible_costs(self._objective, self._departures, self._arrivals, below)

    def _timed(self, task: Task, arcs: list[int]) -> tuple[list[int], list[int]]:
        return task.instance.depart[arcs].tolist(), task.instance.arrive[arcs].tolist()

    def _next_probe(self, gap: range) -> int:
        return gap[len(gap) // 2]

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
        arcs, (depart, arrive) = task.in_graph(decision.arcs), self._timed(task, decision.arcs)
        if not (check := self._check(arcs, depart)):
            raise Halt(f"{INVALID_WITNESS}: in the path from {engine}, {check.message}")
        self._spans.append((depart[0], arrive[-1]))
        self.outcome.offer(arcs, path_cost(self._objective, depart, arrive), engine, depart)
        return True

    def _has_path_within(self, start: int, end: int, limits: Limits) -> bool:
        if (end := self._last_arrival(min(end, MAX_SPAN))) <= self._refuted.get(start, start - 1):
            return False
        if any(start <= depart and arrive <= end for depart, arrive in self._spans):
            return True
        if self._ask(self._task.within(start, end), limits):
            return True
        self._refuted[start] = end
        return False

    def _has_path_lasting(self, duration: int, limits: Limits) -> bool:
        """Halve the set of departures; one `no` rules out a whole block of them."""
        blocks = [(0, len(starts := self._starts(limits)))]
        while blocks and len(starts) and self.outcome.upper > duration:
            limits.check()
            low, high = blocks.pop()
            start, end = int(starts[low]), int(starts[high - 1]) + duration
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
        costs = self._costs(int(outcome.upper))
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
            index = high - 1 if last_try else self._next_probe(gap)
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


class LastingOptimiser(Optimiser):
    """For `Spells`, where any tick may be a departure or an arrival."""

    _found_starts: Array | None = None
    _probes = 0

    def _starts(self, limits: Limits) -> Array:
        if self._found_starts is None:
            self._found_starts = on_time(
                lambda _: useful_starts(self._task.instance, limits.check), limits
            )
        return self._found_starts

    def _last_arrival(self, end: int) -> int:
        instance = self._task.instance
        ends = instance.arrive[(instance.head == instance.target) & (instance.depart <= end)]
        return min(int(ends.max(initial=-1)), end)

    def _costs(self, below: int) -> Sequence[int]:
        least = -int(self._task.instance.arrive.max(initial=0)) * (self._objective == "latest")
        return range(least + (self._objective == "shortest"), below)

    def _timed(self, task: Task, arcs: list[int]) -> tuple[list[int], list[int]]:
        starts_late = self._objective in ("latest", "fastest")
        moments = best_moments(task.instance, arcs, starts_late, self._objective == LEAST_DELTA)
        if moments is None:
            raise Halt(f"{INVALID_WITNESS}: the engine's contacts cannot be crossed in turn")
        return moments, moments

    def _next_probe(self, gap: range) -> int:
        """Each path is timed as well as it can be, so a `no` just below it often ends the work."""
        self._probes += 1
        return gap[-1] if self._probes % 2 else super()._next_probe(gap)


def optimiser_for(task: Task) -> type[Optimiser]:
    return LastingOptimiser if isinstance(task, Spells) else Optimiser


def decider_for(task: Task, engine: str, directed: bool) -> Decider:
    return lasting_decider(engine, not directed) if isinstance(task, Spells) else decider(engine)
