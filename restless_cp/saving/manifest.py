"""Manifests: lists of questions, each on a file or on a graph written out in place."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from restless_cp.errors import InputError, printable, quoted
from restless_cp.feedback.questions import FeedbackQuestion, SubsetQuestion, TimedQuestion
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import QUERY_FIELDS
from restless_cp.paths.objectives import LEAST_DELTA
from restless_cp.paths.solve import PathQuestion, least_delta_question, stated_question
from restless_cp.reachability.questions import ReachQuestion, reach_question
from restless_cp.readers.public import read, read_edges
from restless_cp.static import static_graph
from restless_cp.storage import documents
from restless_cp.storage.documents import DIALECT_KEYWORDS, READ_KEYWORDS, label
from restless_cp.storage.manifests import Entry
from restless_cp.writing import File

Question = PathQuestion | ReachQuestion | FeedbackQuestion

QUERY_KEYWORDS = {
    "path": set(QUERY_FIELDS),
    "reach": {*QUERY_FIELDS, "backward"} - {"target"},
    "tfvs": set(),
    "sfvs": {"terminals", "undeletable"},
}


def make_question(problem: str, graph: Any, query: Mapping[str, Any]) -> Question:
    if problem == "tfvs":
        return TimedQuestion(graph)
    if problem == "sfvs":
        return SubsetQuestion(static_graph(graph, **query))
    if problem == "reach":
        return reach_question(graph, **query)
    if query.get("objective") == LEAST_DELTA and {"source", "target"} <= query.keys():
        return least_delta_question(graph, **query)
    return stated_question(graph, query)


def problem_of(entry: Entry) -> str:
    if (problem := entry.get("problem", "path")) not in tuple(QUERY_KEYWORDS):
        raise InputError(
            f"the problem must be path, reach, tfvs or sfvs, but it is {quoted(problem)}"
        )
    return problem


def query_of(entry: Entry) -> dict[str, Any]:
    return documents.query_from_json(entry.get("query", {}), QUERY_KEYWORDS[problem_of(entry)])


def read_graph(problem: str, file: File, options: Any) -> Any:
    """The graph for a problem, read with saved options."""
    allowed = DIALECT_KEYWORDS if problem == "sfvs" else READ_KEYWORDS
    valid = isinstance(options, dict) and all(
        key in allowed
        and isinstance(value, bool if key in ("directed", "half_open", "drop_incomplete") else str)
        for key, value in options.items()
    )
    if not valid:
        raise InputError(
            f"the reading options {quoted(str(options))} are not among {', '.join(sorted(allowed))}"
        )
    return (read_edges if problem == "sfvs" else read)(file, **options)


def graph_of(entry: Entry, folder: Path) -> Any:
    problem = problem_of(entry)
    if isinstance(entry.get("file"), str):
        return read_graph(problem, folder / entry["file"], entry.get("read", {}))
    field = "edges" if problem == "sfvs" else "intervals" if "intervals" in entry else "contacts"
    rows, vertices = entry.get(field), entry.get("vertices", [])
    if not isinstance(rows, list) or not isinstance(vertices, list):
        raise InputError(f"it needs a 'file' or a list of '{field}'")
    if problem != "sfvs":
        make = TemporalGraph.from_intervals if field == "intervals" else TemporalGraph
        return make(label(rows), bool(entry.get("directed")), vertices=label(vertices))
    import networkx as nx

    static_graph(
        [*label(rows), *((vertex, vertex) for vertex in label(vertices))]
    )  # Names a bad row.
    graph = nx.MultiGraph(list(label(rows)))
    graph.add_nodes_from(label(vertices))
    return graph


def question_of(entry: Entry, folder: Path = Path()) -> Question:
    return make_question(problem_of(entry), graph_of(entry, folder), query_of(entry))


def load_manifest(place: File) -> tuple[list[Entry], Path]:
    """The entries of a manifest, or of the `manifest.json` in a folder; and that folder."""
    file = Path(place) / "manifest.json" if Path(place).is_dir() else Path(place)
    entries = documents.load(file, "manifest").get("entries")
    if (
        not isinstance(entries, list)
        or not entries
        or not all(isinstance(e, dict) for e in entries)
    ):
        raise InputError(f"{printable(file)} must have a list of 'entries'")
    return [
        {"name": f"entry {number}"} | entry for number, entry in enumerate(entries, 1)
    ], file.parent
