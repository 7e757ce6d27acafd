"""The underlying graph as junctions and the connecting paths between them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import kernel
from fpt.core.timetable import Timetable
from fpt.core.types import Array
from fpt.core.underlying import Underlying, underlying


class Link(NamedTuple):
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


def find_links(
    instance: Instance, graph: Underlying, table: Timetable, feedback: Array
) -> dict[int, list[Link]]:
    junction = graph.degree > 2
    junction[feedback] = junction[instance.source] = junction[instance.target] = True
    links = defaultdict(list)
    scratch = np.empty(instance.vertex_count + 1, np.int64)
    for place in np.flatnonzero(junction[graph.near]).tolist():
        vertices = scratch[: _connecting_path(graph, junction, place, scratch)].copy()
        links[int(vertices[0])].append(Link(int(vertices[-1]), vertices[1:], table.steps(vertices)))
    return links


def reduced_graph(instance: Instance) -> Underlying:
    """The underlying graph after the low-degree rule."""
    graph = underlying(instance)
    remains = _low_degree_rule(graph, instance.source, instance.target)
    return graph.keeping(remains[graph.near] & remains[graph.far])
