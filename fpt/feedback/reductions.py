"""Rules that shrink a group-labelled graph and keep its optimum."""

from typing import NamedTuple

import numpy as np

from fpt.core.jit import as_int, kernel, raise_if_stopped, stopped
from fpt.core.types import Array
from fpt.feedback.graph import FIXED, FREE, GONE, TAKEN, Edges, Graph, find_with_label


class Reduced(NamedTuple):
    graph: Graph
    taken: list[int]  # Names that the rules put in the solution.


class _Slots(NamedTuple):
    """Adjacency lists that can be edited. A removed slot has `other` -1."""

    first: Array
    other: Array
    label: Array
    twin: Array
    degree: Array


@kernel
def _contract(u: Array, v: Array, label: Array, status: Array, root: int) -> int:
    """Merge adjacent fixed vertices and settle loops. Returns how many edges stay, at the front.

    These are the paper's two rules: a bad cycle of fixed vertices ends everything (-1), and
    otherwise they merge, so that a common neighbour gets a double edge and must go.
    """
    parent, offset = np.arange(len(status)), np.zeros(len(status), np.uint64)
    for edge in range(len(u)):
        if status[u[edge]] == FIXED and status[v[edge]] == FIXED:
            one, one_label = find_with_label(parent, offset, as_int(u[edge]))
            other, other_label = find_with_label(parent, offset, as_int(v[edge]))
            if one != other:
                one, other = (other, one) if one == root else (one, other)
                parent[one], offset[one] = other, one_label ^ other_label ^ label[edge]
            elif one_label ^ other_label ^ label[edge]:
                return -1
        elif u[edge] == v[edge] and label[edge] and status[u[edge]] == FREE:
            status[u[edge]] = TAKEN
    count = 0
    for edge in range(len(u)):
        one, one_label = find_with_label(parent, offset, as_int(u[edge]))
        other, other_label = find_with_label(parent, offset, as_int(v[edge]))
        if one != other and status[one] < GONE and status[other] < GONE:
            u[count], v[count], label[count] = one, other, one_label ^ other_label ^ label[edge]
            count += 1
    return count


@kernel
def make_slots(u: Array, v: Array, label: Array, count: int) -> _Slots:
    degree, first = np.zeros(count, np.int32), np.zeros(count + 1, np.int32)
    for edge in range(len(u)):
        degree[u[edge]] += 1
        degree[v[edge]] += 1
    for vertex in range(count):
        first[vertex + 1] = first[vertex] + degree[vertex]
    free = first.copy()
    other, twin = np.empty(2 * len(u), np.int32), np.empty(2 * len(u), np.int32)
    labels = np.empty(2 * len(u), np.uint64)
    for edge in range(len(u)):
        here = free[u[edge]]
        free[u[edge]] += 1
        there = free[v[edge]]
        free[v[edge]] += 1
        other[here], other[there], twin[here], twin[there] = v[edge], u[edge], there, here
        labels[here] = labels[there] = label[edge]
    return _Slots(first, other, labels, twin, degree)


@kernel
def _cut(other: Array, twin: Array, degree: Array, slot: int) -> None:
    degree[other[slot]] -= 1
    degree[other[twin[slot]]] -= 1
    other[slot] = other[twin[slot]] = -1


@kernel
def _parallel_edge_rules(slots: _Slots, status: Array) -> bool:
    """Two labels between a pair say that one of them goes; further edges say nothing more.

    Then u goes if it is paired like that with a v that is fixed, or that has at most one edge
    to a vertex which u is not paired with: keeping v is never worse than keeping u.
    """
    first, other, label, twin, degree = slots
    seen_from, paired_with = np.full(len(status), -1, np.int32), np.full(len(status), -1, np.int32)
    seen_label, partners = np.empty(len(status), np.uint64), np.empty(len(status), np.int32)
    changed = False
    for vertex in range(len(status)):
        pairs = 0
        for slot in range(first[vertex], first[vertex + 1]):
            near = other[slot]
            if near < 0:
                continue
            if seen_from[near] != vertex:
                seen_from[near], seen_label[near] = vertex, label[slot]
            elif paired_with[near] == vertex or seen_label[near] == label[slot]:
                _cut(other, twin, degree, slot)
                changed = True
            else:
                paired_with[near], partners[pairs] = vertex, near
                pairs += 1
        for partner in partners[: pairs if status[vertex] == FREE else 0]:
            loose = 0
            for slot in range(first[partner], first[partner + 1] if status[partner] == FREE else 0):
                loose += (
                    other[slot] >= 0
                    and other[slot] != vertex
                    and paired_with[other[slot]] != vertex
                )
                if loose > 1:
                    break
            if loose <= 1:
                status[vertex], changed = TAKEN, True
                for slot in range(first[vertex], first[vertex + 1]):
                    if other[slot] >= 0:
                        _cut(other, twin, degree, slot)
                break
    return changed


