"""Checking a saved answer with no solver."""

from pathlib import Path
from typing import Any

from fpt.core.types import TooLarge
from restless_cp.checkers.feedback import check_labels, check_timed_feedback_set
from restless_cp.checkers.paths import check_hops, find_hop
from restless_cp.engines.lasting.moments import ordinary_task
from restless_cp.engines.paths import path_problem
from restless_cp.errors import InputError, import_extra, printable, quoted
from restless_cp.feedback.questions import SubsetQuestion, TimedQuestion
from restless_cp.graph import TemporalGraph
from restless_cp.imports.shadowing import require_own
from restless_cp.network import Hop, Network
from restless_cp.paths.objectives import path_cost, require_objective, value_of
from restless_cp.paths.solve import PathQuestion
from restless_cp.results import Check
from restless_cp.saving import documents
from restless_cp.saving.digest import graph_digest
from restless_cp.saving.files import File
from restless_cp.saving.manifest import make_question, problem_of, query_of, read_graph
from restless_cp.static import EdgeGraph

UNCHECKABLE = "no certificate"
"""The rule of a `Check` on an answer that may well be right but carries nothing to check."""


def _malformed(what: str) -> Check:
    return Check(False, "format", f"the answer does not hold {what}")


def _check_path(question: PathQuestion, answer: dict[str, Any]) -> Check:
    path, network = answer.get("path"), question.query.network
    if not isinstance(path, list) or not all(
        isinstance(hop, dict) and set(hop) == set(Hop._fields) for hop in path
    ):
        return _malformed("a path")
    hops = [tuple(documents.label(hop[field]) for field in Hop._fields) for hop in path]
    if not (check := check_hops(question.query, hops)):
        return check
    objective = require_objective(answer.get("objective", "any"))
    if hops and objective != "any":
        _, depart, arrive = zip(*(find_hop(network, hop) or () for hop in hops), strict=True)
        value = value_of(objective, path_cost(objective, depart, arrive), network.clock)
        if _comparable(network, objective, value) != _comparable(
            network, objective, answer.get("value")
        ):
            return Check(
                False, "value", f"the path's value is {value}, not {quoted(answer.get('value'))}"
            )
    unchecked = "" if objective == "any" else "; whether it is the best one was not checked"
    return Check(message="the path is a restless path of this graph" + unchecked)


def _comparable(network: Network, objective: str, value: object) -> object:
    return (
        network.position(value, "the value")
        if objective in ("foremost", "latest")
        else documents.plain(value)
    )


def _check_proof(question: PathQuestion, proof: object, folder: Path) -> Check:
    from restless_cp.readers.source import as_text, load

    if proof is None:
        return Check(False, UNCHECKABLE, "a no can only be checked if it was saved with --proof")
    if not isinstance(proof, dict) or not all(
        isinstance(proof.get(kind), str) for kind in ("cnf", "drat")
    ):
        return _malformed("the names of a formula and a proof")
    if question.query.source == question.query.target:
        return Check(False, "formula", "no formula belongs to a query whose source is its target")
    dratify = import_extra("dratify", "proof")
    require_own("encoders")
    from encoders.paths.sat import ENCODING, encode
    from encoders.types import ModelTooLarge

    if proof.get("encoding") != ENCODING:
        return Check(
            False, "formula", f"this release has no encoding {quoted(proof.get('encoding'))}"
        )
    try:
        expected = "".join(
            encode(path_problem(ordinary_task(question.query).instance)).formula.dimacs()
        )
    except (ModelTooLarge, TooLarge) as error:
        return Check(False, "formula", f"no formula belongs to this query: {error}")
    formula, steps = (as_text(load(folder / proof[kind])).data.decode() for kind in ("cnf", "drat"))
    if formula != expected:
        return Check(
            False, "formula", "the saved formula is not the one of this query on this graph"
        )
    try:
        verdict = dratify.check_proof(dratify.parse_dimacs(formula), steps)
    except (ValueError, IndexError, OverflowError, MemoryError) as error:
        return Check(False, "proof", f"the proof cannot be read: {printable(error)}")
    if not (verdict.ok and verdict.reached_empty):
        return Check(False, "proof", "dratify rejects the proof")
    return Check(
        message="the formula is this query's, and dratify accepts the proof that it has no solution"
    )


def _check_set(question: TimedQuestion | SubsetQuestion, answer: dict[str, Any]) -> Check:
    if answer["status"] == "no":
        if question.unbreakable_cycle:
            return Check(
                message="there is a cycle through a terminal on which nothing may be deleted"
            )
        return Check(False, "infeasible", "the answer says infeasible, but a feedback set exists")
    members, lower = answer.get("members"), answer.get("lower_bound")
    if not isinstance(members, list) or not isinstance(lower, int):
        return _malformed("members and a lower bound")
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
    about, answer = document.get("graph"), document.get("answer")
    if not isinstance(answer, dict) or answer.get("status") not in ("yes", "no", "unknown"):
        return _malformed("a status")
    if not isinstance(about, dict) or about.get("digest") != graph_digest(graph):
        return Check(
            False, "graph", "the answer is about another graph, or one read in another way"
        )
    if answer["status"] == "unknown":
        return Check(False, UNCHECKABLE, "the answer is unknown, so there is nothing to check")
    try:
        question = make_question(problem_of(document), graph, query_of(document))
        if isinstance(question, TimedQuestion | SubsetQuestion):
            return _check_set(question, answer)
        assert isinstance(question, PathQuestion)
        if answer["status"] == "yes":
            return _check_path(question, answer)
    except InputError as error:
        return Check(False, "query", str(error))
    if answer.get("path") is not None:
        return Check(False, "format", "the answer is no, but it holds a path")
    return _check_proof(question, document.get("proof"), Path(file).resolve().parent)
