"""Saving an answer with its question, and for a `no` with its proof."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Unpack

from restless_cp.engines.certifying import Certificate
from restless_cp.engines.lasting.moments import ordinary_task
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.paths import sat_refutation
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Delta, Keyword, QueryKeywords, Vertex, Vertices, spelled_out
from restless_cp.labels import as_collection
from restless_cp.paths.objectives import LEAST_DELTA
from restless_cp.paths.solve import PathQuestion
from restless_cp.reachability.questions import ReachQuestion
from restless_cp.reachability.results import Reach, findings_in
from restless_cp.results import FeedbackSet, Result, Status
from restless_cp.runtime.calls import call, on_time
from restless_cp.runtime.limits import Halt, Limits, make_limits
from restless_cp.saving.digest import graph_digest
from restless_cp.saving.manifest import QUERY_KEYWORDS, Question, make_question
from restless_cp.saving.reach import reach_as_json
from restless_cp.static import EdgeGraph
from restless_cp.storage import documents
from restless_cp.storage.refutations import Refutation, write_refutations
from restless_cp.writing import File, write_text

PROOF_ENCODING = 1
"""Equal to `encoders.paths.sat.ENCODING`, which is slow to import."""


class Contradiction(RuntimeError):
    """`sat` found a path where it was asked to prove that there is none."""


def _relative(path: File, file: File) -> str:
    return Path(os.path.relpath(Path(path).resolve(), Path(file).resolve().parent)).as_posix()


class Evidence(NamedTuple):
    """What is saved beside an answer."""

    refutations: Sequence[Refutation] = ()  # One for each of its results.
    drat: tuple[str, str] | None = None
    stem: File | None = None  # For the two files of that, if they are not named like the answer.


def prove(question: PathQuestion, limits: Limits) -> tuple[str, str]:
    """The formula and a DRAT proof. Raises `Halt` if `sat` does not finish."""
    if question.query.source == question.query.target:
        raise InputError("there is nothing to prove when the source is the target")
    task = on_time(lambda _: ordinary_task(question.query), limits)
    refutation = call(sat_refutation, task.instance, limits, isolated=True)
    if refutation is None:
        raise Contradiction("sat has found a path, so the answer no is wrong")
    return refutation


def evidence_of(certificate: Certificate | None, status: Status) -> Evidence:
    if certificate is None:
        return Evidence()
    steps = [] if certificate.steps is None else [certificate.steps]
    return Evidence(steps, certificate.drat if status is Status.NO else None)


def refutation_file(answer: File) -> Path:
    return Path(f"{Path(answer).with_suffix('')}.refutation.gz")


def write_answer(
    file: File,
    problem: str,
    graph: "TemporalGraph | EdgeGraph",
    query: Mapping[str, Any],
    results: Mapping[str, Any],
    evidence: Evidence = Evidence(),  # noqa: B008  It cannot be changed.
    origin: tuple[str, Mapping[str, Any]] | None = None,
) -> None:
    """`origin` is the graph's file and reading options, so that `verify` can find it again."""
    about: dict[str, Any] = {"digest": graph_digest(graph)}
    if getattr(graph, "has_lasting_contacts", False):
        about["lasting"] = True
    if origin:
        about |= {
            "file": None if origin[0] == "-" else _relative(origin[0], file),
            "read": origin[1],
        }
    content: dict[str, Any] = {
        "problem": problem,
        "graph": about,
        "query": documents.query_to_json(query),
        **results,
    }
    if evidence.drat:
        stem = os.fspath(evidence.stem or Path(file).with_suffix(""))
        content["proof"] = {"encoding": PROOF_ENCODING}
        for kind, text in zip(("cnf", "drat"), evidence.drat, strict=True):
            write_text(f"{stem}.{kind}", [text])
            content["proof"][kind] = _relative(f"{stem}.{kind}", file)
    if any(steps is not None for steps in evidence.refutations):
        write_refutations(refutation_file(file), evidence.refutations)
        content["refutation"] = _relative(refutation_file(file), file)
    documents.save(file, "answer", content, documents.is_wider(content))


