"""The parameters that decide which algorithm suits a query."""

from typing import NamedTuple

from fpt.core.bounds import hop_bound
from fpt.core.instance import Instance
from fpt.core.levels import Levels
from fpt.core.types import Array, TooLarge
from fpt.core.underlying import feedback_edges, underlying
from fpt.core.walks import prune
from fpt.feedback.problems import appearances
from fpt.feedback.timed import small_feedback_set
from fpt.tfvs.stops import MAX_SET

_WALK_LENGTHS_TRIED = 40


class Parameters(NamedTuple):
    """All are measured on the arcs that lie on a walk from source to target."""

    arcs: int
    hop_bound: int
    feedback_edge_number: int
    timed_feedback_size: int | None  # None if it is large.


def _timed_feedback_size(core: Instance, stop: Array) -> int | None:
    try:
        problem, _ = appearances(core.tail, core.head, core.depart, core.arrive)
        return len(small_feedback_set(problem, MAX_SET, stop))
    except TooLarge:
        return None


def measure(instance: Instance, stop: Array) -> Parameters:
    core = prune(instance, stop).instance
    return Parameters(
        core.arc_count,
        int(hop_bound(core, Levels(core), _WALK_LENGTHS_TRIED, stop)),
        len(feedback_edges(underlying(core))[0]),
        _timed_feedback_size(core, stop),
    )
