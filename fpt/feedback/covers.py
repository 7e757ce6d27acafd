"""Iwata's cycle-cover reduction, for any group.

If a vertex s stays, some optimum deletes every vertex that a half-integral optimum of the LP rooted
at s deletes whole. So s may be joined to each of those by a double edge, and its edges into what
they alone cut off may go. That takes the degree of a hub down to what it needs.
"""

import numpy as np

from fpt.core.jit import as_int, kernel, raise_if_stopped
from fpt.core.types import Array
from fpt.feedback.graph import FIXED, FREE, Edges, Graph
from fpt.feedback.problems import Kernel, SubsetProblem
from fpt.feedback.reductions import Reduced, edges_of, reduce
from fpt.feedback.relaxation import solve_lp

_PATIENCE = 40  # So many vertices in a row may be tried in vain.
_WORTH_PUSHING = 24  # Each half costs another LP, so only few are pushed outwards.
_MOST_WORK = 3 * 10**9  # An LP takes about a pass over the edges for each edge of its root.
_WIDEST = 400  # The LP is not followed past twice this value.


@kernel
def _rounded(graph: Graph, root: int, weight: Array) -> tuple[Array, Array]:
    """The halves of the solution round the region of weight zero, and that region's parts.

    A vertex next to the region gets two halves if it is met with two labels. Each part is named by
    its first vertex, and holds the root's neighbours that are joined without it.
    """
    count = len(graph.status)
    halves, part = np.zeros(count, np.int8), np.full(count, -1)
    product, stack = np.zeros(count, np.uint64), np.empty(count + 1, np.int64)
    part[root] = root
    for start in range(graph.first[root], graph.first[root + 1]):
        size, vertex, slots = 0, as_int(root), (as_int(start), as_int(start + 1))
        while True:
            for slot in range(slots[0], slots[1]):
                near, label = graph.other[slot], product[vertex] ^ graph.label[slot]
                if part[near] >= 0 or halves[near]:
                    # A region that is not balanced gives a cost that no LP has.
                    halves[near] = 2 if product[near] != label and halves[near] else halves[near]
                    if product[near] != label and not halves[near]:
                        return np.full(count, 2, np.int8), part
                elif weight[near] > 1e-6:
                    halves[near], product[near] = 1, label
                else:
                    part[near], product[near] = graph.other[start], label
                    stack[size], size = near, size + 1
            if not size:
                break
            size -= 1
            vertex = stack[size]
            slots = as_int(graph.first[vertex]), as_int(graph.first[vertex + 1])
    return halves, part


def _farthest_cover(graph: Graph, root: int, stop: Array) -> tuple[Array, Array] | None:
    """An optimum whose region cannot grow. None if it could not make the root's degree smaller."""
    status, degree = graph.status.copy(), int(graph.first[root + 1] - graph.first[root])
    status[root] = FIXED

    def solved(ceiling: int) -> tuple[int, tuple[Array, Array] | None]:
        value, is_exact = solve_lp(
            graph, status, root, ceiling, weight := np.zeros(len(status)), stop
        )
        raise_if_stopped(stop)
        cover = _rounded(graph, root, weight) if is_exact else None
        return value, cover if cover and cover[0].sum(dtype=np.int64) == value else None

    value, cover = solved(min(degree, _WIDEST))
    needed = np.zeros(len(status), np.bool_)
    while (
        cover
        and value <= _WORTH_PUSHING
        and len(halved := np.flatnonzero((cover[0] == 1) & ~needed))
    ):
        status[cover[1] >= 0] = status[halved[0]] = FIXED
        if (farther := solved(value + 1))[0] == value and farther[1]:
            cover = farther[1]
        else:
            status[halved[0]], needed[halved[0]] = FREE, True
    return cover if value < degree else None


def _rewired(
    graph: Graph, root: int, halves: Array, part: Array, draw: np.random.Generator
) -> Edges | None:
    """None unless that leaves fewer edges."""
    u, v, label = edges_of(graph)
    whole = np.flatnonzero(halves == 2).astype(np.int32)
    leaky = np.r_[part[u[halves[v] == 1]], part[v[halves[u] == 1]]]
    is_cut_off = (halves == 2) | ((part >= 0) & ~np.isin(part, leaky))
    kept = ~(((u == root) & is_cut_off[v]) | ((v == root) & is_cut_off[u]))
    if kept.sum() + 2 * len(whole) >= len(kept):
        return None
    twice, fresh = whole.repeat(2), draw.integers(1, 2**64, 2 * len(whole), np.uint64)
    return Edges(
        np.r_[u[kept], np.full_like(twice, root)],
        np.r_[v[kept], twice],
        np.r_[label[kept], fresh],
        graph.status,
        False,
    )


def kernelised(node: Reduced, seed: int, stop: Array) -> Reduced:
    """Try the busiest vertices first, for as long as that pays."""
    draw, tried, failures = np.random.default_rng([seed, 1]), set[int](), 0
    work_left = _MOST_WORK
    while failures < _PATIENCE and work_left > 0:
        graph = node.graph
        degree = np.diff(graph.first) * (graph.status == FREE) * ~np.isin(graph.name, list(tried))
        if not degree.any():
            break
        tried.add(int(graph.name[root := int(degree.argmax())]))
        work_left -= min(int(degree[root]), _WIDEST) * len(graph.other)
        cover, failures = _farthest_cover(graph, root, stop), failures + 1
        if cover and (edges := _rewired(graph, root, *cover, draw)):
            smaller = reduce(edges, stop, graph.name)
            assert smaller is not None
            node, failures = Reduced(smaller.graph, node.taken + smaller.taken), 0
    return node


def plain_kernel(edges: Edges, seed: int, stop: Array) -> Kernel | None:
    """What the reductions leave. None unless every cycle is bad, and there is a solution."""
    if not edges.all_bad or (node := reduce(edges, stop)) is None:
        return None
    graph, taken = kernelised(node, seed, stop)
    u, v, _ = edges_of(graph)
    everyone = np.ones(len(graph.status), np.bool_)
    return Kernel(SubsetProblem(u, v, everyone, graph.status == FIXED), graph.name, taken)
