"""Minimum feedback sets."""

import time
from operator import length_hint

from restless_cp.errors import InputError
from restless_cp.feedback.questions import AT_ONCE, SubsetQuestion, TimedQuestion
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Vertices
from restless_cp.results import FeedbackSet, Status
from restless_cp.runtime.calls import on_time
from restless_cp.runtime.limits import Halt, make_limits
from restless_cp.static import EdgeGraph, StaticGraph, static_graph


def timed_feedback_set(
    graph: TemporalGraph,
    engine: str = "auto",
    time_limit: float | None = None,
    *,
    memory_limit: int | str | None = None,
    seed: int = 0,
) -> FeedbackSet:
    """The fewest (vertex, time) pairs whose contacts, once removed, leave a forest.

    At the time limit this is the best set so far, with a proven lower bound. `branching` takes
    O*(4^k) time for a set of size k (Iwata, Wahlström and Yoshida).

    >>> triangle = TemporalGraph([("a", "b", 1), ("b", "c", 2), ("c", "a", 3)])
    >>> len(timed_feedback_set(triangle).members)
    1
    """
    limits = make_limits(time_limit, memory_limit, seed)
    return TimedQuestion(graph).answer(engine, limits)


def subset_feedback_set(
    graph: EdgeGraph,
    terminals: Vertices = None,
    undeletable: Vertices = (),
    engine: str = "auto",
    time_limit: float | None = None,
    *,
    memory_limit: int | str | None = None,
    seed: int = 0,
) -> FeedbackSet:
    """The fewest vertices, none of them undeletable, that meet every cycle through a terminal.

    `graph` is a networkx graph or a list of edges; loops and parallel edges are cycles. With
    `terminals=None` every vertex is one. `branching` takes O*(4^k) time for a set of size k.

    >>> set(subset_feedback_set([(1, 2), (2, 3), (3, 1)], undeletable=[1, 2]).members)
    {3}
    """
    started, limits = time.monotonic(), make_limits(time_limit, memory_limit, seed)

    def build(_stop: object) -> StaticGraph | InputError:
        try:
            return static_graph(graph, terminals, undeletable)
        except InputError as error:
            return error

    edges = graph.number_of_edges() if hasattr(graph, "number_of_edges") else length_hint(graph)
    try:
        built = build(None) if edges <= AT_ONCE else on_time(build, limits)
    except Halt as halt:
        return FeedbackSet(
            Status.UNKNOWN, None, 0, False, engine, time.monotonic() - started, reason=str(halt)
        )
    if isinstance(built, InputError):
        raise built
    return SubsetQuestion(built).answer(engine, limits, started)
