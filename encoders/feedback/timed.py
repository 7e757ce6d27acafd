"""Timed feedback vertex set as a covering problem.

Each underlying edge has a free variable, "it is gone", which needs an end of each of its links
deleted. Some edge of every cycle is gone.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

import networkx as nx

from encoders.feedback.covering import Cut
from encoders.feedback.cycles import Neighbours, peel, shortest_cycle
from encoders.types import Array

_Edge = tuple[int, int]
_Links = dict[_Edge, list[tuple[int, int]]]


def _edge(u: int, v: int) -> _Edge:
    return (u, v) if u < v else (v, u)


class TimedCovering:
    def __init__(self, links: _Links) -> None:
        self.items = sorted({end for pairs in links.values() for pair in pairs for end in pair})
        number = {item: index for index, item in enumerate(self.items)}
        self._links = {
            edge: [(number[a], number[b]) for a, b in pairs] for edge, pairs in links.items()
        }
        self._gone = {edge: len(self.items) + index for index, edge in enumerate(links)}
        self._degree = Counter(
            end for pairs in self._links.values() for pair in pairs for end in pair
        )
        self.variable_count = len(self.items) + len(links)

    def _cycle_cuts(self, edges: Collection[_Edge]) -> set[Cut]:
        graph: Neighbours = defaultdict(set)
        for u, v in edges:
            graph[u].add(v)
            graph[v].add(u)
        peel(graph, list(graph))
        cycles = (shortest_cycle(graph, u, v) for u, v in edges if u in graph and v in graph)
        return {
            Cut(frozenset(self._gone[_edge(cycle[i - 1], cycle[i])] for i in range(len(cycle))))
            for cycle in cycles
            if cycle
        }

    def first_cuts(self) -> Iterator[Cut]:
        for edge, pairs in self._links.items():
            yield from (Cut(frozenset({~self._gone[edge], *pair})) for pair in pairs)
        yield from self._cycle_cuts(self._links)

    def inequalities(self) -> Iterator[tuple[dict[int, int], int]]:
        """A forest has fewer edges than vertices."""
        vertices = {end for edge in self._links for end in edge}
        yield dict.fromkeys(self._gone.values(), 1), len(self._links) - len(vertices) + 1

    def forest_edges(self) -> Iterator[tuple[int, int, list[int]]]:
        return ((*edge, [gone]) for edge, gone in self._gone.items())

    def variable_of(self, _vertex: int) -> None:
        return None

    def more_cuts(self) -> list[Cut]:
        return []

    def separate(self, true: Collection[int]) -> tuple[set[Cut], list[int]]:
        deleted = {variable for variable in true if variable < len(self.items)}
        left = {
            edge: [p for p in pairs if deleted.isdisjoint(p)] for edge, pairs in self._links.items()
        }
        alive = sorted((edge for edge in left if left[edge]), key=lambda edge: -len(left[edge]))
        forest = nx.utils.UnionFind()
        for u, v in alive:
            for pair in left[u, v] if forest[u] == forest[v] else ():
                if deleted.isdisjoint(pair):
                    deleted.add(max(pair, key=self._degree.__getitem__))
            forest.union(u, v)
        return self._cycle_cuts(alive), sorted(deleted)


def timed_parts(owner: Array, one: Array, other: Array) -> tuple[list[int], list[TimedCovering]]:
    """No appearance is forced; the parts are the 2-edge-connected ones of the underlying graph."""
    links: _Links = defaultdict(list)
    for u, v, a, b in zip(
        *(column.tolist() for column in (owner[one], owner[other], one, other)), strict=True
    ):
        links[_edge(u, v)].append((a, b))
    graph = nx.Graph(list(links))
    graph.remove_edges_from(list(nx.bridges(graph)))
    parts = (graph.edges(part) for part in nx.connected_components(graph) if len(part) > 1)
    return [], [TimedCovering({_edge(*e): links[_edge(*e)] for e in edges}) for edges in parts]
