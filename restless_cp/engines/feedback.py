"""How each feedback engine is called. All report `(members, lower)` as they go, and return one."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fpt.core.types import Array
from fpt.feedback.problems import Kernel, SubsetProblem, TimedProblem
from restless_cp.runtime.limits import Control

Bounds = tuple[list[int] | None, float]


class FeedbackTask(NamedTuple):
    problem: SubsetProblem | TimedProblem
    # One entry: the size of a set in hand, which others may lower. A bound that high is enough.
    known: Array | None = None
    thoroughness: int = 500  # Of `approx`, in steps of local search for each edge.


def _reporter(control: Control) -> Callable[[Bounds], None]:
    # A plain tuple, so that unpickling it does not import Numba.
    return lambda bounds: control.report(tuple(bounds))


def _run_fpt(function: str, task: FeedbackTask, control: Control, *more: object) -> Bounds:
    from fpt.feedback import subset, timed

    solve = getattr(timed if isinstance(task.problem, TimedProblem) else subset, function)
    members, lower = solve(task.problem, control.seed, control.stop, _reporter(control), *more)
    return members, lower


def branching(task: FeedbackTask, control: Control) -> Bounds:
    return _run_fpt("solve", task, control, task.known)


def approx(task: FeedbackTask, control: Control) -> Bounds:
    return _run_fpt("approximate", task, control, task.thoroughness)


treewidth = partial(_run_fpt, "solve_by_treewidth")
rounding = partial(_run_fpt, "solve_by_rounding")
construction = partial(_run_fpt, "solve_by_construction")


def kernel(task: FeedbackTask, control: Control) -> Kernel | None:
    from fpt.feedback import subset, timed

    if isinstance(task.problem, TimedProblem):
        return timed.kernel_of(task.problem, control.seed, control.stop)
    return subset.kernel_of(task.problem, control.seed, control.stop)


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
            forced,
            parts,
            minimise,
            lambda *bounds: control.report(bounds),
            math.inf if task.known is None else task.known.item(0),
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


def mip(task: FeedbackTask, control: Control) -> Bounds:
    from encoders.feedback.mip import minimise

    return _run_encoder(minimise, task, control)
