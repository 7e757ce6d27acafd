"""The `treewidth` engine, for problems in which every cycle is bad: eliminate vertex after vertex.

A table says, for some vertices, what the eliminated ones cost for each way to keep and connect
them. A way is four bits for each vertex: 0 if it is deleted, and else the number of its tree.
"""

import math
from typing import NamedTuple

import numpy as np

from fpt.core.jit import as_int, inline, kernel, raise_if_stopped, stopped
from fpt.core.types import Array, TooLarge
from fpt.feedback.elimination import elimination_order
from fpt.feedback.graph import FIXED, Bounds, Edges, Graph
from fpt.feedback.reductions import edges_of, reduce

MAX_WAYS = 30_000_000  # In all the tables together.
_ONES = 0x0111111111111111  # A one in each place.


class _Table(NamedTuple):
    scope: list[int]
    ways: Array
    costs: Array
    sources: tuple[tuple["_Table", Array], ...] = ()  # Where each way comes from.
    vertex: int = -1  # The one that was eliminated from its source.


@inline
def _tree(way: int, place: int) -> int:
    return way >> 4 * place & 15


@inline
def _kept(way: int) -> int:
    return (way | way >> 1 | way >> 2 | way >> 3) & _ONES


@inline
def _renumbered(way: int, size: int) -> int:
    """With the trees numbered in order of appearance."""
    numbers = count = result = 0
    for place in range(size):
        tree = _tree(way, place)
        if tree:
            if not _tree(numbers, tree - 1):
                count += 1
                numbers |= count << 4 * (tree - 1)
            result |= _tree(numbers, tree - 1) << 4 * place
    return result


@inline
def _merged(one: int, other: int, size: int) -> int:
    """Both forests together, or -1 if they close a cycle. Each lacks the other's own vertices."""
    firsts = 0  # For each of the other's trees, its first place plus one.
    for place in range(size):
        tree = _tree(other, place)
        if not tree:
            continue
        first = _tree(firsts, tree - 1) - 1
        if first < 0:
            firsts |= (place + 1) << 4 * (tree - 1)
        own, theirs = _tree(one, place), _tree(one, first) if first >= 0 else 0
        if not own:
            while not theirs or (first < 0 and _kept(one ^ theirs * _ONES) != _ONES):
                theirs += 1
            one |= theirs << 4 * place
        elif own == theirs:
            return -1
        elif theirs:
            one ^= (_kept(one ^ own * _ONES) ^ _ONES) * (own ^ theirs)
    return _renumbered(one, size)


@inline
def _is_finer(one: int, other: int, size: int) -> bool:
    """Whether the first way connects nothing that the second does not."""
    images = 0
    for place in range(size):
        tree = _tree(one, place)
        if tree:
            if not _tree(images, tree - 1):
                images |= _tree(other, place) << 4 * (tree - 1)
            elif _tree(images, tree - 1) != _tree(other, place):
                return False
    return True


@kernel
def _pairs(ones: Array, others: Array, starts: Array, ends: Array, size: int, stop: Array) -> Array:
    """Rows of a way and its two sources, for each first way with its range of the others."""
    rows, count = np.empty(((ends - starts).sum(), 3), np.int64), 0
    for one in range(len(ones)):
        for other in range(starts[one], starts[one] if stopped(stop) else ends[one]):
            way = _merged(ones[one], others[other], size)
            rows[count, 0], rows[count, 1], rows[count, 2] = way, one, other
            count += way >= 0
    return rows[:count]


@kernel
def _undominated(ways: Array, order: Array, size: int, stop: Array) -> Array:
    """In order of the kept vertices and then of cost, those that no earlier way is finer than."""
    chosen, count, first = np.empty(len(order), np.int64), 0, 0
    for index in order:
        if stopped(stop):
            break
        if count and _kept(ways[index]) != _kept(ways[chosen[count - 1]]):
            first = count
        rival = first
        while rival < count and not _is_finer(ways[chosen[rival]], ways[index], size):
            rival += 1
        chosen[count] = index
        count += rival == count
    return chosen[:count]


@kernel
def _moved(ways: Array, places: Array, size: int) -> tuple[Array, Array]:
    """With the vertex in place i at `places[i]`, or dropped if that is -1; and who is kept."""
    moved, kept = np.zeros_like(ways), np.empty_like(ways)
    for index, way in enumerate(ways):
        for place, new in enumerate(places):
            moved[index] |= _tree(way, place) << 4 * new if new >= 0 else 0
        moved[index] = _renumbered(moved[index], as_int(size))
        kept[index] = _kept(moved[index])
    return moved, kept


