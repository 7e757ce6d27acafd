"""LP-branching for group feedback vertex set, in O*(4^k) time (Iwata, Wahlström, Yoshida).

The kept vertices grow as one connected set, which the reductions merge into the root. A neighbour
of the root is kept if that leaves the LP as it is, and deleted if that lowers it by 1. Otherwise
both branches lower the measure: 2k less twice the root's LP, or 2k - 1 while there is no root.

Nothing else raises the measure. The root is given up only as a leaf, whose LP is at most a half, or
with a part that is paid for. Such a part has at most half the vertices, and is solved twice with a
measure that is larger by a constant at most, which costs a polynomial factor.
"""

from collections.abc import Callable, Generator
from contextlib import suppress
from hashlib import blake2b
from typing import Any

import numpy as np

from fpt.core.jit import kernel, raise_if_stopped
from fpt.core.types import UNLIMITED, Array
from fpt.feedback.approximation import best_bound
from fpt.feedback.blocks import smallest_part
from fpt.feedback.covers import kernelised
from fpt.feedback.graph import FIXED, GONE, TAKEN, Bounds, Edges, Graph, Report
from fpt.feedback.lagrangian import priced_bound
from fpt.feedback.lower import by_degree, lower_bound
from fpt.feedback.reductions import Reduced, reduce, reduce_again, reduce_with
from fpt.feedback.relaxation import twice_lp
from fpt.feedback.upper import good_solution, keep_greedily

Solution = list[int] | None
# A step of the search yields the steps that it needs and is sent their solutions. Python's own
# stack would not hold the depth.
Step = Generator[Any, Any, Any]

_WORTH_PRICING = 16
_SMALL_PART = 40  # Solving it takes constant time, whatever its budget.
_REMEMBERED_PARTS = 500_000


class _Overtaken(Exception):
    """Someone else has a better set."""


def _run(step: Step, is_overtaken: Callable[[], bool] = bool) -> Any:
    stack, value = [step], None
    while stack:
        if is_overtaken():
            raise _Overtaken
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as finished:
            stack.pop()
            value = finished.value
    return value


@kernel
def _choose(graph: Graph) -> tuple[int, int]:
    """The root and its neighbour of highest degree. With no fixed vertex, -1 and the busiest."""
    count = len(graph.status)
    score, seen_from = np.zeros(count), np.full(count, -1)
    root = -1
    for vertex in range(count):
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            near = graph.other[slot]
            # Deleting it helps more where an edge is double or a neighbour is about to reduce.
            score[vertex] += (
                1
                + (seen_from[near] == vertex)
                + 0.5 * (graph.first[near + 1] - graph.first[near] <= 4)
            )
            seen_from[near] = vertex
        if graph.status[vertex] == FIXED and (root < 0 or score[vertex] > score[root]):
            root = vertex
    root = graph.root if graph.root >= 0 else root
    if root < 0:
        return root, int(score.argmax())
    best = graph.other[graph.first[root]]
    for slot in range(graph.first[root], graph.first[root + 1]):
        if score[graph.other[slot]] > score[best]:
            best = graph.other[slot]
    return root, best


