"""The `tfvs` engine: the paper's Algorithm 2, in 6^x x! time for a timed feedback set of size x.

A path is cut at its stops, the vertices that it enters or leaves through an appearance of the
set. One time is fixed at each stop, so the segments between stops are independent but for
having to be disjoint, and their inner vertices are paths in a forest.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from fpt.chordal import Piece, disjoint_choice
from fpt.feedback.problems import appearances
from fpt.feedback.timed import small_feedback_set
from fpt.instance import Instance
from fpt.jit import raise_if_stopped
from fpt.timetable import make_timetable, trace
from fpt.types import Array, TooLarge
from fpt.underlying import feedback_edges, from_edges
from fpt.walks import prune

MAX_SET = 12
MAX_VERTICES = 50_000
"""Segments are bit sets over the vertices, so their memory grows with the square of this."""


class _Side(NamedTuple):
    """How a stop is entered or left: by its appearance at `time`, or else within reach of it."""

    vertex: int
    time: int | None  # None at the source and the target, where any time will do.
    by_appearance: bool


class _Step(NamedTuple):
    """The arcs from one vertex to another, in order of departure."""

    depart: Array
    arrive: Array
    from_set: Array
    into_set: Array


class _Segments:
    """All the ways from one stop to the next."""

    def __init__(
        self, instance: Instance, members: Collection[tuple[int, int]], stop: Array
    ) -> None:
        self.instance, self.stop = instance, stop
        from_set, into_set = np.zeros((2, instance.arc_count), np.bool_)
        self.times: dict[int, list[int]] = defaultdict(list)
        for vertex, time in sorted(members):
            from_set |= (instance.tail == vertex) & (instance.depart == time)
            into_set |= (instance.head == vertex) & (instance.arrive == time)
            self.times[vertex].append(time)
        self.table = make_timetable(instance)
        self.steps: list[dict[int, _Step]] = [{} for _ in range(instance.vertex_count)]
        for index, key in enumerate(self.table.key[:-1].tolist()):
            arcs = self.table.arc[self.table.first[index] : self.table.first[index + 1]]
            tail, head = divmod(key, instance.vertex_count)
            self.steps[tail][head] = _Step(
                instance.depart[arcs], instance.arrive[arcs], from_set[arcs], into_set[arcs]
            )
        plain = ~from_set & ~into_set
        self._number_forest(instance.tail[plain], instance.head[plain])
        self.routes: dict[tuple[_Side, _Side, Piece], tuple[int, int]] = {}
        self.leaving = cache(self._leaving)

    def _number_forest(self, u: Array, v: Array) -> None:
        count = self.instance.vertex_count
        forest = from_edges(u, v, count)
        if len(feedback_edges(forest)[0]):
            raise ValueError("the given appearances are not a timed feedback vertex set")
        self.number, self.parent = [-1] * count, [-1] * count
        self.subtree_end, numbered = [0] * count, 0
        pending = list(range(count))
        while pending:
            vertex = pending.pop()
            if vertex < 0:
                self.subtree_end[self.number[~vertex]] = numbered
            elif self.number[vertex] < 0:
                self.number[vertex], numbered = numbered, numbered + 1
                pending.append(~vertex)
                for child in forest.far[forest.first[vertex] : forest.first[vertex + 1]].tolist():
                    if self.number[child] < 0:
                        self.parent[child] = vertex
                        pending.append(child)

    def _after(self, vertex: int, arrivals: Array, step: _Step) -> Array:
        """Which arcs of a step can be taken, not from the set, after one of these arrivals."""
        latest = np.searchsorted(arrivals, step.depart - self.instance.min_wait, side="right") - 1
        in_time = step.depart - arrivals[latest] <= self.instance.max_wait[vertex]
        return (latest >= 0) & in_time & ~step.from_set

    def _entries(self, vertex: int, step: _Step, taken: Array) -> Iterator[_Side]:
        """The ways in which these arcs enter a stop."""
        if vertex == self.instance.target:
            yield _Side(vertex, None, False)
            return
        for time in self.times.get(vertex, ()):
            if (step.arrive[taken] == time).any():
                yield _Side(vertex, time, True)
            wait = time - step.arrive[taken & ~step.into_set]
            if ((wait >= self.instance.min_wait) & (wait <= self.instance.max_wait[vertex])).any():
                yield _Side(vertex, time, False)

    def _leaving(self, side: _Side) -> dict[_Side, list[Piece]]:
        """The inner vertices of the segments that start so, by how they end."""
        found: dict[_Side, list[Piece]] = defaultdict(list)
        pending = []
        for head, step in self.steps[side.vertex].items():
            if side.time is None:
                taken = np.ones(len(step.depart), np.bool_)
            elif side.by_appearance:
                taken = step.depart == side.time
            else:
                taken = self._after(side.vertex, np.array([side.time]), step)
            pending.append((head, side.vertex, head, step, taken, Piece(0, 1)))
        while pending:
            raise_if_stopped(self.stop)
            first, tail, vertex, step, taken, piece = pending.pop()
            if not taken.any() or piece.weight > self.instance.max_hops:
                continue
            for entry in self._entries(vertex, step, taken):
                found[entry].append(piece)
                self.routes[side, entry, piece] = first, tail
            arrivals = np.unique(step.arrive[taken & ~step.into_set])
            longer = Piece(piece.vertices | 1 << self.number[vertex], piece.weight + 1)
            for head, onward in self.steps[vertex].items() if len(arrivals) else ():
                if head != side.vertex and not longer.vertices >> self.number[head] & 1:
                    pending.append(
                        (first, vertex, head, onward, self._after(vertex, arrivals, onward), longer)
                    )
        return {entry: self._minimal(pieces) for entry, pieces in found.items()}

    def _minimal(self, pieces: list[Piece]) -> list[Piece]:
        kept: list[Piece] = []
        for piece in sorted(pieces, key=lambda piece: piece.weight):
            raise_if_stopped(self.stop)
            if all(other.vertices & ~piece.vertices for other in kept):
                kept.append(piece)
        return kept

    def exits(self, entry: _Side) -> list[_Side]:
        """The ways to leave a stop that was entered so."""
        vertex, time = entry.vertex, entry.time or 0
        if not entry.by_appearance:
            return [_Side(vertex, time, True)]
        waits = range(self.instance.min_wait, int(self.instance.max_wait[vertex]) + 1)
        later = [
            _Side(vertex, other, True) for other in self.times[vertex] if other - time in waits
        ]
        return [_Side(vertex, time, False), *later]

    def inner_vertices(self, side: _Side, entry: _Side, piece: Piece) -> list[int]:
        if not piece.vertices:
            return []
        halves = [[end] for end in self.routes[side, entry, piece]]
        for half in halves:
            while self.number[half[-1]] != piece.top:
                half.append(self.parent[half[-1]])
        return halves[0] + halves[1][-2::-1]


def _with_segment(
    families: list[list[Piece]], chosen: list[Piece], stop_bit: int, segments: _Segments
) -> list[Piece] | None:
    """Disjoint pieces for all the families, within the hop limit. The old choice is tried first."""
    used, hops = sum(piece.vertices for piece in chosen), sum(piece.weight for piece in chosen)
    fitting = (
        p
        for p in families[-1]
        if not p.vertices & used and hops + p.weight <= segments.instance.max_hops
    )
    if not used & stop_bit and (piece := next(fitting, None)):
        return [*chosen, piece]
    best = disjoint_choice(families, segments.subtree_end, segments.stop)
    return (
        best if best and sum(piece.weight for piece in best) <= segments.instance.max_hops else None
    )


def _extend(
    segments: _Segments,
    side: _Side,
    order: list[tuple[_Side, _Side]],
    families: list[list[Piece]],
    chosen: list[Piece],
    stops: int,
) -> list[int] | None:
    """Grow the partition and its order by one stop, as long as the segments so far fit together."""
    raise_if_stopped(segments.stop)
    options = segments.leaving(side)
    for entry in sorted(options, key=lambda entry: entry.time is not None):
        bit = 1 << segments.number[entry.vertex]
        if stops & bit:
            continue
        narrowed = [
            [p for p in family if not p.vertices & (stops | bit)]
            for family in [*families, options[entry]]
        ]
        if not all(narrowed) or not (pieces := _with_segment(narrowed, chosen, bit, segments)):
            continue
        longer = [*order, (side, entry)]
        if entry.time is None:
            return [
                vertex
                for (start, end), piece in zip(longer, pieces, strict=True)
                for vertex in [*segments.inner_vertices(start, end, piece), end.vertex]
            ]
        for onward in segments.exits(entry):
            if found := _extend(segments, onward, longer, narrowed, pieces, stops | bit):
                return found
    return None


def find_path(
    instance: Instance, stop: Array, feedback_set: Collection[tuple[int, int]] | None = None
) -> list[int] | None:
    """The arcs of a restless path, or None.

    `feedback_set` is any timed feedback vertex set, as (vertex, time) pairs. Without it, one is
    found for the arcs that pruning leaves.
    """
    core = prune(instance, stop)
    pruned = core.instance
    if not pruned.arc_count:
        return None
    if pruned.vertex_count > MAX_VERTICES:
        raise TooLarge(f"{pruned.vertex_count:,} vertices remain; the limit is {MAX_VERTICES:,}")
    if feedback_set is None:
        problem, time = appearances(pruned.tail, pruned.head, pruned.depart, pruned.arrive)
        found = small_feedback_set(problem, MAX_SET, stop)
        members = [(int(problem.owner[index]), int(time[index])) for index in found]
    else:
        number = dict(
            zip(
                np.r_[instance.tail[core.origin], instance.head[core.origin]].tolist(),
                np.r_[pruned.tail, pruned.head].tolist(),
                strict=True,
            )
        )
        members = [
            (number[vertex], int(moment)) for vertex, moment in feedback_set if vertex in number
        ]
    segments = _Segments(pruned, members, stop)
    source = pruned.source
    route = _extend(segments, _Side(source, None, False), [], [], [], 1 << segments.number[source])
    return (
        None if route is None else core.original(trace(segments.table, np.array([source, *route])))
    )
