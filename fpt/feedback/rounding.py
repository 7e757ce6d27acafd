"""The `rounding` engine: Chekuri and Madan's 13-approximation for subset feedback vertex set.

Each edge uv at a terminal becomes u - a - b - v. The edge ab is special, and its ends are labels.
The LP deletes z(v) of each vertex and gives it x(v, h) of each label. Here a and b have one
variable each, their own label: they can always copy the other labels from u and v.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from fpt.core.types import TooLarge
from fpt.feedback.problems import SubsetProblem

MAX_CONSTRAINTS, MAX_SPECIAL = 300_000, 5000
TOLERANCE = 1e-5


class Split(NamedTuple):
    """The labels 2i and 2i + 1 are the ends of special edge i, next to the vertices `at`."""

    ordinary: "nx.Graph"
    at: list[int]
    fixed: set[int]

    def special(self) -> Iterator[tuple[int, int]]:
        return zip(self.at[::2], self.at[1::2], strict=True)


class Solution(NamedTuple):
    value: float
    z: dict[int, float]
    own: list[float]  # x(a, a) for each label.
    x: list[dict[int, float]]  # For each label, on its component of the ordinary edges.


def split(problem: SubsetProblem) -> Split:
    """Edges on no cycle are left out."""
    whole = nx.MultiGraph(zip(problem.u.tolist(), problem.v.tolist(), strict=True))
    whole.remove_edges_from(list(nx.bridges(whole)))
    ordinary, at = nx.empty_graph(whole), list[int]()
    for u, v in whole.edges():
        if problem.terminal[u] or problem.terminal[v]:
            at += u, v
        elif u != v:
            ordinary.add_edge(u, v)
    return Split(ordinary, at, set(np.flatnonzero(problem.undeletable).tolist()))


def _light_cycles(parts: Split, z: dict[int, float]) -> set[frozenset[int]]:
    """Through each special edge, a lightest cycle, if that weighs less than 1."""
    graph, cycles = nx.MultiGraph(parts.ordinary), set()
    keys = graph.add_edges_from(parts.special())
    for (u, v), key in zip(parts.special(), keys, strict=True):
        if (room := 1 - TOLERANCE / 10 - z[u]) > 0:
            graph.remove_edge(u, v, key)
            with suppress(nx.NetworkXNoPath):
                _, path = nx.single_source_dijkstra(graph, u, v, room, lambda _, head, __: z[head])
                cycles.add(frozenset(path))
            graph.add_edge(u, v, key)
    return cycles


def solve_lp(parts: Split) -> Solution | None:
    """None if it is infeasible."""
    from ortools.linear_solver import pywraplp

    ordinary = parts.ordinary
    edges: dict[int, tuple[set[int], list[tuple[int, int]]]] = {}  # Of each vertex's component.
    for part in nx.connected_components(ordinary):
        edges |= dict.fromkeys(part, (part, list(ordinary.edges(part))))
    size = sum(2 * len(edges[vertex][1]) + 2 for vertex in parts.at)
    if size > MAX_CONSTRAINTS or len(parts.at) > 2 * MAX_SPECIAL:
        raise TooLarge(
            f"the LP has {len(parts.at) // 2:,} edges at terminals and {size:,} constraints; "
            f"the limits are {MAX_SPECIAL:,} and {MAX_CONSTRAINTS:,}"
        )
    solver = pywraplp.Solver.CreateSolver("GLOP")

    def at_least(least: float, plus: list[Any], minus: Any = None) -> None:
        row = solver.Constraint(least, solver.infinity())
        for variable in plus:
            row.SetCoefficient(variable, 1)
        if minus is not None:
            row.SetCoefficient(minus, -1)

    z = {v: solver.NumVar(0, v not in parts.fixed, "") for v in ordinary}
    own = [solver.NumVar(0, 1, "") for _ in parts.at]
    x = [{v: solver.NumVar(0, 1, "") for v in edges[vertex][0]} for vertex in parts.at]
    shares = {v: solver.Constraint(0, 1) for v in ordinary}
    for v, row in shares.items():
        row.SetCoefficient(z[v], 1)
        solver.Objective().SetCoefficient(z[v], 1)
    for label, vertex in enumerate(parts.at):
        at_least(0, [x[label][vertex], z[vertex]], own[label])
        at_least(0, [own[label]], x[label][vertex])
        for v, variable in x[label].items():
            shares[v].SetCoefficient(variable, 1)
        for edge in edges[vertex][1]:
            for u, v in (edge, edge[::-1]):
                at_least(0, [x[label][u], z[u]], x[label][v])
    for a, b in zip(own[::2], own[1::2], strict=True):
        solver.Add(a + b == 1)
    while (status := solver.Solve()) == solver.OPTIMAL:
        values = {v: max(variable.solution_value(), 0) for v, variable in z.items()}
        if not (cycles := _light_cycles(parts, values)):
            shared = [{v: variable.solution_value() for v, variable in each.items()} for each in x]
            return Solution(
                solver.Objective().Value(), values, [a.solution_value() for a in own], shared
            )
        for cycle in cycles:
            at_least(1, [z[v] for v in cycle])
    if status != solver.INFEASIBLE:
        raise ArithmeticError(f"the LP solver ended with status {status}")
    return None


def thresholds(lp: Solution) -> list[float]:
    """One between each two values in (1/3, 1/2), well clear of rounding errors."""
    values = {1 / 3, 1 / 2, *lp.own, *(value for each in lp.x for value in each.values())}
    inside = sorted(value for value in values if 1 / 3 <= value <= 1 / 2)
    return [(low + high) / 2 for low, high in pairwise(inside) if high - low > TOLERANCE]


def boundary(parts: Split, lp: Solution, threshold: float) -> set[int]:
    """The vertices just outside the set of some label."""
    found = set()
    for vertex, own, x in zip(parts.at, lp.own, lp.x, strict=True):
        inside = {v for v, share in x.items() if share > threshold}
        found |= {near for v in inside for near in parts.ordinary[v]}.union(
            [vertex] * (own > threshold)
        ) - inside
    return found


def contracted(parts: Split, deleted: set[int]) -> tuple["nx.Graph", "nx.MultiGraph"]:
    """The ordinary edges that are left, and the special ones between their components."""
    rest = parts.ordinary.subgraph(parts.ordinary.nodes - deleted)
    component = {v: index for index, part in enumerate(nx.connected_components(rest)) for v in part}
    left = ((u, v) for u, v in parts.special() if u in component and v in component)
    return rest, nx.MultiGraph(
        (component[u], component[v], {"ends": [(component[u], u), (component[v], v)]})
        for u, v in left
    )


def _least_cut(rest: "nx.Graph", one: int, other: int, fixed: set[int]) -> set[int] | None:
    """The fewest deletable vertices that part these two, which may be among them."""
    flow, inside = nx.DiGraph(), rest.subgraph(nx.node_connected_component(rest, one))
    flow.add_edges_from(((v, 0), (v, 1), {} if v in fixed else {"capacity": 1}) for v in inside)
    flow.add_edges_from(((u, 1), (v, 0)) for u in inside for v in inside[u])
    try:
        _, (near, _) = nx.minimum_cut(flow, (one, 0), (other, 1))
    except nx.NetworkXUnbounded:
        return None
    return {v for v in inside if (v, 0) in near and (v, 1) not in near}


def _last_cuts(parts: Split, deleted: set[int]) -> set[int]:
    """Each part has one cycle at most. It is cut in the component where that is cheapest."""
    (rest, special), cuts = contracted(parts, deleted), set()
    special.remove_edges_from(list(nx.bridges(special)))
    for cycle in nx.connected_components(special):
        ends = defaultdict(list)
        for *_, pairs in special.edges(cycle, data="ends"):
            for component, vertex in pairs:
                ends[component].append(vertex)
        options = [cut for u, v in ends.values() if (cut := _least_cut(rest, u, v, parts.fixed))]
        cuts |= min(options, key=len, default=set())
    return cuts


def rounded(problem: SubsetProblem) -> tuple[list[int], float] | None:
    """The best set over all thresholds, and the LP's value. None if there is no set."""
    if (lp := solve_lp(parts := split(problem))) is None:
        return None
    firsts = {frozenset(boundary(parts, lp, threshold)) for threshold in thresholds(lp)}
    sets = (sorted(first | _last_cuts(parts, set(first))) for first in firsts)
    return min(sets, key=lambda members: (len(members), members)), lp.value
