"""Each bound and reduction for feedback sets on its own, with no good set to hide a fault."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import oracle
import pytest
from samples import subset_instance

import restless_cp as rc
from encoders.feedback import mip
from encoders.feedback.covering import Progress
from encoders.feedback.subset import subset_parts
from fpt.core.jit import new_flag
from fpt.feedback import covers, rounding, subset, swapping
from fpt.feedback.graph import FIXED
from fpt.feedback.reductions import as_graph, edges_of, reduce
from restless_cp.engines import pooling, table
from restless_cp.runtime import limits
from restless_cp.static import static_graph


def with_hubs(seed):
    """Small trees and cycles that hang on three hubs, as the cycle-cover rule needs."""
    draw, edges = random.Random(seed), []
    for part in range(draw.randint(4, 7)):
        vertices = [3 + 4 * part + index for index in range(draw.randint(1, 3))]
        edges += [(v, draw.choice(vertices[:index])) for index, v in enumerate(vertices) if index]
        edges += [(vertices[0], vertices[-1])] * (len(vertices) > 2 and draw.random() < 0.3)
        edges += [(v, hub) for v in vertices for hub in range(3) if draw.random() < 0.9 - hub / 5]
    return edges


def optimum(edges, terminals, undeletable):
    found = rc.subset_feedback_set(edges, terminals, undeletable, "sat")
    return found.members if found.members is None else len(found.members)


@pytest.mark.parametrize("share", [1, 0.4])
def test_the_cycle_cover_rule_keeps_the_optimum(share):
    shrunk = 0
    for seed in range(300):
        edges, draw = with_hubs(seed), random.Random(seed)
        vertices = sorted({end for edge in edges for end in edge})
        query = draw.sample(vertices, int(share * len(vertices))), draw.sample(vertices, seed % 3)
        graph = static_graph(edges, *query)
        if (node := reduce(subset._labelled(graph.problem, seed), new_flag())) is None:
            continue
        small = covers.kernelised(node, seed, new_flag())
        if len(small.graph.other) < len(node.graph.other):
            shrunk += 1
            members = {graph.labels.names[v] for v in small.taken + least_by_labels(small.graph)}
            assert oracle.is_subset_feedback_set(edges, query[0], members), seed
            assert len(members) == optimum(edges, *query), seed
    assert shrunk > 20


def test_rewiring_a_root_that_stays_keeps_the_optimum():
    """Three neighbours in a triangle are half deleted each, and an optimum needs only two."""
    with_halves = 0
    for seed in range(60):
        edges = with_hubs(seed)[: 18 + seed % 9] + list(combinations([0, 40, 41, 42], 2))
        problem = subset._labelled(static_graph(edges).problem, seed)
        graph = as_graph(problem)
        for root in np.flatnonzero(np.diff(graph.first) > 4).tolist():
            cover = covers._farthest_cover(graph, root, new_flag())
            if cover and (after := covers._rewired(graph, root, *cover, np.random.default_rng(0))):
                status = graph.status.copy()
                status[root] = FIXED
                one, other = (each._replace(status=status) for each in (graph, as_graph(after)))
                assert len(least_by_labels(one)) == len(least_by_labels(other)), seed
                with_halves += 1 in cover[0]
    assert with_halves > 10


def least_by_labels(graph):
    """By brute force, the fewest vertices whose removal makes the labels on each cycle cancel."""
    edges = list(zip(*(column.tolist() for column in edges_of(graph)), strict=True))

    def is_balanced(deleted):
        place = {v: (v, 0) for v in range(len(graph.status))}
        for u, v, label in edges:
            if u not in deleted and v not in deleted:
                (one, a), (other, b) = place[u], place[v]
                if one == other and a ^ b != label:
                    return False
                for w, (root, product) in place.items():
                    if root == other != one:
                        place[w] = one, product ^ a ^ b ^ label
        return True

    free = np.flatnonzero(graph.status != FIXED).tolist()
    subsets = (each for size in range(len(free) + 1) for each in combinations(free, size))
    return graph.name[list(next(filter(is_balanced, subsets)))].tolist()


def test_treewidth_matches_the_other_family_on_wide_tables():
    for seed in range(60):
        graph = nx.gnm_random_graph(24, 40 + seed % 25, seed)
        if seed % 3 == 0:
            graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4 + seed % 2, 6))
        undeletable = random.Random(seed).sample(range(24), seed % 4)
        found = rc.subset_feedback_set(graph, None, undeletable, "treewidth")
        assert found.members is None or found.optimal, found
        assert (found.members and len(found.members)) == optimum(graph, None, undeletable), seed


def test_engines_state_the_limit_that_they_are_past():
    graph = nx.random_regular_graph(30, 400, seed=1)
    assert "width at most 13" in rc.subset_feedback_set(graph, engine="treewidth").reason
    found = rc.subset_feedback_set(graph, engine="rounding")
    assert (found.status, found.members) == ("unknown", None)
    assert "not applicable: the LP has 6,000 edges at terminals" in found.reason


@pytest.mark.parametrize("backend", ["GLOP", "SCIP"])
def test_the_orientation_lp_is_a_lower_bound_from_every_root(backend):
    tight = 0
    for seed in range(25):
        graph = nx.gnm_random_graph(9, 17 + seed % 8, seed)
        terminals = list(graph)[: 9 - seed % 2 * 5]
        forced, parts = subset_parts(*static_graph(graph, terminals).problem)
        best = oracle.subset_feedback_number(list(graph.edges), terminals)
        for root in range(9):
            lower = len(forced)
            for part in parts:
                progress = Progress(part, 99, bool)
                progress.best = list(range(len(part.items) + 1))  # No ceiling.
                model = mip._Model(backend, part, list(part.more_cuts()))
                model.root_at(root if root in model._leaving else None)
                model.prove(progress)
                lower += progress.lower
            assert lower <= best, seed
            tight += lower == best
    assert tight > 60


def test_annealing_keeps_a_forest_with_the_fixed_vertices_and_finds_the_optimum():
    for seed in range(40):
        graph = nx.MultiGraph(nx.gnm_random_graph(11, 24, seed))
        graph.add_edges_from([(2, 3), (2, 3)])
        labelled = as_graph(subset._labelled(static_graph(graph, None, [0, 1]).problem, seed))
        start, draw = labelled.status == FIXED, np.array([seed], np.uint64)
        kept = np.flatnonzero(swapping.anneal(labelled, start, 50_000, draw, new_flag()))
        assert kept[:2].tolist() == [0, 1]
        assert nx.is_forest(graph.subgraph(kept))
        assert 11 - len(kept) == oracle.subset_feedback_number(list(graph.edges()), graph, [0, 1])


def rounding_instances():
    yield from map(subset_instance, range(60))
    for seed in range(30):
        graph, draw = nx.gnm_random_graph(12, 20 + seed, seed), random.Random(seed)
        yield list(graph.edges), draw.sample(range(12), 3), draw.sample(range(12), seed % 3)


def test_rounding_is_within_13_times_its_lp_and_leaves_one_cycle_in_a_part():
    for edges, terminals, undeletable in rounding_instances():
        ends = {end for edge in edges for end in edge}
        terminals, undeletable = ends & set(terminals), ends & set(undeletable)
        graph = static_graph(edges, terminals, undeletable)
        best, found = optimum(edges, terminals, undeletable), rounding.rounded(graph.problem)
        assert (found is None) == (best is None)
        if found is None:
            continue
        members = {graph.labels.names[v] for v in found[0]}
        assert oracle.is_subset_feedback_set(edges, terminals, members)
        assert not members & undeletable
        assert found[1] - 1e-6 <= best <= len(members) <= 13 * found[1] + 1e-6
        lp = rounding.solve_lp(parts := rounding.split(graph.problem))
        for threshold in rounding.thresholds(lp):
            _, special = rounding.contracted(parts, rounding.boundary(parts, lp, threshold))
            for part in nx.connected_components(special):
                assert special.subgraph(part).number_of_edges() <= len(part)


def test_rounding_cuts_a_last_cycle_where_that_is_cheapest():
    """The LP's corners seldom leave one, so these are rings of blobs and undeletable terminals."""
    sizes = set()
    for seed in range(30):
        blobs = [nx.gnm_random_graph(7, 15, 3 * seed + blob).edges for blob in range(3)]
        edges = [(7 * b + u, 7 * b + v) for b, blob in enumerate(blobs) for u, v in blob]
        edges += [(f"t{b}", end % 21) for b in range(3) for end in (7 * b + 6, 7 * b + 7)]
        terminals = ["t0", "t1", "t2"]
        query = terminals, [*terminals, 0, 6, 7, 13, 14, 20]
        if best := optimum(edges, *query):
            graph = static_graph(edges, *query)
            cut = rounding._last_cuts(rounding.split(graph.problem), set())
            assert rc.check_subset_feedback_set(edges, [graph.labels.names[v] for v in cut], *query)
            assert len(cut) == best, seed
            sizes.add(best)
    assert len(sizes) > 1


