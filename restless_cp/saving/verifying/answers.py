"""Checking a saved answer with no solver."""

from pathlib import Path
from typing import Any

from restless_cp.checkers.feedback import check_labels, check_timed_feedback_set
from restless_cp.errors import InputError, printable
from restless_cp.feedback.questions import SubsetQuestion, TimedQuestion
from restless_cp.graph import TemporalGraph
from restless_cp.paths.solve import PathQuestion
from restless_cp.results import Check
from restless_cp.saving.digest import graph_digest
from restless_cp.saving.manifest import (
    make_question,
    problem_of,
    query_of,
    read_graph,
)
from restless_cp.saving.verifying.parts import UNCHECKABLE, malformed
from restless_cp.saving.verifying.paths import check_no, check_yes
from restless_cp.saving.verifying.reach import check_reach
from restless_cp.static import EdgeGraph
from restless_cp.storage import documents
from restless_cp.storage.refutations import Unreadable
from restless_cp.writing import File


def _check_set(question: TimedQuestion | SubsetQuestion, answer: dict[str, Any]) -> Check:
    if answer["status"] == "no":
        if question.unbreakable_cycle:
            return Check(
                message="there is a cycle through a terminal on which nothing may be deleted"
            )
        return Check(False, "infeasible", "the answer says infeasible, but a feedback set exists")
    members, lower = answer.get("members"), answer.get("lower_bound")
    if not isinstance(members, list) or not isinstance(lower, int):
        return malformed("members and a lower bound")
    members = documents.label(members)
    if isinstance(question, TimedQuestion):
        check = check_timed_feedback_set(question.graph, members)
    else:
        check = check_labels(question.graph, members)
    if check and (lower > len(members) or (answer.get("optimal") and lower != len(members))):
        return Check(
            False, "bound", f"the lower bound {lower} does not fit a set of {len(members)}"
        )
    return check and Check(
        message="the set is a feedback set of this graph; its lower bound was not checked"
    )


def saved_graph(
    document: dict[str, Any],
    file: File,
    graph_file: File | None = None,
    options: dict[str, object] | None = None,
) -> Any:
    """The graph that an answer is about, from the file that it names or from another copy."""
    about = document.get("graph") if isinstance(document.get("graph"), dict) else {}
    assert isinstance(about, dict)
    if graph_file is None and not isinstance(about.get("file"), str):
        raise InputError(
            f"{printable(file)} does not name its graph's file; give the graph as well"
        )
    source = Path(file).resolve().parent / about["file"] if graph_file is None else graph_file
    saved = about.get("read", {})
    return read_graph(
        problem_of(document), source, saved | (options or {}) if isinstance(saved, dict) else saved
    )


def verify(file: File, graph: "TemporalGraph | EdgeGraph | None" = None) -> Check:
    """Check a saved path, set or proof against the graph, or against the file that it names.

    >>> from restless_cp import find_path, save_answer
    >>> graph, query = TemporalGraph([("s", "z", 1)]), {"source": "s", "target": "z", "delta": 0}
    >>> save_answer("answer.json", graph, find_path(graph, **query), **query)
    >>> verify("answer.json", graph).message
    'the path is a restless path of this graph'
    """
    document = documents.load(file, "answer")
    graph = saved_graph(document, file) if graph is None else graph
    about, answer, problem = document.get("graph"), document.get("answer"), problem_of(document)
    status, folder = (
        answer.get("status") if isinstance(answer, dict) else None,
        Path(file).resolve().parent,
    )
    if problem != "reach" and status not in ("yes", "no", "unknown"):
        return malformed("a status")
    if not isinstance(about, dict) or about.get("digest") != graph_digest(graph):
        return Check(
            False, "graph", "the answer is about another graph, or one read in another way"
        )
    if status == "unknown":
        return Check(False, UNCHECKABLE, "the answer is unknown, so there is nothing to check")
    try:
        if problem == "reach":
            return check_reach(graph, document, folder)  # type: ignore[arg-type]
        question = make_question(problem, graph, query_of(document))
        if isinstance(question, TimedQuestion | SubsetQuestion):
            return _check_set(question, document["answer"])
        assert isinstance(question, PathQuestion)
        if status == "yes":
            return check_yes(question, document, folder)
    except Unreadable as error:
        return Check(False, "refutation", str(error))
    except InputError as error:
        return Check(False, "query", str(error))
    try:
        return check_no(question, document, folder)
    except Unreadable as error:
        return Check(False, "refutation", str(error))
