"""The reduction from subset FVS with undeletable vertices to plain subset FVS, repaired."""

from typing import TYPE_CHECKING, Any, NamedTuple

from restless_cp.checkers.feedback import surviving_cycle
from restless_cp.errors import InputError, quoted, whole_number
from restless_cp.keywords import Vertices
from restless_cp.static import EdgeGraph, StaticGraph, static_graph

if TYPE_CHECKING:
    import networkx as nx


class PlainInstance(NamedTuple):
    """A multigraph on integers. `origin` maps a solution to one of the given instance; the
    vertices that it leaves out are never needed."""

    graph: "nx.MultiGraph"
    terminals: frozenset[int]
    origin: dict[int, Any]


def _groups(graph: StaticGraph) -> tuple[dict[int, int], set[int]]:
    """A leader for each group of adjacent undeletable vertices, and which leaders are terminals."""
    import networkx as nx

    u, v, terminal, undeletable = (array.tolist() for array in graph.problem)
    whole = nx.MultiGraph(zip(u, v, strict=True))
    fixed = {vertex for vertex in whole if undeletable[vertex]}
    hard = {vertex for vertex in fixed if terminal[vertex]}
    for blob in nx.connected_components(whole.subgraph(fixed - hard)):
        outside = [b for _, b in whole.edges(blob) if b not in blob]
        # With two ways out, every cycle through these passes the terminal, so they can join it.
        if (touched := hard.intersection(outside)) and len(outside) > 2:
            culprit = min(touched)
            names = [graph.labels.names[w] for w in (culprit, min(set(whole[culprit]) & blob))]
            raise InputError(
                f"the reduction is unsound here: the undeletable terminal {quoted(names[0])} "
                f"has the undeletable neighbour {quoted(names[1])}, "
                "which cycles can pass without it. Copying them makes new cycles and merging them "
                "makes harmless cycles bad; subset_feedback_set solves such instances directly"
            )
    parts = list(nx.connected_components(whole.subgraph(fixed)))
    return {vertex: min(part) for part in parts for vertex in part}, {
        min(p) for p in parts if p & hard
    }


def remove_undeletable(
    graph: EdgeGraph, k: int, terminals: Vertices = None, undeletable: Vertices = ()
) -> PlainInstance:
    """An instance with no undeletable vertices that has a solution of size k exactly if this has.

    Each group of undeletable vertices becomes k + 1 copies. Unlike in the paper, an edge reaches
    the copies through a vertex of its own, so that no new cycle passes a terminal.

    >>> plain = remove_undeletable([(1, 2), (2, 3), (3, 1)], k=1, undeletable=[1, 2])
    >>> set(plain.origin.values())
    {3}
    """
    import networkx as nx

    k, given = whole_number(k, "k"), static_graph(graph, terminals, undeletable)
    u, v, terminal, fixed = given.problem
    if surviving_cycle(given, ~fixed):
        loops = nx.MultiGraph((vertex, vertex) for vertex in range(k + 1))
        return PlainInstance(loops, frozenset(loops), {})
    leader, terminal_leaders = _groups(given)
    origin = {vertex: name for vertex, name in enumerate(given.labels.names) if not fixed[vertex]}
    marked = {vertex for vertex in origin if terminal[vertex]}
    fresh = iter(range(len(fixed), 2**62))
    copies = {group: [next(fresh) for _ in range(k + 1)] for group in sorted(set(leader.values()))}
    plain = nx.MultiGraph()
    plain.add_nodes_from(origin)
    for edge in zip(u.tolist(), v.tolist(), strict=True):
        free, other = sorted(edge, key=lambda vertex: vertex in leader)
        if other not in leader:
            plain.add_edge(free, other)
        elif free not in leader:
            middle, fan = next(fresh), next(fresh)
            origin[middle] = origin[fan] = origin[free]
            plain.add_edges_from([(free, middle), (middle, fan)])
            plain.add_edges_from((fan, copy) for copy in copies[leader[other]])
            if leader[other] in terminal_leaders:
                marked.add(middle)
    return PlainInstance(plain, frozenset(marked), origin)
