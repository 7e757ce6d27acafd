"""One pair of vertices at several deltas. A path for one delta is a path for any larger one."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from restless_cp.engines.outcome import Outcome
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import (
    Duration,
    PathKeywords,
    RuleKeywords,
    SolvingKeywords,
    Vertex,
    filled,
    spelled_out,
)
from restless_cp.paths.solve import least_delta_question, path_question
from restless_cp.results import Result, Status
from restless_cp.runtime.limits import limits_of


class SmallestDeltaKeywords(RuleKeywords, SolvingKeywords, total=False):
    pass


def ascending_deltas(graph: TemporalGraph, deltas: Iterable[Duration]) -> list[Duration]:
    if isinstance(deltas, str) or not isinstance(deltas, Iterable) or hasattr(deltas, "items"):
        raise InputError(
            f"deltas must be a list of numbers or durations, but it is {quoted(deltas)}"
        )
    return list(dict.fromkeys(sorted(deltas, key=network_of(graph).clock.wait_steps)))


@spelled_out
def find_path_by_delta(
    graph: TemporalGraph,
    source: Vertex,
    target: Vertex,
    deltas: Iterable[Duration],
    **keywords: Unpack[PathKeywords],
) -> dict[Any, Result]:
    """`find_path` for each delta, in ascending order, within one time limit.

    A `no` settles all smaller deltas, and a `yes` all larger ones unless there is an objective.

    >>> graph = TemporalGraph([("s", "a", 2), ("a", "z", 5)])
    >>> {d: str(r.status) for d, r in find_path_by_delta(graph, "s", "z", [5, 1]).items()}
    {1: 'no', 5: 'yes'}
    """
    limits, solving = limits_of(keywords), filled(SolvingKeywords, keywords)
    ordered = ascending_deltas(graph, deltas)
    questions = [path_question(graph, source, target, delta, **keywords) for delta in ordered]
    outcomes: dict[int, Outcome] = {}
    while pending := [index for index in range(len(ordered)) if index not in outcomes]:
        index = pending[len(pending) // 2]
        share = limits.at_most(limits.seconds_left() / len(pending).bit_length())
        outcomes[index] = found = questions[index].answer(solving, share)
        implied = range(index) if found.status is Status.NO else range(0)
        if found.status is Status.YES and questions[index].objective == "any":
            implied = range(index + 1, len(ordered))
        for other in implied:
            if other not in outcomes or not outcomes[other].settled:
                outcomes[other] = replace(found, seconds=0.0)
    return {delta: questions[index].result(outcomes[index]) for index, delta in enumerate(ordered)}


@spelled_out
def smallest_delta(
    graph: TemporalGraph,
    source: Vertex,
    target: Vertex,
    **keywords: Unpack[SmallestDeltaKeywords],
) -> Result:
    """The path whose longest wait is least. Its `value` is the smallest delta that has a path.

    It bisects, so it decides about log2 of the lifetime many queries.

    >>> graph = TemporalGraph([("s", "a", 1), ("a", "z", 9), ("a", "b", 4), ("b", "z", 8)])
    >>> smallest_delta(graph, "s", "z").value
    4
    """
    limits, solving = limits_of(keywords), filled(SolvingKeywords, keywords)
    question = least_delta_question(graph, source, target, **keywords)
    return question.result(question.answer(solving, limits))
