"""Feedback engines that share their best set and bound, and the lanes of `auto`."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fpt.core.types import UNLIMITED
from fpt.feedback.problems import Kernel, SubsetProblem, TimedProblem
from restless_cp.engines.feedback import Bounds, FeedbackTask, kernel
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.table import find_engine
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import OUT_OF_TIME, Halt, Limits
from restless_cp.runtime.race import Race

_HEAD_START = 0.4  # For `branching`, which settles most graphs before a worker could start.
_FIRST_TURN, _GROWTH = 4.0, 4
_THOROUGH = 50_000
_TRIANGLE_SAMPLE, _MANY_TRIANGLES = 500, 0.3


def _is_clustered(problem: SubsetProblem) -> bool:
    """Whether many edges are in triangles."""
    ends, others = np.r_[problem.u, problem.v], np.r_[problem.v, problem.u]
    order = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[order], np.arange(len(problem.terminal) + 1))
    step = len(problem.u) // _TRIANGLE_SAMPLE + 1
    closed = [
        len(np.intersect1d(*(others[order[first[end] : first[end + 1]][:200]] for end in edge))) > 0
        for edge in zip(problem.u[::step], problem.v[::step], strict=True)
    ]
    return sum(closed) > _MANY_TRIANGLES * len(closed)


def encoders_for(problem: SubsetProblem | TimedProblem) -> list[str]:
    """The likeliest to win first. The orientation LP says little unless most cycles count."""
    if isinstance(problem, SubsetProblem):
        marked = problem.terminal[problem.u] | problem.terminal[problem.v]
        if 2 * marked.sum() > len(marked):
            return ["sat", "mip", "cpsat"] if _is_clustered(problem) else ["mip", "sat", "cpsat"]
    return ["cpsat", "sat", "mip"]


def _in_turns(run: Callable[[str, Limits], str], names: list[str], limits: Limits) -> None:
    """Each turn starts afresh from the best set so far, and is longer than the last."""
    seconds = _FIRST_TURN
    while names and not limits.expired():
        share = math.inf if len(names) == 1 else seconds
        names = [name for name in names if run(name, limits.at_most(share)) == OUT_OF_TIME]
        seconds *= _GROWTH


class Pool:
    """Runs engines until the best set of any meets the best bound of any."""

    def __init__(self, kind: str, problem: SubsetProblem | TimedProblem, outcome: Outcome) -> None:
        self._kind, self._problem, self._outcome = kind, problem, outcome
        self._known = np.array([UNLIMITED])
        self._lock, self._settled = threading.Lock(), threading.Event()

    def _hear(self, name: str, core: Kernel | None, bounds: Bounds) -> None:
        (members, lower), outcome = bounds, self._outcome
        if core:
            members = None if members is None else core.taken + core.names[members].tolist()
            lower += len(core.taken)
        with self._lock:
            if self._settled.is_set():
                return
            if members is not None:
                outcome.offer(members, len(members), name)
                self._known[0] = outcome.upper
            outcome.lower = max(outcome.lower, lower)
            if outcome.settled:
                outcome.engine = name
                self._settled.set()

    def run(self, name: str, limits: Limits, core: Kernel | None = None, **effort: int) -> str:
        """On the whole problem, or on a kernel. Says why the question is still open, if it is."""
        kind, task = self._kind, FeedbackTask(self._problem, self._known, **effort)
        if core:
            kind, task = "sfvs", FeedbackTask(core.problem, self._known - len(core.taken), **effort)
        try:
            hear = partial(self._hear, name, core)
            hear(find_engine(kind, name)(task, limits, hear))
        except Halt as halt:
            return str(halt)
        return f"not proven: {name} has no better bound"

    def _beside(self, lane: int, lanes: int, limits: Limits) -> str:
        with suppress(Halt):
            core = call(kernel, FeedbackTask(self._problem), limits)
            # Given an optimal set, the encoders often prove it ten times sooner.
            self.run("approx", limits.at_most(_FIRST_TURN), core, thoroughness=_THOROUGH)
            names = encoders_for(core.problem if core else self._problem)[lane::lanes]
            if core and lane == 0:
                names.insert(0, "treewidth")  # It gives up at once on a wide graph.
            _in_turns(partial(self.run, core=core), names, limits)
        return OUT_OF_TIME

    def auto(self, limits: Limits) -> str:
        """`branching` has a core to itself, and the others share the rest."""
        lanes = min(max(limits.threads - 1, 1), 3)
        shared = replace(
            limits,
            threads=max(limits.threads // (lanes + 1), 1),
            cancelled_by=(*limits.cancelled_by, self._settled),
        )
        with Race[str](shared) as race:
            race.add("branching", partial(self.run, "branching"))
            for lane in range(lanes):
                race.add(str(lane), partial(self._beside, lane, lanes), _HEAD_START)
            return dict(race)["branching"]