def _over(table: _Table, scope: list[int]) -> tuple[Array, Array]:
    places = np.array([scope.index(v) if v in scope else -1 for v in table.scope], np.int64)
    return _moved(table.ways, places, len(scope))


def _best_of(table: _Table, stop: Array) -> _Table:
    ways, kept = _over(table, table.scope)
    # A finer way has larger numbers, so it comes first among those of one cost.
    order = np.lexsort((-ways, table.costs, kept))
    best = _undominated(ways, order, len(table.scope), stop)
    raise_if_stopped(stop)
    sources = tuple((source, rows[best].astype(np.int32)) for source, rows in table.sources)
    return table._replace(ways=ways[best], costs=table.costs[best], sources=sources)


def _joined(one: _Table, other: _Table, stop: Array) -> _Table:
    scope = sorted({*one.scope, *other.scope})
    shared = sum(
        1 << 4 * place for place, v in enumerate(scope) if v in one.scope and v in other.scope
    )
    (ones, keys), (others, theirs) = _over(one, scope), _over(other, scope)
    order = np.argsort(theirs & shared, kind="stable")
    starts, ends = (
        np.searchsorted((theirs & shared)[order], keys & shared, side) for side in ("left", "right")
    )
    if (ends - starts).sum() > MAX_WAYS:
        raise TooLarge(f"a table has more than {MAX_WAYS:,} ways")
    ways, left, right = _pairs(ones, others[order], starts, ends, len(scope), stop).T
    costs = one.costs[left] + other.costs[order[right]]
    return _best_of(_Table(scope, ways.copy(), costs, ((one, left), (other, order[right]))), stop)


def _eliminated(table: _Table, vertex: int, is_fixed: bool, stop: Array) -> _Table:
    scope, is_gone = [v for v in table.scope if v != vertex], _over(table, [vertex])[0] == 0
    rows = np.flatnonzero(~(is_gone & is_fixed))
    ways, costs = _over(table, scope)[0][rows], (table.costs + is_gone)[rows]
    return _best_of(_Table(scope, ways, costs, ((table, rows),), vertex), stop)


def _deleted(finished: list[_Table]) -> list[int]:
    members, pending = [], [(table, 0) for table in finished]
    while pending:
        table, row = pending.pop()
        for source, rows in table.sources:
            pending.append((source, rows[row]))
            if (
                table.vertex >= 0
                and not source.ways[rows[row]] >> 4 * source.scope.index(table.vertex) & 15
            ):
                members.append(table.vertex)
    return members


def _minimum(graph: Graph, stop: Array) -> list[int]:
    """For a reduced graph, which is feasible. Raises `TooLarge`."""
    order = elimination_order(graph, stop).vertices
    rank, buckets = np.argsort(order).tolist(), [list[_Table]() for _ in order]
    pairs, counts = np.unique(np.column_stack(edges_of(graph)[:2]), axis=0, return_counts=True)
    for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True):
        ways = np.array([0x00, 0x01, 0x10, 0x11][: 4 if count == 1 else 3])
        buckets[min(rank[v] for v in pair)].append(_Table(pair, ways, np.zeros_like(ways)))
    finished, stored = list[_Table](), 0
    for vertex, bucket in zip(order, buckets, strict=True):
        table, *others = sorted(bucket, key=lambda each: -len(each.scope))
        while others:  # The one that widens the table least comes next.
            other = min(
                others, key=lambda each: (len(set(each.scope) - set(table.scope)), len(each.ways))
            )
            others = [each for each in others if each is not other]
            table = _joined(table, other, stop)
            if (stored := stored + len(table.ways)) > MAX_WAYS:
                raise TooLarge(f"the tables have more than {MAX_WAYS:,} ways")
        table = _eliminated(table, vertex, graph.status[vertex] == FIXED, stop)
        (buckets[min(rank[v] for v in table.scope)] if table.scope else finished).append(table)
    return graph.name[_deleted(finished)].tolist()


def solve(edges: Edges, stop: Array) -> Bounds:
    if (node := reduce(edges, stop)) is None:
        return Bounds(None, math.inf)
    if len(node.graph.status) and not edges.all_bad:
        raise TooLarge(
            "it needs every cycle to count: a terminal on each edge, or one stamp on each"
        )
    members = node.taken + (_minimum(node.graph, stop) if len(node.graph.status) else [])
    return Bounds(members, len(members))
