"""One pair of vertices at several deltas. A path for one delta is a path for any larger one."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph
from restless_cp.outcome import Outcome
from restless_cp.paths.objectives import LEAST_DELTA
from restless_cp.paths.solve import PathQuestion, path_question
from restless_cp.query import make_query, require_graph
from restless_cp.results import Result, Status
from restless_cp.runtime.limits import make_limits


def ascending_deltas(graph: TemporalGraph, deltas: Iterable[Any]) -> list[Any]:
    if isinstance(deltas, str) or not isinstance(deltas, Iterable) or hasattr(deltas, "items"):
        raise InputError(
            f"deltas must be a list of numbers or durations, but it is {quoted(deltas)}"
        )
    return list(dict.fromkeys(sorted(deltas, key=require_graph(graph)._clock.wait_ticks)))


def find_path_by_delta(
    graph: TemporalGraph,
    source: Any,
    target: Any,
    deltas: Iterable[Any],
    *,
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    **keywords: Any,
) -> dict[Any, Result]:
    """`find_path` for each delta, in ascending order, within one time limit.

    A `no` settles all smaller deltas, and a `yes` all larger ones unless there is an objective.
    """
    limits, ordered = make_limits(time_limit, memory_limit, seed), ascending_deltas(graph, deltas)
    questions = [path_question(graph, source, target, delta=delta, **keywords) for delta in ordered]
    outcomes: dict[int, Outcome] = {}
    while pending := [index for index in range(len(ordered)) if index not in outcomes]:
        index = pending[len(pending) // 2]
        share = limits.at_most(limits.seconds_left() / len(pending).bit_length())
        outcomes[index] = found = questions[index].solve(engine, share)
        implied = range(index) if found.status is Status.NO else range(0)
        if found.status is Status.YES and questions[index].objective == "any":
            implied = range(index + 1, len(ordered))
        for other in implied:
            if other not in outcomes or not outcomes[other].settled:
                outcomes[other] = replace(found, seconds=0.0)
    return {delta: questions[index].result(outcomes[index]) for index, delta in enumerate(ordered)}


def smallest_delta(
    graph: TemporalGraph,
    source: Any,
    target: Any,
    *,
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    **keywords: Any,
) -> Result:
    """The path whose longest wait is least. Its `value` is the smallest delta that has a path.

    The other keywords are `strict`, `max_hops`, `start`, `end` and `avoid`.

    >>> graph = TemporalGraph([("s", "a", 1), ("a", "z", 9), ("a", "b", 4), ("b", "z", 8)])
    >>> smallest_delta(graph, "s", "z").value
    4
    """
    limits = make_limits(time_limit, memory_limit, seed)
    question = PathQuestion(
        make_query(graph, source, target, delta=math.inf, **keywords), LEAST_DELTA
    )
    return question.result(question.solve(engine, limits))
