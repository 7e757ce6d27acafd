"""The `fes` engine: 2^O(f) times linear, for f the feedback edge number of the underlying graph."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fpt.instance import Instance
from fpt.jit import kernel, raise_if_stopped
from fpt.timetable import ANY_TIME, Timetable, follow, make_timetable, trace
from fpt.types import UNLIMITED, Array, TooLarge
from fpt.underlying import Underlying, feedback_edges, underlying
from fpt.walks import prune

MAX_FEEDBACK_EDGES = 40
_MEMO_BYTES = 2**29


class _Link(NamedTuple):
    """A connecting path or a feedback edge, in one direction."""

    end: int
    vertices: Array
    steps: Array


@kernel
def _low_degree_rule(graph: Underlying, source: int, target: int) -> Array:
    """Which vertices remain when those of degree one, but for the two ends, are removed."""
    degree = graph.first[1:] - graph.first[:-1]
    remains = np.ones(len(degree), np.bool_)
    for start in range(len(degree)):
        vertex = start
        while remains[vertex] and degree[vertex] <= 1 and vertex != source and vertex != target:
            remains[vertex] = False
            for place in range(graph.first[vertex], graph.first[vertex + 1]):
                if remains[graph.far[place]]:
                    vertex = graph.far[place]
                    degree[vertex] -= 1
                    break
    return remains


@kernel
def _connecting_path(graph: Underlying, junction: Array, place: int, out: Array) -> int:
    """Write the vertices from an edge's near end to the next junction, and count them."""
    out[0], out[1], count = graph.near[place], graph.far[place], 2
    while not junction[out[count - 1]]:
        place = graph.first[out[count - 1]]
        out[count] = graph.far[place + (graph.far[place] == out[count - 2])]
        count += 1
    return count


def _links(
    instance: Instance, graph: Underlying, table: Timetable, feedback: Array
) -> dict[int, list[_Link]]:
    junction = graph.degree > 2
    junction[feedback] = junction[instance.source] = junction[instance.target] = True
    links = defaultdict(list)
    scratch = np.empty(instance.vertex_count + 1, np.int64)
    for place in np.flatnonzero(junction[graph.near]).tolist():
        vertices = scratch[: _connecting_path(graph, junction, place, scratch)].copy()
        links[int(vertices[0])].append(
            _Link(int(vertices[-1]), vertices[1:], table.steps(vertices))
        )
    return links


class _Enumeration:
    """Depth-first over the combinations of links, dropping each as soon as no time is left."""

    def __init__(
        self, instance: Instance, table: Timetable, links: dict[int, list[_Link]], stop: Array
    ) -> None:
        self.target, self.table, self.links, self.stop = instance.target, table, links, stop
        self.bit = {junction: 1 << index for index, junction in enumerate(links)}
        self.usable = np.empty(instance.arc_count, np.bool_)
        # Many routes lead to the same arrivals, so both crossings and failures are remembered.
        self.crossed: dict[tuple[int, bytes], bytes] = {}
        self.failures: dict[tuple[int, bytes, int], list[int]] = defaultdict(list)
        self.memo_bytes = 0
        self.route: list[Array] = []

    def cross(self, link: _Link, arrivals: bytes) -> bytes:
        key = id(link), arrivals
        if key not in self.crossed:
            if self.memo_bytes > _MEMO_BYTES:
                self.crossed.clear()
                self.failures.clear()
                self.memo_bytes = 0
            times = np.frombuffer(arrivals, np.int64).copy()
            self.crossed[key] = follow(self.table, link.steps, times, self.usable).tobytes()
            self.memo_bytes += len(self.crossed[key]) + 300
        return self.crossed[key]

    def blockers(self, here: int, arrivals: bytes, visited: int, hops_left: int) -> int | None:
        """The visited junctions that keep the target out of reach, or None if it is reached.

        The recursion is as deep as there are junctions: at most five per feedback edge.
        """
        if here == self.target:
            return None
        raise_if_stopped(self.stop)
        known = self.failures[here, arrivals, hops_left]
        for blocking in known:
            if not blocking & ~visited:
                return blocking
        blocking, visited = 0, visited | self.bit[here]
        for link in self.links[here]:
            if visited & self.bit[link.end]:
                blocking |= self.bit[link.end]
            elif len(link.steps) <= hops_left and (later := self.cross(link, arrivals)):
                left = hops_left - len(link.steps) if hops_left < UNLIMITED else hops_left
                if (further := self.blockers(link.end, later, visited, left)) is None:
                    self.route.append(link.vertices)
                    return None
                blocking |= further
        blocking &= ~self.bit[here]
        known[:] = [blocking, *known[:63]]
        self.memo_bytes += 100
        return blocking


def reduced_graph(instance: Instance) -> Underlying:
    """The underlying graph after the low-degree rule."""
    graph = underlying(instance)
    remains = _low_degree_rule(graph, instance.source, instance.target)
    return graph.keeping(remains[graph.near] & remains[graph.far])


def find_path(instance: Instance, stop: Array) -> list[int] | None:
    """The arcs of a restless path, or None. A forest has one route, so it takes linear time."""
    core = prune(instance, stop)
    instance = core.instance
    if not instance.arc_count:
        return None
    graph = reduced_graph(instance)
    u, v = feedback_edges(graph)
    if len(u) > MAX_FEEDBACK_EDGES:
        raise TooLarge(f"the feedback edge number is {len(u):,}; the limit is {MAX_FEEDBACK_EDGES}")
    table = make_timetable(instance)
    routes = _Enumeration(instance, table, _links(instance, graph, table, np.r_[u, v]), stop)
    if routes.blockers(instance.source, ANY_TIME.tobytes(), 0, instance.max_hops) is not None:
        return None
    return core.original(trace(table, np.concatenate([[instance.source], *routes.route[::-1]])))
