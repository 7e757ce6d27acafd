"""Timed feedback vertex set."""

from typing import NamedTuple

import numpy as np

from fpt.core.jit import kernel
from fpt.core.types import Array, TooLarge
from fpt.core.underlying import spanning_forest
from fpt.feedback import approximation, branching, subset, treewidth
from fpt.feedback.covers import plain_kernel
from fpt.feedback.graph import Bounds, Edges, Report, make_edges
from fpt.feedback.problems import Kernel, SubsetProblem, TimedProblem
from fpt.feedback.reductions import as_graph
from fpt.feedback.upper import keep_greedily

MAX_CONSTRUCTION = 5_000_000
"""The most edges in the paper's construction, which has a clique for each vertex."""


class _UnderlyingEdges(NamedTuple):
    u: Array
    v: Array
    of_link: Array
    vertex_count: int

    def heaviest_forest(self, weight: Array) -> Array:
        order = np.argsort(-weight, kind="stable")
        chosen = np.empty(len(order), np.bool_)
        chosen[order] = spanning_forest(self.u[order], self.v[order], self.vertex_count)
        return chosen


def _underlying_edges(problem: TimedProblem) -> _UnderlyingEdges:
    count = int(problem.owner.max(initial=0)) + 1
    u, v = problem.owner[problem.one].astype(np.int64), problem.owner[problem.other]
    keys, of_link = np.unique(np.minimum(u, v) * count + np.maximum(u, v), return_inverse=True)
    return _UnderlyingEdges(
        (keys // count).astype(np.int32), (keys % count).astype(np.int32), of_link, count
    )


def _labelled(problem: TimedProblem, edges: _UnderlyingEdges, seed: int) -> Edges:
    """A vertex's appearances hang on an undeletable hub, and an edge's links share a generator."""
    count = len(problem.owner)
    return make_edges(
        np.r_[problem.one, np.arange(count)],
        np.r_[problem.other, count + problem.owner],
        np.r_[edges.of_link, np.full(count, -1)],
        np.arange(count + edges.vertex_count) >= count,
        len(edges.u) == len(edges.of_link),
        seed,
    )


@kernel
def _greedy_matching(one: Array, other: Array, order: Array, count: int) -> Array:
    used, matched = np.zeros(count, np.bool_), np.zeros(len(one), np.bool_)
    for link in order:
        if not used[one[link]] and not used[other[link]]:
            used[one[link]] = used[other[link]] = matched[link] = True
    return matched


def _forest_bounds(problem: TimedProblem, edges: _UnderlyingEdges, labelled: Edges) -> Bounds:
    """Bounds for edges with many stamps, from the forest of edges that may stay.

    Links that share no appearance each cost a deletion, unless their edge is in that forest.
    """
    count = len(problem.owner)
    in_forest = edges.heaviest_forest(np.bincount(edges.of_link))[edges.of_link]
    ends = np.r_[problem.one, problem.other]
    conflicts = np.bincount(ends[np.tile(~in_forest, 2)], minlength=len(labelled.status))
    order = np.lexsort((conflicts[problem.one] + conflicts[problem.other], in_forest))
    matched = _greedy_matching(problem.one, problem.other, order, count)
    weight = np.bincount(edges.of_link[matched], minlength=len(edges.u))
    lower = int(weight[~edges.heaviest_forest(weight)].sum())
    kept = keep_greedily(as_graph(labelled), np.argsort(conflicts, kind="stable").astype(np.int32))
    return Bounds(np.flatnonzero(~kept).tolist(), lower)


def _better(one: Bounds, other: Bounds) -> Bounds:
    assert one.members is not None
    assert other.members is not None
    return Bounds(min(one.members, other.members, key=len), max(one.lower, other.lower))


def approximate(
    problem: TimedProblem, seed: int, stop: Array, report: Report, most: int = 500
) -> Bounds:
    edges = _underlying_edges(problem)
    labelled = _labelled(problem, edges, seed)
    report(first := _forest_bounds(problem, edges, labelled))
    return _better(first, approximation.approximate(labelled, seed, stop, report, most))


def solve(
    problem: TimedProblem, seed: int, stop: Array, report: Report, known: Array | None = None
) -> Bounds:
    start = approximate(problem, seed, stop, report)
    return branching.solve(
        _labelled(problem, _underlying_edges(problem), seed), start, seed, stop, report, known
    )


def small_feedback_set(problem: TimedProblem, limit: int, stop: Array) -> list[int]:
    """A set of at most `limit` appearances. Raises `TooLarge` as soon as a bound rules that out."""

    def check(bounds: Bounds) -> None:
        if bounds.lower > limit:
            raise TooLarge(
                f"the timed feedback vertex number is at least {bounds.lower:,}; "
                f"the limit is {limit}"
            )

    check(found := approximate(problem, 0, stop, check))
    if len(found.members or ()) > limit:
        check(found := solve(problem, 0, stop, check))
    return found.members or []


def paper_construction(problem: TimedProblem) -> SubsetProblem:
    """The paper's SFVS-UV instance. Its optimum is only an upper bound on the timed one.

    The appearances keep their numbers, and those of one vertex form a clique. Each underlying
    edge becomes three undeletable vertices in a row, of which the middle one is a terminal.
    """
    edges, count = _underlying_edges(problem), len(problem.owner)
    sizes = np.bincount(problem.owner)
    if (size := int((sizes * (sizes - 1) // 2).sum()) + 4 * len(problem.one)) > MAX_CONSTRUCTION:
        raise TooLarge(f"the construction has {size:,} edges; the limit is {MAX_CONSTRUCTION:,}")
    groups = np.split(np.argsort(problem.owner, kind="stable"), np.cumsum(sizes)[:-1])
    parts = [group[np.array(np.triu_indices(len(group), 1))] for group in groups if len(group) > 1]
    middle = count + 3 * np.arange(len(edges.u)) + 1
    parts += [np.array([middle, middle - 1]), np.array([middle, middle + 1])]
    for ends in (problem.one, problem.other):
        side = np.where(problem.owner[ends] == edges.u[edges.of_link], -1, 1)
        parts.append(np.unique([ends, middle[edges.of_link] + side], axis=1))
    u, v = np.concatenate(parts, axis=1)
    vertices = np.arange(count + 3 * len(middle))
    return SubsetProblem(u, v, np.isin(vertices, middle), vertices >= count)


def solve_by_construction(problem: TimedProblem, seed: int, stop: Array, report: Report) -> Bounds:
    """The construction's lower bounds count only if each edge has one stamp."""
    constructed, edges = paper_construction(problem), _underlying_edges(problem)
    if len(edges.u) == len(edges.of_link):
        return subset.solve(constructed, seed, stop, report)
    lower = approximate(problem, seed, stop, lambda _: None).lower
    found = subset.solve(
        constructed, seed, stop, lambda bounds: report(bounds._replace(lower=lower))
    )
    return found._replace(lower=lower)


def solve_by_treewidth(problem: TimedProblem, seed: int, stop: Array, _report: Report) -> Bounds:
    return treewidth.solve(_labelled(problem, _underlying_edges(problem), seed), stop)


def solve_by_rounding(problem: TimedProblem, seed: int, stop: Array, report: Report) -> Bounds:
    """The LP's bound, and so the factor, carry over only if each edge has one stamp."""
    found, edges = (
        subset.solve_by_rounding(paper_construction(problem), seed, stop, report),
        _underlying_edges(problem),
    )
    if len(edges.u) == len(edges.of_link):
        return found
    return found._replace(
        lower=_forest_bounds(problem, edges, _labelled(problem, edges, seed)).lower
    )


def kernel_of(problem: TimedProblem, seed: int, stop: Array) -> Kernel | None:
    return plain_kernel(_labelled(problem, _underlying_edges(problem), seed), seed, stop)
