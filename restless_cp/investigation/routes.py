"""Every sequence of vertices that is a path, fewest hops first, by Lawler's method.

The routes that are still to be found fall into branches. Each fixes a prefix and forbids some next
vertices, which only narrows the arcs, so any engine serves it.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, islice
from typing import Unpack

import numpy as np

from fpt.core.types import UNLIMITED, Array
from restless_cp.checkers.paths import check_arcs
from restless_cp.engines.outcome import Outcome
from restless_cp.errors import whole_number
from restless_cp.graph import TemporalGraph
from restless_cp.investigation.inquiry import Inquiry
from restless_cp.investigation.results import Routes
from restless_cp.keywords import Delta, PathKeywords, Vertex, spelled_out
from restless_cp.paths.optimise import decider_for, optimiser_for
from restless_cp.paths.solve import PathQuestion, path_question
from restless_cp.runtime.progress import with_progress

_GUESSES = 3  # So many hop limits are tried, which is cheap, before a branch is solved in full.


@dataclass(order=True)
class _Branch:
    hops: int  # No route of it has fewer.
    is_open: bool  # False once `outcome` holds one with just so many.
    serial: int
    prefix: tuple[int, ...] = field(compare=False)
    forbidden: frozenset[int] = field(compare=False)
    guesses: int = field(compare=False, default=0)
    outcome: Outcome | None = field(compare=False, default=None)


class _Lister:
    def __init__(self, question: PathQuestion, inquiry: Inquiry) -> None:
        self._question, self._inquiry, self._serial = question, inquiry, count()
        self._arcs, source = question.query.network.arcs, question.query.source
        self._task = question.narrowable_task(inquiry.engine, inquiry.limits)
        self._origin = self._task.origins(np.arange(self._task.instance.arc_count))
        self.waiting = [_Branch(1, True, next(self._serial), (source,), frozenset())]
        self.exhausted: list[_Branch] = []

    def allowed(self, prefix: tuple[int, ...], forbidden: frozenset[int], arcs: Array) -> Array:
        """Which of these arcs of the graph a route of the branch may use."""
        tail, head = self._arcs.tail[arcs], self._arcs.head[arcs]
        after, before = np.full((2, len(self._arcs.first)), -1)
        after[list(prefix[:-1])], before[list(prefix[1:])] = prefix[1:], prefix[:-1]
        fits = ((after[tail] < 0) & (before[head] < 0)) | (after[tail] == head)
        return fits & ~((tail == prefix[-1]) & np.isin(head, list(forbidden)))

    def _solve(self, branch: _Branch, objective: str, most_hops: int | None = None) -> Outcome:
        task, query = (
            self._task.keeping(self.allowed(branch.prefix, branch.forbidden, self._origin)),
            self._question.query,
        )
        task = task.changed(max_hops=min(most_hops or UNLIMITED, task.instance.max_hops))
        decide = decider_for(task, self._inquiry.engine, query.network.directed)
        outcome = Outcome(
            self._inquiry.engine, lower=branch.hops if objective == "shortest" else -math.inf
        )
        optimiser_for(task)(task, objective, decide, partial(check_arcs, query), outcome).run(
            self._inquiry.limits
        )
        return self._inquiry.settled(outcome)

    def vertices_of(self, outcome: Outcome) -> tuple[int, ...]:
        return self._question.query.source, *self._arcs.head[outcome.witness].tolist()

    def _split(self, branch: _Branch, route: tuple[int, ...]) -> None:
        for size in range(len(branch.prefix), len(route)):
            forbidden = frozenset(
                [route[size], *(branch.forbidden if size == len(branch.prefix) else ())]
            )
            heapq.heappush(
                self.waiting,
                _Branch(branch.hops, True, -next(self._serial), route[:size], forbidden),
            )

    def __iter__(self) -> Iterator[Outcome]:
        """A branch leaves the heap only once it is solved, so that a time limit loses none."""
        while self.waiting:
            branch = self.waiting[0]
            is_guess = branch.is_open and branch.guesses < _GUESSES and len(self.waiting) > 1
            outcome = branch.outcome or (
                self._solve(branch, "any", branch.hops)
                if is_guess
                else self._solve(branch, "shortest")
            )
            heapq.heappop(self.waiting)
            if outcome.witness is None and is_guess:
                heapq.heappush(
                    self.waiting, replace(branch, hops=branch.hops + 1, guesses=branch.guesses + 1)
                )
            elif outcome.witness is None:
                self.exhausted.append(branch)
            elif len(outcome.witness) > branch.hops:
                heapq.heappush(
                    self.waiting,
                    replace(branch, hops=len(outcome.witness), is_open=False, outcome=outcome),
                )
            else:
                self._split(branch, self.vertices_of(outcome))
                yield outcome

    def best_timed(self, outcome: Outcome) -> Outcome:
        whole = _Branch(1, True, 0, self.vertices_of(outcome), frozenset())
        objective = self._question.objective
        return outcome if objective in ("any", "shortest") else self._solve(whole, objective)

    def another(self) -> Outcome | None:
        """Any route that has not been listed."""
        while self.waiting:
            if (outcome := self.waiting[0].outcome or self._solve(self.waiting[0], "any")).witness:
                return outcome
            self.exhausted.append(heapq.heappop(self.waiting))
        return None

    def certify_the_end(self) -> None:
        every = np.arange(len(self._arcs.tail))
        for branch in self.exhausted:
            allowed = self.allowed(branch.prefix, branch.forbidden, every)
            self._inquiry.certify(self._question, allowed)


@spelled_out
def routes(
    graph: TemporalGraph,
    source: Vertex,
    target: Vertex,
    delta: Delta,
    limit: int | None = 10,
    *,
    progress: bool = True,
    **keywords: Unpack[PathKeywords],
) -> Routes:
    """Up to `limit` paths with different sequences of vertices, and who is on every path.

    The fewest hops come first, and `objective` chooses each one's times. A route takes about one
    query for each of its hops (Lawler, 1972).

    >>> graph = TemporalGraph([("s", "a", 1), ("a", "z", 2), ("a", "b", 2), ("b", "z", 3)])
    >>> found = routes(graph, "s", "z", delta=1)
    >>> [len(path) for path in found.paths], found.complete, set(found.unavoidable)
    ([2, 3], True, {'a'})
    """
    inquiry, question = Inquiry(keywords), path_question(graph, source, target, delta, **keywords)
    most, query = None if limit is None else whole_number(limit, "limit", least=1), question.query
    found: list[Outcome] = []
    candidates, unavoidable, complete = set[int](), set[int](), False
    with inquiry.until_halted():
        if query.source == query.target:
            found, complete = [o for o in [inquiry.solve(question)] if o.witness is not None], True
        else:
            lister = _Lister(question, inquiry)
            for outcome in with_progress(islice(lister, most), most, "route", progress):
                inner = set(lister.vertices_of(outcome)[1:-1])
                candidates = candidates & inner if found else inner
                found.append(outcome)
                found[-1] = lister.best_timed(outcome)
            if complete := (other := lister.another()) is None:
                unavoidable, candidates = candidates, set()
                lister.certify_the_end()
            else:
                candidates &= set(lister.vertices_of(other))
        plain = replace(question, objective="any")
        while candidates:
            if (outcome := inquiry.solve(plain.avoiding([vertex := min(candidates)]))).witness:
                candidates &= set(lister.vertices_of(outcome))
            else:
                candidates.remove(vertex)
                unavoidable.add(vertex)
                inquiry.certify(plain.avoiding([vertex]))
    network, name = query.network, query.network.labels.name
    return Routes(
        name(query.source),
        name(query.target),
        tuple(network.path(outcome.witness or [], outcome.moments) for outcome in found),
        complete,
        frozenset(map(name, unavoidable)),
        frozenset(map(name, candidates)),
        **inquiry.summary(graph, {"delta": delta, **keywords}),
    )
