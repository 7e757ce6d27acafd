"""The `fes` engine: 2^O(f) times linear, for f the feedback edge number of the underlying graph."""

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import kernel, raise_if_stopped
from fpt.core.timetable import ANY_TIME, Timetable, follow, make_timetable, trace
from fpt.core.types import UNLIMITED, Array, TooLarge
from fpt.core.underlying import feedback_edges
from fpt.core.walks import prune
from fpt.fes.links import Link, find_links, reduced_graph

MAX_FEEDBACK_EDGES = 40
_MEMO_BYTES = 2**29


@kernel
def _merge(known: Array, times: Array) -> tuple[Array, Array]:
    """For sorted times: those that are not yet known, and all of them together."""
    fresh, union = np.empty_like(times), np.empty(len(known) + len(times), np.int64)
    old = count = 0
    for time in times:
        while old < len(known) and known[old] <= time:
            union[old + count] = known[old]
            old += 1
        if not old + count or union[old + count - 1] != time:
            fresh[count] = union[old + count] = time
            count += 1
    if not count:
        return fresh[:0], known
    for index in range(old, len(known)):
        union[index + count] = known[index]
    return fresh[:count], union[: len(known) + count].copy()


class _Enumeration:
    """Depth-first over the combinations of links, dropping each as soon as no time is left."""

    def __init__(
        self, instance: Instance, table: Timetable, links: dict[int, list[Link]], stop: Array
    ) -> None:
        self.target, self.table, self.links, self.stop = instance.target, table, links, stop
        self.bit = {junction: 1 << index for index, junction in enumerate(links)}
        self.beside = {self.bit[j]: sum({self.bit[link.end] for link in links[j]}) for j in links}
        self.usable = np.empty(instance.arc_count, np.bool_)
        # What can follow depends only on the junctions still open, and many routes leave the same.
        self.tried: dict[tuple[int, int, int], Array] = {}
        self.memo_bytes = 0
        self.route: list[Array] = []

    def open_region(self, here: int, unvisited: int) -> int:
        """The unvisited junctions that a path from this one to the target might pass."""
        region = front = self.bit[self.target]
        while front:
            lowest = front & -front
            found = self.beside[lowest] & unvisited & ~region
            region, front = region | found, front ^ lowest | found
        # A junction with one neighbour left, counting the path's end, is a dead end.
        pending = region
        while pending:
            lowest = pending & -pending
            pending ^= lowest
            around = self.beside[lowest] & (region | here)
            if not around & around - 1 and lowest != self.bit[self.target]:
                region ^= lowest
                pending |= around & region
        return region

    def untried(self, state: tuple[int, int, int], arrivals: Array) -> Array:
        if self.memo_bytes > _MEMO_BYTES:
            self.tried, self.memo_bytes = {}, 0
        known = self.tried.get(state)
        fresh, self.tried[state] = (
            (arrivals.copy(),) * 2 if known is None else _merge(known, arrivals)
        )
        self.memo_bytes += fresh.nbytes + 300
        return fresh

    def reaches_target(self, here: int, arrivals: Array, unvisited: int, hops_left: int) -> bool:
        """The recursion is as deep as there are junctions: at most five per feedback edge."""
        if here == self.target:
            return True
        raise_if_stopped(self.stop)
        region = self.open_region(self.bit[here], unvisited & ~self.bit[here])
        arrivals = self.untried((here, region, hops_left), arrivals)
        for link in self.links[here] if len(arrivals) else ():
            if region & self.bit[link.end] and len(link.steps) <= hops_left:
                later = follow(self.table, link.steps, arrivals, self.usable)
                left = hops_left - len(link.steps) if hops_left < UNLIMITED else hops_left
                if len(later) and self.reaches_target(link.end, later, region, left):
                    self.route.append(link.vertices)
                    return True
        return False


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
    routes = _Enumeration(instance, table, find_links(instance, graph, table, np.r_[u, v]), stop)
    if not routes.reaches_target(instance.source, ANY_TIME, -1, instance.max_hops):
        return None
    return core.original(trace(table, np.concatenate([[instance.source], *routes.route[::-1]])))
