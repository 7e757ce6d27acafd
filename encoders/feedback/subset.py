"""Subset feedback vertex set as a covering problem. A marked edge is one at a terminal."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations, islice, pairwise

import networkx as nx

from encoders.feedback.covering import Cut
from encoders.feedback.cycles import Neighbours, peel, remove, shortest_cycle
from encoders.types import Array

_CLIQUES_PER_EDGE, _SQUARES_PER_EDGE = 5, 3

# For each vertex and neighbour, whether each edge between them is marked; two edges at most.
_Multigraph = dict[int, dict[int, list[bool]]]


class Infeasible(Exception):
    """A cycle through a terminal has no vertex that may be deleted."""


class _Reducer:
    """Removes loops, leaves, and the vertices of degree two that a neighbour can stand in for."""

    def __init__(self, fixed: set[int]) -> None:
        self.graph: _Multigraph = defaultdict(dict)
        self.fixed = fixed
        self.looped: set[int] = set()

    def join(self, u: int, v: int, marked: bool) -> None:
        if u != v:
            marks = sorted([*self.graph[u].get(v, ()), marked])[-2:]
            self.graph[u][v] = self.graph[v][u] = marks if any(marks) else [False]
        elif marked and u in self.fixed:
            raise Infeasible
        elif marked:
            self.looped.add(u)

    def run(self) -> None:
        graph, pending = self.graph, [*self.graph]
        while pending:
            vertex = pending.pop()
            if vertex not in graph or (len(graph[vertex]) > 2 and vertex not in self.looped):
                continue
            ends = [(near, mark) for near, marks in graph[vertex].items() for mark in marks]
            if vertex not in self.looped and len(ends) >= 2:
                replaceable = vertex in self.fixed or any(
                    near not in self.fixed for near, _ in ends
                )
                if len(ends) > 2 or not replaceable:
                    continue
                self.join(ends[0][0], ends[1][0], ends[0][1] or ends[1][1])
            for near in graph.pop(vertex):
                del graph[near][vertex]
                pending.append(near)


class SubsetCovering:
    """A 2-edge-connected part of the reduced graph, with the deletable vertices numbered first."""

    def __init__(self, graph: _Multigraph, vertices: Collection[int], fixed: set[int]) -> None:
        self.items = sorted(vertex for vertex in vertices if vertex not in fixed)
        self.variable_count = len(self.items)
        number = {v: i for i, v in enumerate([*self.items, *sorted(fixed.intersection(vertices))])}
        self._marks = {
            (number[u], number[v]): marks
            for u in number
            for v, marks in graph[u].items()
            if v in number and number[u] < number[v]
        }
        self._graph: Neighbours = {
            number[u]: {number[v] for v in graph[u] if v in number} for u in number
        }
        self._all_marked = all(all(marks) for marks in self._marks.values())
        self._doubles = [edge for edge, marks in self._marks.items() if len(marks) == 2]

    def _cut(self, vertices: Collection[int], spared: int | None = None) -> Cut:
        """At most `spared` of the vertices stay; by default, all but one."""
        deletable = frozenset(vertex for vertex in vertices if vertex < len(self.items))
        least = 1 if spared is None else len(vertices) - spared
        if len(deletable) < least:
            raise Infeasible
        return Cut(deletable, least)

    def first_cuts(self) -> Iterator[Cut]:
        most = _CLIQUES_PER_EDGE * len(self._marks)
        for clique in islice(nx.find_cliques(nx.Graph(self._doubles)), most):
            yield self._cut(clique, spared=1)
        yield from map(self._cut, self._doubles)
        marked = [edge for edge, marks in self._marks.items() if any(marks)]
        for clique in islice(nx.find_cliques(nx.Graph(marked)), most):
            if len(clique) > 2:
                yield self._cut(clique, spared=2)
        for u, v in marked:
            if len(self._marks[u, v]) == 1 and (cycle := shortest_cycle(self._graph, u, v)):
                yield self._cut(cycle)

    def inequalities(self) -> Iterator[tuple[dict[int, int], int]]:
        """A forest has fewer edges than vertices: in the whole graph, and in each of its cores."""
        if not self._all_marked:
            return
        core = nx.core_number(nx.Graph(list(self._marks)))
        for level in sorted(set(core.values())):
            degree = {vertex: 0 for vertex in core if core[vertex] >= level}
            for (u, v), marks in self._marks.items():
                if u in degree and v in degree:
                    degree[u] += len(marks)
                    degree[v] += len(marks)
            excess = sum(degree.values()) // 2 - len(degree) + 1
            yield {v: d - 1 for v, d in degree.items() if v < len(self.items)}, excess

    def forest_edges(self) -> Iterator[tuple[int, int, list[int]]]:
        for edge, marks in self._marks.items():
            if marks == [True]:
                yield *edge, [end for end in edge if end < len(self.items)]

    def variable_of(self, vertex: int) -> int | None:
        return vertex if vertex < len(self.items) else None

    def _squares(self) -> Iterator[tuple[int, int, int, int]]:
        graph = self._graph
        for corner, around in graph.items():
            ways = defaultdict(list)
            for near in (near for near in around if near > corner):
                for far in (far for far in graph[near] if far > corner and far not in around):
                    ways[far].append(near)
            for far, middles in ways.items():
                yield from (
                    (corner, a, far, b) for a, b in combinations(middles, 2) if b not in graph[a]
                )

    def more_cuts(self) -> Iterator[Cut]:
        """The cycles of length four that have no chord."""
        for square in islice(self._squares(), _SQUARES_PER_EDGE * len(self._marks)):
            if any(
                any(self._marks[min(edge), max(edge)]) for edge in pairwise([*square, square[0]])
            ):
                yield self._cut(square)

    def separate(self, true: Collection[int]) -> tuple[set[Cut], list[int]]:
        deleted, cuts = set(true), set()
        graph = {v: near - deleted for v, near in self._graph.items() if v not in deleted}
        for edge in self._doubles:
            if edge[0] in graph and edge[1] in graph:
                cuts.add(cut := self._cut(edge))
                deleted.add(victim := max(cut.literals, key=lambda vertex: len(graph[vertex])))
                remove(graph, victim)
        peel(graph, list(graph))
        marked = [(u, v) for u in graph for v in graph[u] if u < v and any(self._marks[u, v])]
        if true:  # One cycle through each edge is many more than the repair below meets.
            cuts |= {self._cut(cycle) for u, v in marked if (cycle := shortest_cycle(graph, u, v))}
        for u, v in sorted(marked, key=lambda edge: -len(graph[edge[0]]) - len(graph[edge[1]])):
            while u in graph and v in graph and (cycle := shortest_cycle(graph, u, v)):
                cuts.add(cut := self._cut(cycle))
                deleted.add(victim := max(cut.literals, key=lambda vertex: len(graph[vertex])))
                peel(graph, list(remove(graph, victim)))
        return cuts, sorted(deleted)


def subset_parts(
    u: Array, v: Array, terminal: Array, undeletable: Array
) -> tuple[list[int], list[SubsetCovering]]:
    """The vertices that must go, and the independent parts that remain."""
    fixed = set(undeletable.nonzero()[0].tolist())
    reducer = _Reducer(fixed)
    for edge in zip(u.tolist(), v.tolist(), (terminal[u] | terminal[v]).tolist(), strict=True):
        reducer.join(*edge)
    reducer.run()
    graph = reducer.graph
    simple = nx.Graph((a, b) for a in graph for b in graph[a])
    simple.remove_edges_from([(a, b) for a, b in nx.bridges(simple) if len(graph[a][b]) == 1])
    parts = [part for part in nx.connected_components(simple) if len(part) > 1]
    return sorted(reducer.looped), [SubsetCovering(graph, part, fixed) for part in parts]