@kernel
def _low_degree_rules(slots: _Slots, status: Array, root: int) -> bool:
    """Remove leaves, and bypass a vertex of degree two unless it is the root or only it can go."""
    first, other, label, twin, degree = slots
    changed = False
    for start in range(len(status)):
        vertex = start
        while status[vertex] < GONE and degree[vertex] <= 2:
            one = two = -1
            for slot in range(first[vertex], first[vertex + 1]):
                if other[slot] >= 0:
                    one, two = slot, one
            if two >= 0:
                left, right = other[one], other[two]
                between_fixed = status[left] == FIXED and status[right] == FIXED
                if vertex in (as_int(left), root) or (status[vertex] == FREE and between_fixed):
                    break
                other[twin[one]], other[twin[two]] = right, left
                label[twin[one]] = label[twin[two]] = label[one] ^ label[two]
                twin[twin[one]], twin[twin[two]] = twin[two], twin[one]
                other[one] = other[two] = -1
            status[vertex], changed = GONE, changed or one >= 0
            if one >= 0 and two < 0:
                vertex = other[one]
                _cut(other, twin, degree, one)
    return changed


@kernel
def _reduce(
    u: Array, v: Array, label: Array, status: Array, name: Array, root: int, stop: Array
) -> tuple[Graph, Array, bool]:
    count, changed = len(u), True
    while changed and not stopped(stop):
        count = _contract(u[:count], v[:count], label[:count], status, root)
        if count < 0:
            break
        slots = make_slots(u[:count], v[:count], label[:count], len(status))
        changed = _parallel_edge_rules(slots, status) | _low_degree_rules(slots, status, root)
        count = 0
        for vertex in range(len(status)):
            for slot in range(slots.first[vertex], slots.first[vertex + 1]):
                if slots.other[slot] >= 0 and slot < slots.twin[slot]:
                    u[count], v[count], label[count] = vertex, slots.other[slot], slots.label[slot]
                    count += 1
    # After a stop, edges may still end in removed vertices.
    feasible, count = count >= 0, 0 if changed else count
    number, taken = np.empty(len(status), np.int32), np.empty(len(status), np.int32)
    names, size, taken_count = np.empty(len(status), np.int32), 0, 0
    has_root = root >= 0 and status[root] == FIXED
    for vertex in range(len(status)):
        if status[vertex] == TAKEN:
            taken[taken_count] = name[vertex]
            taken_count += 1
        elif status[vertex] < GONE:
            number[vertex], names[size], status[size] = size, name[vertex], status[vertex]
            size += 1
    for edge in range(count):
        u[edge], v[edge] = number[u[edge]], number[v[edge]]
    slots = make_slots(u[:count], v[:count], label[:count], size)
    root = as_int(number[root]) if has_root else -1
    graph = Graph(slots.first, slots.other, slots.label, status[:size], names[:size], root)
    return graph, taken[:taken_count], feasible


@kernel
def _reduce_again(graph: Graph, status: Array, stop: Array) -> tuple[Graph, Array, bool]:
    size = len(graph.other) // 2
    u, v, label = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.uint64)
    count = 0
    for vertex in range(len(status)):
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            if vertex < graph.other[slot]:
                u[count], v[count], label[count] = vertex, graph.other[slot], graph.label[slot]
                count += 1
    return _reduce(u, v, label, status, graph.name, graph.root, stop)


def _finish(graph: Graph, taken: Array, feasible: bool, stop: Array) -> Reduced | None:
    raise_if_stopped(stop)
    return Reduced(graph, taken.tolist()) if feasible else None


def reduce(edges: Edges, stop: Array, names: Array | None = None) -> Reduced | None:
    """Apply the rules until none fits. None means that the problem is infeasible."""
    names = np.arange(len(edges.status), dtype=np.int32) if names is None else names
    u, v, label, status = (array.copy() for array in edges[:4])
    return _finish(*_reduce(u, v, label, status, names, -1, stop), stop)


def reduce_again(graph: Graph, status: Array, stop: Array) -> Reduced | None:
    """Reduce a graph whose vertices have a new status. The array is used up."""
    return _finish(*_reduce_again(graph, status, stop), stop)


def reduce_with(graph: Graph, vertices: Array | int, status: int, stop: Array) -> Reduced | None:
    """Give these vertices a new status and reduce."""
    changed = graph.status.copy()
    changed[vertices] = status
    return reduce_again(graph, changed, stop)


def edges_of(graph: Graph) -> tuple[Array, Array, Array]:
    """Each edge once, with its label."""
    u = np.repeat(np.arange(len(graph.status), dtype=np.int32), np.diff(graph.first))
    once = u < graph.other
    return u[once], graph.other[once], graph.label[once]


def as_graph(edges: Edges) -> Graph:
    """The problem with no rule applied."""
    count = len(edges.status)
    slots = make_slots(edges.u, edges.v, edges.label, count)
    return Graph(
        slots.first, slots.other, slots.label, edges.status, np.arange(count, dtype=np.int32)
    )
