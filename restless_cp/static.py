"""A static graph with its terminals and undeletable vertices, checked and numbered."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from fpt.core.types import Array
from fpt.feedback.problems import SubsetProblem
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Vertex, Vertices
from restless_cp.labels import Labels, as_collection, number_labels

if TYPE_CHECKING:
    import networkx as nx

EdgeGraph: TypeAlias = "nx.Graph | Iterable[Sequence[Vertex]]"


class StaticGraph(NamedTuple):
    labels: Labels
    problem: SubsetProblem


def static_graph(
    graph: EdgeGraph, terminals: Vertices = None, undeletable: Vertices = ()
) -> StaticGraph:
    """From a networkx graph or a list of edges. Loops and parallel edges are kept."""
    if hasattr(graph, "is_directed"):
        if graph.is_directed():
            raise InputError(
                "feedback sets are for undirected graphs; convert it with to_undirected()"
            )
        edges, vertices = list(graph.edges()), list(graph.nodes)  # type: ignore[union-attr]
    elif isinstance(graph, Iterable) and not isinstance(graph, str | TemporalGraph):
        edges, vertices = list(graph), []
    else:
        raise InputError(
            f"expected a networkx graph or a list of edges, but got a {type(graph).__name__}"
        )
    for index, edge in enumerate(edges):
        if not isinstance(edge, tuple | list | np.ndarray) or len(edge) != 2:
            raise InputError(f"edge {index}: {quoted(edge)} is not a pair of vertices")
    labels, (_, u, v) = number_labels(vertices, [e[0] for e in edges], [e[1] for e in edges])

    def flags(chosen: Vertices, role: str) -> Array:
        mask = np.zeros(len(labels), np.bool_)
        mask[[labels.number(label, role) for label in as_collection(chosen)]] = True
        return mask

    terminal = np.ones(len(labels), np.bool_) if terminals is None else flags(terminals, "terminal")
    return StaticGraph(
        labels, SubsetProblem(u, v, terminal, flags(undeletable, "undeletable vertex"))
    )
