"""The portfolio's public functions."""

from collections.abc import Iterable
from typing import Unpack

from restless_cp.errors import InputError
from restless_cp.feedback.questions import FeedbackQuestion, SubsetQuestion, TimedQuestion
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Delta, QueryKeywords, Vertex, Vertices, spelled_out
from restless_cp.labels import as_collection
from restless_cp.paths.solve import path_question
from restless_cp.portfolio.contests import SingleContest, contest_of
from restless_cp.portfolio.verdicts import Options, run_portfolio
from restless_cp.results import Report
from restless_cp.runtime.limits import make_limits
from restless_cp.static import EdgeGraph, static_graph
from restless_cp.writing import File


@spelled_out
def cross_check(
    graph: TemporalGraph,
    source: Vertex,
    target: Vertex,
    delta: Delta,
    *,
    engines: Iterable[str] | None = None,
    time_limit: float | None = 60,
    memory_limit: int | str | None = None,
    seed: int = 0,
    wait_for_all: bool = False,
    save_to: File | None = None,
    certify: bool = True,
    **keywords: Unpack[QueryKeywords],
) -> Report:
    """Put a path query to both families, each engine in its own process.

    It stops once both families have decided, unless `wait_for_all`. A disagreement is saved in
    the folder `save_to`, or in the temporary one, and `report.saved` names the file. With
    `certify`, a checker also confirms the answer.

    >>> report = cross_check(TemporalGraph([("s", "a", 2), ("a", "z", 5)]), "s", "z", delta=1)
    >>> print(report.verdict, report.status)
    agreed no
    """
    limits = make_limits(time_limit, memory_limit, seed)
    contest = SingleContest(path_question(graph, source, target, delta, **keywords))
    return run_portfolio(contest, limits, Options(engines, wait_for_all, save_to, certify))


@spelled_out
def cross_check_reach(
    graph: TemporalGraph,
    source: Vertex,
    delta: Delta,
    *,
    backward: bool = False,
    engines: Iterable[str] | None = None,
    time_limit: float | None = 60,
    memory_limit: int | str | None = None,
    seed: int = 0,
    wait_for_all: bool = False,
    save_to: File | None = None,
    certify: bool = True,
    **keywords: Unpack[QueryKeywords],
) -> Report:
    """`cross_check` for a whole reach set. Each result is a `Reach`; `yes` means it is not empty.

    >>> report = cross_check_reach(TemporalGraph([("s", "a", 2), ("a", "z", 5)]), "s", delta=1)
    >>> print(report.verdict, report.certified, list(report.results[0].reached))
    agreed True ['a']
    """
    limits = make_limits(time_limit, memory_limit, seed)
    query = {"source": source, "delta": delta, "backward": backward, **keywords}
    options = Options(engines, wait_for_all, save_to, certify)
    return run_portfolio(contest_of("reach", graph, query), limits, options)


def cross_check_feedback(
    graph: "TemporalGraph | EdgeGraph",
    terminals: Vertices = None,
    undeletable: Vertices = (),
    *,
    engines: Iterable[str] | None = None,
    time_limit: float | None = 60,
    memory_limit: int | str | None = None,
    seed: int = 0,
    wait_for_all: bool = False,
    save_to: File | None = None,
) -> Report:
    """`cross_check` for the optimum of timed FVS on a `TemporalGraph`, or else of subset FVS.

    >>> print(cross_check_feedback([(1, 2), (2, 3), (3, 1)]).verdict)
    agreed
    """
    limits = make_limits(time_limit, memory_limit, seed)
    if not isinstance(graph, TemporalGraph):
        question: FeedbackQuestion = SubsetQuestion(static_graph(graph, terminals, undeletable))
    elif terminals is None and not as_collection(undeletable):
        question = TimedQuestion(graph)
    else:
        raise InputError("a timed feedback set has no terminals and no undeletable vertices")
    return run_portfolio(SingleContest(question), limits, Options(engines, wait_for_all, save_to))
