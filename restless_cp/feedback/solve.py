"""Minimum feedback sets."""

from restless_cp.feedback.questions import SubsetQuestion, TimedQuestion
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Vertices
from restless_cp.results import FeedbackSet
from restless_cp.runtime.limits import make_limits
from restless_cp.static import EdgeGraph, static_graph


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
    limits = make_limits(time_limit, memory_limit, seed)
    return SubsetQuestion(static_graph(graph, terminals, undeletable)).answer(engine, limits)
