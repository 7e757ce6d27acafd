"""The pruning rules of `branching`, with no good set to start from.

Local search alone solves small graphs, which would hide a search that prunes too much.
"""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import oracle
import pytest

import restless_cp as rc
from fpt.core.jit import new_flag
from fpt.feedback import branching, subset, timed
from fpt.feedback.graph import FIXED, FREE, TAKEN, Bounds
from fpt.feedback.lagrangian import priced_bound
from fpt.feedback.problems import appearances
from fpt.feedback.reductions import as_graph, reduce
from fpt.feedback.relaxation import twice_lp
from restless_cp.graph import network_of
from restless_cp.static import static_graph


@pytest.fixture(params=["every bound", "the LP alone"])
def no_heuristic(request, monkeypatch):
    """The cheaper bounds come first, so the LP decides little unless they are off."""
    monkeypatch.setattr(
        branching._Search, "heuristic", lambda _, graph, __: graph.name[graph.status == 0].tolist()
    )
    if request.param == "the LP alone":
        monkeypatch.setattr(branching, "_WORTH_PRICING", 10**6)
        monkeypatch.setattr(branching, "lower_bound", lambda *_: 0)
        monkeypatch.setattr(branching, "best_bound", lambda *_: 0)


def labelled_instance(kind, seed):
    """The edges as `branching` takes them, and the optimum from the other family."""
    draw = random.Random(seed)
    if kind == "timed":
        graph = rc.generators.random_contacts(9, 24, lifetime=3, seed=seed).graph
        problem, _ = appearances(*network_of(graph).arcs[1:5])
        edges = timed._labelled(problem, timed._underlying_edges(problem), seed)
        return edges, rc.timed_feedback_set(graph, "cpsat")
    edges = list(nx.gnm_random_graph(20, draw.randint(30, 50), seed).edges)
    if kind == "blocks":
        blocks = [nx.gnm_random_graph(7, 13, seed + block).edges for block in range(4)]
        edges = [(u + 6 * b, v + 6 * b) for b, block in enumerate(blocks) for u, v in block]
    vertices = sorted({end for edge in edges for end in edge})
    terminals = draw.sample(vertices, 6) if kind != "plain" and seed % 4 else None
    query = edges, terminals, draw.sample(vertices, 2)
    return subset._labelled(static_graph(*query).problem, seed), rc.subset_feedback_set(
        *query, "cpsat"
    )


@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize("kind", ["plain", "subset", "blocks", "timed"])
def test_branching_from_the_set_of_all_vertices(kind):
    for seed in range(40):
        edges, other = labelled_instance(kind, seed)
        assert other.optimal
        everything = Bounds(np.flatnonzero(edges.status == FREE).tolist(), 0)
        found = branching.solve(edges, everything, seed, new_flag(), bool)
        assert len(found.members) == found.lower == other.lower_bound, seed
        # With room for an optimum and no more, every rule is at the edge of what it may cut.
        search = branching._Search(edges.all_bad, seed, new_flag())
        tight = branching._run(search.improve(reduce(edges, new_flag()), other.lower_bound + 1))
        assert len(tight) == other.lower_bound, seed


@pytest.mark.parametrize("no_heuristic", ["the LP alone"], indirect=True)
@pytest.mark.usefixtures("no_heuristic")
def test_the_lp_drops_no_branch_that_is_needed(monkeypatch):
    """A wrongly kept vertex loses the optimum in under one graph in a hundred, so try many."""

    def smallest(edges, below):
        search = branching._Search(True, 0, new_flag())
        return branching._run(search.optimum(reduce(edges, new_flag()), below))

    for seed in range(1000):
        graph = nx.gnm_random_graph(16, 30, seed)
        edges = subset._labelled(static_graph(graph, None, [0, 1, 2]).problem, seed)
        with monkeypatch.context() as exhaustive:
            exhaustive.setattr(branching, "twice_lp", lambda *_: (0, False))
            best = smallest(edges, 99)
        assert best is None or len(smallest(edges, len(best) + 1)) == len(best), seed


@pytest.mark.parametrize("no_heuristic", ["the LP alone"], indirect=True)
@pytest.mark.usefixtures("no_heuristic")
@pytest.mark.parametrize("kind", ["plain", "subset", "blocks", "timed"])
def test_each_branching_lowers_the_measure(kind, monkeypatch):
    def measure(graph, below):
        if graph.root < 0:
            return 2 * below - 1
        return 2 * below - twice_lp(graph, graph.status, graph.root, 99, new_flag())[0]

    def watched(search, graph, below):
        children = branches(search, graph, below)
        for child, _ in children if len(children) == 2 else ():
            if len(child.graph.status):
                falls.append(measure(graph, below) - measure(child.graph, below - len(child.taken)))
        return children

    branches, falls = branching._Search.branches, []
    monkeypatch.setattr(branching._Search, "branches", watched)
    for seed in range(40):
        edges, other = labelled_instance(kind, seed)
        search = branching._Search(edges.all_bad, seed, new_flag())
        branching._run(search.improve(reduce(edges, new_flag()), other.lower_bound + 2))
    assert len(falls) > 20
    assert min(falls) >= 1


def test_prices_fix_only_what_every_small_set_agrees_on():
    fixed = 0
    for seed in range(60):
        graph = nx.gnm_random_graph(10, 16 + seed % 12, seed)
        edges = list(graph.edges)
        best = oracle.subset_feedback_number(edges, set(graph))
        optima = [
            set(members)
            for members in combinations(graph, best)
            if not nx.cycle_basis(graph.subgraph(set(graph) - set(members)))
        ]
        labelled = as_graph(subset._labelled(static_graph(graph).problem, seed))
        bound, status = priced_bound(labelled, nx.is_biconnected(graph), best + 1, new_flag())
        assert bound <= best, seed
        for members in optima:
            assert set(np.flatnonzero(status == TAKEN)) <= members, seed
            assert not set(np.flatnonzero(status == FIXED)) & members, seed
        fixed += np.count_nonzero(status)
    assert fixed > 20


def test_the_rooted_lp_matches_its_half_integral_solutions():
    """An optimum keeps a tree round the root, with a half or a whole on each of its neighbours."""
    for seed in range(60):
        graph = nx.gnm_random_graph(8, 10 + seed % 6, seed)
        costs = []
        for mask in range(1, 256, 2):
            kept = graph.subgraph(v for v in graph if mask >> v & 1)
            if nx.is_tree(kept):
                costs.append(
                    sum(min(len(set(graph[v]) & set(kept)), 2) for v in graph if v not in kept)
                )
        labelled = as_graph(subset._labelled(static_graph(graph, None, [0]).problem, seed))
        assert twice_lp(labelled, labelled.status, 0, 99, new_flag()) == (min(costs), True), seed
