"""How each feedback engine is called. All report `(members, lower)` as they go, and return one."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fpt.feedback.problems import SubsetProblem, TimedProblem
from restless_cp.runtime.limits import Control

Bounds = tuple[list[int] | None, float]


class FeedbackTask(NamedTuple):
    problem: SubsetProblem | TimedProblem
    known: float = math.inf  # The size of a set in hand. A lower bound that high is enough.


def _reporter(control: Control) -> Callable[[Bounds], None]:
    # A plain tuple, so that unpickling it does not import Numba.
    return lambda bounds: control.report(tuple(bounds))


def _run_fpt(function: str, task: FeedbackTask, control: Control) -> Bounds:
    from fpt.feedback import subset, timed

    solve = getattr(timed if isinstance(task.problem, TimedProblem) else subset, function)
    members, lower = solve(task.problem, control.seed, control.stop, _reporter(control))
    return members, lower


branching = partial(_run_fpt, "solve")
approx = partial(_run_fpt, "approximate")
construction = partial(_run_fpt, "solve_by_construction")


def _run_encoder(minimise: Callable[[Any], None], task: FeedbackTask, control: Control) -> Bounds:
    from encoders.feedback.covering import solve_parts
    from encoders.feedback.subset import Infeasible, subset_parts
    from encoders.feedback.timed import timed_parts

    problem = task.problem
    try:
        forced, parts = (
            timed_parts(*problem) if isinstance(problem, TimedProblem) else subset_parts(*problem)
        )
        return solve_parts(
            forced, parts, minimise, lambda *bounds: control.report(bounds), task.known
        )
    except Infeasible:
        return None, math.inf


def cpsat(task: FeedbackTask, control: Control) -> Bounds:
    from encoders.feedback.cpsat import minimise

    return _run_encoder(
        partial(minimise, threads=control.threads, seed=control.seed), task, control
    )


def maxsat(task: FeedbackTask, control: Control) -> Bounds:
    from encoders.feedback.maxsat import minimise

    return _run_encoder(minimise, task, control)
