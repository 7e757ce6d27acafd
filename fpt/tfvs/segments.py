"""The segments of a path between its stops at a timed feedback set; see `stops`."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import raise_if_stopped
from fpt.core.timetable import make_timetable
from fpt.core.types import Array
from fpt.core.underlying import feedback_edges, from_edges
from fpt.tfvs.chordal import Piece


class Side(NamedTuple):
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


class Segments:
    """All the ways from one stop to the next."""

    def __init__(
        self, instance: Instance, members: Collection[tuple[int, int]], stop: Array
    ) -> None:
        self.instance, self.stop, self.min_wait = instance, stop, instance.min_wait.tolist()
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
        self.routes: dict[tuple[Side, Side, Piece], tuple[int, int]] = {}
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
        latest = np.searchsorted(arrivals, step.depart - self.min_wait[vertex], side="right") - 1
        in_time = step.depart - arrivals[latest] <= self.instance.max_wait[vertex]
        return (latest >= 0) & in_time & ~step.from_set

    def _entries(self, vertex: int, step: _Step, taken: Array) -> Iterator[Side]:
        """The ways in which these arcs enter a stop."""
        if vertex == self.instance.target:
            yield Side(vertex, None, False)
            return
        for time in self.times.get(vertex, ()):
            if (step.arrive[taken] == time).any():
                yield Side(vertex, time, True)
            wait = time - step.arrive[taken & ~step.into_set]
            if ((wait >= self.min_wait[vertex]) & (wait <= self.instance.max_wait[vertex])).any():
                yield Side(vertex, time, False)

    def _leaving(self, side: Side) -> dict[Side, list[Piece]]:
        """The inner vertices of the segments that start so, by how they end."""
        found: dict[Side, list[Piece]] = defaultdict(list)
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

    def exits(self, entry: Side) -> list[Side]:
        """The ways to leave a stop that was entered so."""
        vertex, time = entry.vertex, entry.time or 0
        if not entry.by_appearance:
            return [Side(vertex, time, True)]
        waits = range(self.min_wait[vertex], int(self.instance.max_wait[vertex]) + 1)
        later = [Side(vertex, other, True) for other in self.times[vertex] if other - time in waits]
        return [Side(vertex, time, False), *later]

    def inner_vertices(self, side: Side, entry: Side, piece: Piece) -> list[int]:
        if not piece.vertices:
            return []
        halves = [[end] for end in self.routes[side, entry, piece]]
        for half in halves:
            while self.number[half[-1]] != piece.top:
                half.append(self.parent[half[-1]])
        return halves[0] + halves[1][-2::-1]