def _refuted_again(question: Question, result: Result | Reach, limits: Limits) -> Certificate:
    """Results do not hold their refutations, which may be large."""
    if isinstance(question, ReachQuestion):
        assert isinstance(result, Reach)
        return question.certificate(findings_in(result), "auto", limits)
    assert isinstance(question, PathQuestion)
    assert isinstance(result, Result)
    cost = math.inf if result.path is None else question.cost(result.path)
    witness: list[int] | None = None if result.path is None else []
    return question.certificate(Outcome(result.engine, cost, cost, witness), limits)


class SavedKeywords(QueryKeywords, total=False):
    source: Annotated[Vertex, Keyword(None, "where the path starts")]
    target: Annotated[Vertex, Keyword(None, "where the path ends")]
    delta: Annotated[Delta, Keyword(None, "the longest wait")]
    terminals: Annotated[Vertices, Keyword(None, "only cycles through these count")]
    undeletable: Annotated[Vertices, Keyword((), "vertices that must stay")]


@spelled_out
def save_answer(
    file: File,
    graph: "TemporalGraph | EdgeGraph",
    result: Result | Reach | FeedbackSet,
    *,
    proof: bool = False,
    time_limit: float | None = None,
    **keywords: Unpack[SavedKeywords],
) -> None:
    """Save a result, with the query keywords that gave it, for `verify`.

    A certified `Result` or `Reach` is refuted again, and the refutation is saved beside the file.
    With `proof`, a `no` is solved again by `sat`, and its formula and DRAT proof are saved too.
    If `time_limit` is too short for either, this raises `TimeoutError`.

    >>> from restless_cp import find_path, verify
    >>> graph, query = TemporalGraph([("s", "z", 1)]), {"source": "s", "target": "z", "delta": 0}
    >>> save_answer("answer.json", graph, find_path(graph, **query), **query)
    >>> bool(verify("answer.json", graph))
    True
    """
    query: dict[str, Any] = dict(keywords)
    problem = "tfvs" if isinstance(graph, TemporalGraph) else "sfvs"
    if isinstance(result, Reach):
        problem, own = "reach", ("source", "delta", "backward", "objective")
        query |= {key: getattr(result, key) for key in own}
    elif isinstance(result, Result):
        problem = "path"
        query |= {"objective": LEAST_DELTA} if result.objective == LEAST_DELTA else {}
    if stray := sorted(set(query) - QUERY_KEYWORDS[problem]):
        raise TypeError(f"save_answer() got an unexpected keyword argument {stray[0]!r}")
    for key in query.keys() & {"avoid", "terminals", "undeletable"}:
        query[key] = None if query[key] is None else as_collection(query[key])
    question = make_question(problem, graph, query)
    labels = graph.vertices if isinstance(graph, TemporalGraph) else question.graph.labels.names  # type: ignore[union-attr]
    if odd := [name for name in labels if documents.label(documents.plain(name)) != name]:
        raise InputError(
            f"the label {quoted(odd[0])} cannot be saved; use texts, numbers or tuples"
        )
    limits, evidence, failure = make_limits(time_limit), Evidence(), None
    if not isinstance(result, FeedbackSet) and result.certified:
        certificate = _refuted_again(question, result, limits)
        if certificate.is_fault:
            raise InputError(f"the result is not true of this query: {certificate.reason}")
        evidence = evidence_of(certificate, getattr(result, "status", Status.YES))
        failure = certificate.reason
    if (
        proof
        and isinstance(question, PathQuestion)
        and getattr(result, "status", None) is Status.NO
    ):
        try:
            evidence = evidence._replace(drat=evidence.drat or prove(question, limits))
        except Halt as halt:
            failure = str(halt)
    results = reach_as_json(result) if isinstance(result, Reach) else {"answer": result}
    write_answer(file, problem, graph, query, results, evidence)
    if failure:
        raise TimeoutError(f"the answer is saved without a proof: {failure}")
