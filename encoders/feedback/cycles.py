"""Finding short cycles in a graph given as sets of neighbours."""

from collections.abc import Mapping

Neighbours = dict[int, set[int]]


def peel(graph: Neighbours, vertices: list[int]) -> None:
    """Remove those of these vertices that are leaves, and all that become leaves then."""
    while vertices:
        vertex = vertices.pop()
        if vertex in graph and len(graph[vertex]) <= 1:
            vertices += remove(graph, vertex)


def remove(graph: Neighbours, vertex: int) -> set[int]:
    neighbours = graph.pop(vertex)
    for other in neighbours:
        graph[other].discard(vertex)
    return neighbours


def shortest_cycle(graph: Mapping[int, set[int]], u: int, v: int) -> list[int] | None:
    """The vertices of a shortest cycle through the edge uv, by a search from both its ends."""
    parents: list[dict[int, int]] = [{u: u}, {v: v}]
    fronts = [[u], [v]]
    while fronts[0] and fronts[1]:
        side = int(sum(len(graph[w]) for w in fronts[1]) < sum(len(graph[w]) for w in fronts[0]))
        own, others, front = parents[side], parents[1 - side], []
        for vertex in fronts[side]:
            for near in graph[vertex]:
                if near in others and {vertex, near} != {u, v}:
                    return _to_root(own, vertex)[::-1] + _to_root(others, near)
                if near not in own and near not in others:
                    own[near] = vertex
                    front.append(near)
        fronts[side] = front
    return None


def _to_root(parents: dict[int, int], vertex: int) -> list[int]:
    path = [vertex]
    while parents[path[-1]] != path[-1]:
        path.append(parents[path[-1]])
    return path
