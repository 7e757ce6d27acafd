"""Saving an answer with its question, and for a `no` with its proof."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Unpack

from restless_cp.engines.lasting.deciding import on_time
from restless_cp.engines.lasting.moments import ordinary_task
from restless_cp.engines.paths import sat_refutation
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Delta, Keyword, QueryKeywords, Vertex, Vertices, spelled_out
from restless_cp.labels import as_collection
from restless_cp.paths.solve import PathQuestion
from restless_cp.results import FeedbackSet, Result, Status
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import Halt, Limits, make_limits
from restless_cp.saving import documents
from restless_cp.saving.digest import graph_digest
from restless_cp.saving.files import File, write_text
from restless_cp.saving.manifest import QUERY_KEYWORDS, make_question
from restless_cp.static import EdgeGraph

PROOF_ENCODING = 1
"""Equal to `encoders.paths.sat.ENCODING`, which is slow to import."""


class Contradiction(RuntimeError):
    """`sat` found a path where it was asked to prove that there is none."""


def _relative(path: File, file: File) -> str:
    return Path(os.path.relpath(Path(path).resolve(), Path(file).resolve().parent)).as_posix()


def write_proof(question: PathQuestion, stem: File, limits: Limits) -> dict[str, Path]:
    """Write STEM.cnf and STEM.drat. Raises `Halt` if `sat` does not finish."""
    if question.query.source == question.query.target:
        raise InputError("there is nothing to prove when the source is the target")
    task = on_time(lambda _: ordinary_task(question.query), limits)
    refutation = call(sat_refutation, task.instance, limits, isolated=True)
    if refutation is None:
        raise Contradiction("sat has found a path, so the answer no is wrong")
    files = {kind: Path(f"{os.fspath(stem)}.{kind}") for kind in ("cnf", "drat")}
    for file, text in zip(files.values(), refutation, strict=True):
        write_text(file, [text])
    return files


def write_answer(
    file: File,
    problem: str,
    graph: "TemporalGraph | EdgeGraph",
    query: Mapping[str, Any],
    result: Result | FeedbackSet,
    proof: Mapping[str, Path] | None = None,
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
    content = {
        "problem": problem,
        "graph": about,
        "query": documents.query_to_json(query),
        "answer": result,
    }
    if proof:
        content["proof"] = {"encoding": PROOF_ENCODING} | {
            k: _relative(p, file) for k, p in proof.items()
        }
    documents.save(file, "answer", content, documents.is_wider(content))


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
    result: Result | FeedbackSet,
    *,
    proof: bool = False,
    time_limit: float | None = None,
    **keywords: Unpack[SavedKeywords],
) -> None:
    """Save a `Result` or a `FeedbackSet`, with the query keywords that gave it, for `verify`.

    With `proof`, a `no` is solved again by `sat`, within `time_limit`, and its formula and DRAT
    proof are saved beside the file. Without the time for that, this raises `TimeoutError`.

    >>> from restless_cp import find_path, verify
    >>> graph, query = TemporalGraph([("s", "z", 1)]), {"source": "s", "target": "z", "delta": 0}
    >>> save_answer("answer.json", graph, find_path(graph, **query), **query)
    >>> bool(verify("answer.json", graph))
    True
    """
    query: dict[str, Any] = dict(keywords)
    problem = (
        "path"
        if isinstance(result, Result)
        else "tfvs"
        if isinstance(graph, TemporalGraph)
        else "sfvs"
    )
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
    files = None
    if proof and isinstance(question, PathQuestion) and result.status is Status.NO:
        try:
            files = write_proof(question, Path(file).with_suffix(""), make_limits(time_limit))
        except Halt as halt:
            write_answer(file, problem, graph, query, result)
            raise TimeoutError(f"the answer is saved without a proof: {halt}") from None
    write_answer(file, problem, graph, query, result, files)