def test_the_lanes_follow_the_instance():
    def first(graph, terminals=None):
        return pooling.encoders_for(static_graph(graph, terminals).problem)[0]

    assert first(nx.powerlaw_cluster_graph(200, 4, 0.9, seed=1)) == "sat"
    assert first(nx.grid_2d_graph(12, 12)) == "mip"
    assert first(nx.grid_2d_graph(12, 12), [(1, 1), (5, 5)]) == "cpsat"


@pytest.mark.parametrize("cores", [1, 4])
@pytest.mark.parametrize("winner", ["treewidth", "sat", "mip", "cpsat"])
def test_each_lane_of_auto_can_finish_on_the_kernel(winner, cores, monkeypatch):
    """The others give up at once, so that only this one can prove the bound."""

    def engine(problem, name):
        return table.find_engine(problem, name) if name == winner else lambda *_: (None, 0)

    graphs = [
        nx.disjoint_union(nx.gnm_random_graph(14, 30, n), nx.cycle_graph(3)) for n in range(4)
    ]
    optima = [(optimum(graph, None, [0]), optimum(graph, None, [])) for graph in graphs]
    monkeypatch.setattr(pooling, "find_engine", engine)
    monkeypatch.setattr(pooling, "_HEAD_START", 0)
    monkeypatch.setattr(limits, "core_count", lambda: cores)
    for graph, (with_one_fixed, plain) in zip(graphs, optima, strict=True):
        found = rc.subset_feedback_set(graph, undeletable=[0])
        assert (found.optimal, found.engine) == (True, winner)
        assert len(found.members) == with_one_fixed
        contacts = rc.TemporalGraph([(u, v, 1) for u, v in graph.edges])
        assert len(rc.timed_feedback_set(contacts).members) == plain
