"""Splitting a graph where one vertex, or none, holds it together."""

import numpy as np

from fpt.core.jit import kernel
from fpt.core.types import Array
from fpt.feedback.graph import Graph


@kernel
def smallest_part(graph: Graph) -> tuple[Array, int]:
    """The vertices of a smallest part that hangs on one cut vertex, and that vertex.

    The vertex is -1 if the part is a whole component. The part is empty if the graph is one block.
    """
    count = len(graph.status)
    entered, low = np.full(count, -1, np.int32), np.empty(count, np.int32)
    order, stack, cursor = np.empty(count, np.int32), np.empty(count, np.int32), graph.first.copy()
    clock, best_start, best_size, best_cut = 0, 0, count, -1
    for root in range(count):
        if entered[root] >= 0:
            continue
        depth, stack[0] = 0, root
        while depth >= 0:
            vertex = stack[depth]
            if entered[vertex] < 0:
                entered[vertex], low[vertex], order[clock] = clock, clock, vertex
                clock += 1
            if cursor[vertex] < graph.first[vertex + 1]:
                near = graph.other[cursor[vertex]]
                cursor[vertex] += 1
                if entered[near] < 0:
                    depth += 1
                    stack[depth] = near
                else:
                    low[vertex] = min(low[vertex], entered[near])
                continue
            depth -= 1
            size, above = clock - entered[vertex], stack[depth] if depth >= 0 else -1
            if above >= 0:
                low[above] = min(low[above], low[vertex])
            # A component is better to split off than the same less the root of the search.
            is_part = above < 0 or low[vertex] >= entered[above]
            whole = above < 0 and best_cut == vertex and best_size == size - 1
            if is_part and (size < best_size or whole):
                best_start, best_size, best_cut = entered[vertex], size, above
    return order[best_start : best_start + best_size * (best_size < count)], best_cut
