"""Is this a feedback set?"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import numpy.typing as npt

from restless_cp.display import listed
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import Vertex, Vertices
from restless_cp.network import Network
from restless_cp.results import Check
from restless_cp.static import EdgeGraph, StaticGraph, static_graph

Array = npt.NDArray[Any]


def _cycle_through_marked(u: Array, v: Array, marked: Array) -> list[int] | None:
    """The vertices of a cycle with a marked edge. Unmarked edges are joined up first."""
    order = np.argsort(marked, kind="stable")
    edges = list(zip(u[order].tolist(), v[order].tolist(), strict=True))
    leader = list(range(int(max(u.max(initial=0), v.max(initial=0))) + 1))
    unmarked = len(edges) - int(marked.sum())
    for index, (one, other) in enumerate(edges):
        while leader[one] != one:
            leader[one] = leader[leader[one]]
            one = leader[one]
        while leader[other] != other:
            leader[other] = leader[leader[other]]
            other = leader[other]
        if one == other and index >= unmarked:
            import networkx as nx

            start, end = edges[index]
            return (
                [start] if start == end else nx.shortest_path(nx.Graph(edges[:index]), start, end)
            )
        leader[one] = other
    return None


def surviving_cycle(graph: StaticGraph, deleted: Array | list[int]) -> list[Any] | None:
    """The labels on a cycle through a terminal that deleting these vertices leaves."""
    u, v, terminal, _ = graph.problem
    stays = np.ones(len(terminal), np.bool_)
    stays[deleted] = False
    u, v = u[stays[u] & stays[v]], v[stays[u] & stays[v]]
    cycle = _cycle_through_marked(u, v, terminal[u] | terminal[v])
    return cycle and [graph.labels.names[vertex] for vertex in cycle]


def check_vertices(graph: StaticGraph, deleted: list[int]) -> Check:
    for vertex in deleted:
        if graph.problem.undeletable[vertex]:
            return Check(
                False, "undeletable", f"{quoted(graph.labels.names[vertex])} may not be deleted"
            )
    if cycle := surviving_cycle(graph, deleted):
        return Check(False, "cycle", f"a cycle through a terminal remains: {listed(cycle, 20)}")
    return Check()


def check_labels(graph: StaticGraph, members: Iterable[Any]) -> Check:
    deleted = []
    for member in members:
        if (vertex := graph.labels.find(member)) is None:
            return Check(False, "member", f"{quoted(member)} is not a vertex of the graph")
        deleted.append(vertex)
    return check_vertices(graph, deleted)


def check_subset_feedback_set(
    graph: EdgeGraph,
    members: Iterable[Vertex],
    terminals: Vertices = None,
    undeletable: Vertices = (),
) -> Check:
    """Accept a set that meets every cycle through a terminal, or name the broken rule.

    >>> check_subset_feedback_set([(1, 2), (2, 3), (3, 1)], members=[]).rule
    'cycle'
    """
    return check_labels(static_graph(graph, terminals, undeletable), members)


def instant_network(graph: TemporalGraph) -> Network:
    if (network := network_of(graph)).until is not None:
        raise InputError(
            "a timed feedback set has no meaning for lasting contacts, which no single "
            "(vertex, time) pair removes; read them as instants, or use a subset feedback set"
        )
    return network


def _distinct(values: Array) -> Array:
    """`np.unique` hashes, which is ten times slower on millions of integers."""
    values = np.sort(values)
    return values[np.diff(values, prepend=values[:1] - 1) != 0]


def check_appearances(network: Network, vertices: Array, ticks: Array) -> Check:
    arcs, count, moments = network.arcs, len(network.labels), np.r_[_distinct(ticks), -1]
    members = vertices.astype(np.int64) * len(moments) + np.searchsorted(moments[:-1], ticks)
    members = np.r_[np.sort(members), -1]

    def is_deleted(vertex: Array, time: Array) -> Array:
        place = np.searchsorted(moments[:-1], time)
        key = vertex.astype(np.int64) * len(moments) + place
        return (moments[place] == time) & (members[np.searchsorted(members[:-1], key)] == key)

    stays = np.flatnonzero(~is_deleted(arcs.tail, arcs.depart))
    stays = stays[~is_deleted(arcs.head[stays], arcs.arrive[stays])]
    u, v = arcs.tail[stays].astype(np.int64), arcs.head[stays]
    u, v = np.divmod(_distinct(np.minimum(u, v) * count + np.maximum(u, v)), max(count, 1))
    if cycle := _cycle_through_marked(u, v, np.ones(len(u), np.bool_)):
        return Check(
            False,
            "cycle",
            f"a cycle remains: {listed((network.labels.names[w] for w in cycle), 20)}",
        )
    return Check()


def check_timed_feedback_set(graph: TemporalGraph, members: Iterable[Any]) -> Check:
    """Accept (vertex, time) pairs whose removal leaves a forest, or name the broken rule.

    >>> triangle = TemporalGraph([("a", "b", 1), ("b", "c", 2), ("c", "a", 3)])
    >>> bool(check_timed_feedback_set(triangle, [("b", 2)]))
    True
    """
    network, pairs = instant_network(graph), []
    for member in members:
        vertex = (
            network.labels.find(member[0])
            if isinstance(member, tuple | list) and len(member) == 2
            else None
        )
        try:
            tick = None if vertex is None else network.position(member[1])
        except InputError:
            tick = None
        if tick is None:
            return Check(
                False, "member", f"{quoted(member)} is not a vertex of the graph with a time"
            )
        if tick.denominator == 1 and 0 <= tick <= network.last_tick:
            pairs.append((vertex, int(tick)))
    return check_appearances(network, *np.array(pairs, np.int64).reshape(-1, 2).T)