class _Search:
    def __init__(self, all_bad: bool, seed: int, stop: Array) -> None:
        self.all_bad, self.seed, self.stop = all_bad, seed, stop
        self.parts: dict[bytes, tuple[list[int], int]] = {}  # A solution and a lower bound.

    def bound(self, node: Reduced | None, below: int) -> int:
        if node is None:
            return UNLIMITED
        taken = len(node.taken)
        return taken + lower_bound(node.graph, self.all_bad, below - taken, self.stop)

    def heuristic(self, graph: Graph, thoroughness: int) -> list[int]:
        return good_solution(graph, self.all_bad, thoroughness, self.seed, self.stop)

    def optimum(self, node: Reduced | None, below: int) -> Step:
        """A minimum solution of a part, if it is smaller than `below`."""
        if node is None:
            return None
        graph, below = node.graph, below - len(node.taken)
        # The same part comes loose under many different choices elsewhere.
        shape = (
            graph.name,
            graph.status,
            graph.first,
            graph.other,
            np.array(graph.root),
            *([] if self.all_bad else [graph.label]),
        )
        key = blake2b(b"".join(array.tobytes() for array in shape), digest_size=24).digest()
        if key not in self.parts:
            if len(self.parts) > _REMEMBERED_PARTS:
                self.parts.clear()
            size = len(graph.status)
            guess = self.heuristic(graph, size if size > 30 else 0)
            self.parts[key] = guess, self.bound(Reduced(graph, []), len(guess))
        best, lower = self.parts[key]
        if lower < (wanted := min(below, len(best))):
            better = yield self.improve(Reduced(graph, []), wanted)
            best, lower = (best, wanted) if better is None else (better, len(better))
            self.parts[key] = best, lower
        return node.taken + best if len(best) < below else None

    def _room(self, graph: Graph, part: Array, outside: Array, below: int) -> int:
        """What a part may cost, given a bound on what is outside it."""
        rest = reduce_with(graph, ~outside, GONE, self.stop)
        bound = self.bound(rest, below)
        if rest and rest.graph.root >= 0 and len(part) > _SMALL_PART:
            block = rest.graph
            lp = twice_lp(block, block.status, block.root, 2 * below, self.stop)[0]
            bound = max(bound, len(rest.taken) + (lp + 1) // 2)
        return below - bound

    def detach_parts(self, node: Reduced, below: int) -> Step:
        """Solve the parts that hang on a cut vertex, until one block is left."""
        while len((split := smallest_part(node.graph))[0]):
            (part, cut), graph = split, node.graph
            outside = np.ones(len(graph.status), np.bool_)
            outside[part] = False
            is_fixed = cut >= 0 and graph.status[cut] == FIXED
            inner = outer = graph
            if is_fixed and graph.root >= 0:  # The side without the root grows the cut vertex.
                sides = graph, graph._replace(root=cut)
                outer, inner = sides if outside[graph.root] else sides[::-1]
            beyond = outside.copy()
            beyond[cut] &= cut < 0 or is_fixed
            room, status = (
                self._room(outer, part, beyond, below - len(node.taken)),
                graph.status.copy(),
            )
            status[outside] = GONE
            if is_fixed:
                status[cut] = FIXED
            solution = yield self.optimum(reduce_again(inner, status.copy(), self.stop), room)
            if solution is None:
                return None
            if cut >= 0 and not is_fixed:
                # Deleting the cut vertex costs one more, and helps the rest too. So it stays
                # only if the part has as small a solution with it.
                status[cut] = FIXED
                keeping = yield self.optimum(
                    reduce_again(inner, status, self.stop), len(solution) + 1
                )
                if keeping is None:
                    part, keeping = np.append(part, cut), [*solution, int(graph.name[cut])]
                solution = keeping
            rest = reduce_with(outer, part, GONE, self.stop)
            assert rest is not None
            node = Reduced(rest.graph, node.taken + solution + rest.taken)
        return node

    def branches(self, graph: Graph, below: int) -> list[tuple[Reduced, int]]:
        """The children that may hold a better solution, with their lower bounds."""
        if len(graph.status) >= _WORTH_PRICING:
            bound, status = priced_bound(graph, self.all_bad, below, self.stop)
            if bound >= below:
                return []
            if (status != graph.status).any():
                child = reduce_again(graph, status, self.stop)
                return [(child, self.bound(child, below))] if child else []
        root, vertex = _choose(graph)
        if root < 0 and not self.all_bad and keep_greedily(graph, by_degree(graph)).all():
            nothing = reduce_with(graph, np.arange(len(graph.status)), GONE, self.stop)
            return [(nothing, 0)] if nothing else []  # With no bad cycle, a root would not pay.
        children = [
            reduce_with(graph._replace(root=root), vertex, TAKEN, self.stop),
            reduce_with(
                graph._replace(root=vertex if root < 0 else root), vertex, FIXED, self.stop
            ),
        ]
        bounds = [self.bound(child, below) for child in children]
        if root >= 0 and max(bounds) < below:
            status = graph.status.copy()
            degree = int(graph.first[root + 1] - graph.first[root])
            # A half on each neighbour is feasible, so the LP is known once it gets there.
            value, exact = twice_lp(graph, status, root, min(degree, 2 * below - 1), self.stop)
            if value >= 2 * below - 1:
                return []
            if exact or value == degree:
                status[vertex] = FIXED
                if twice_lp(graph, status, root, value + 1, self.stop) == (value, True):
                    bounds[0] = below
                else:
                    status[vertex] = GONE
                    if twice_lp(graph, status, root, value - 1, self.stop) == (value - 2, True):
                        bounds[1] = below
        return [
            (child, bound)
            for child, bound in zip(children, bounds, strict=True)
            if child and bound < below
        ]

    def improve(
        self, node: Reduced, below: int, found: Callable[[list[int]], None] | None = None
    ) -> Step:
        """A minimum solution if it is smaller than `below`. `found` hears of each on the way."""
        raise_if_stopped(self.stop)
        block = yield from self.detach_parts(node, below)
        if block is None or len(block.taken) >= below:
            return None
        if not len(block.graph.status):
            if found:
                found(block.taken)
            return block.taken
        best: Solution = None
        below -= len(block.taken)
        tell = found and (lambda members: found(block.taken + members))
        for child, bound in self.branches(block.graph, below):
            if bound < below and (solution := (yield self.improve(child, below, tell))) is not None:
                best, below = solution, len(solution)
        return None if best is None else block.taken + best


def solve(
    edges: Edges, start: Bounds, seed: int, stop: Array, report: Report, known: Array | None = None
) -> Bounds:
    """A minimum solution, given the bounds to start from. Better ones are reported on the way.

    Others may lower `known[0]`, the size of their best set. Then a bound that high is enough.
    """
    report(start)
    node, best = reduce(edges, stop), start.members
    if node is None or best is None or len(best) <= start.lower:
        return start
    search, found, lower = _Search(edges.all_bad, seed, stop), [best], start.lower

    def note(members: list[int]) -> None:
        found[0] = min(found[0], members, key=len)
        report(Bounds(found[0], lower))

    def ceiling() -> int:
        return min(len(found[0]), UNLIMITED if known is None else known.item(0))

    def is_overtaken() -> bool:
        return ceiling() < min(below, len(found[0]))

    block = kernelised(node, seed, stop)
    note(block.taken + search.heuristic(block.graph, 3000))
    while True:  # Starting again with a better ceiling keeps what is known of the parts.
        below = ceiling()
        with suppress(_Overtaken):
            if rest := _run(search.detach_parts(block, below), is_overtaken):
                lower = max(lower, min(best_bound(block := rest, edges.all_bad, stop), below))
                note(found[0])
                _run(search.improve(block, below, note), is_overtaken)
            raise_if_stopped(stop)
            return Bounds(found[0], min(below, len(found[0])))
