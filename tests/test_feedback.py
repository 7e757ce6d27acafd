"""Feedback sets against brute force."""

import threading

import networkx as nx
import numpy as np
import oracle
import pytest
from samples import subset_instance, timed_instance

import restless_cp as rc
from restless_cp.engines.table import engine_names
from restless_cp.feedback import questions, solve

EXACT = ["auto", "branching", "cpsat", "sat", "mip"]


def is_refused(found):
    return found.engine == "treewidth" and "every cycle" in (found.reason or "")


@pytest.mark.parametrize("engine", ["auto", *engine_names("sfvs")])
def test_subset_sets_match_brute_force(engine):
    for seed in range(120):
        edges, terminals, undeletable = subset_instance(seed)
        best = oracle.subset_feedback_number(edges, terminals, undeletable)
        found = rc.subset_feedback_set(edges, terminals, undeletable, engine)
        if is_refused(found):
            assert len(set(terminals)) < len({end for edge in edges for end in edge})
            continue
        assert found.reason is None or engine in ("approx", "rounding"), (seed, found)
        if best is None:
            assert (found.status, found.members) == ("no", None)
            assert set(found.cycle) <= set(undeletable)
            assert set(found.cycle) & set(terminals)
            continue
        assert oracle.is_subset_feedback_set(edges, terminals, found.members)
        assert not found.members & set(undeletable)
        assert found.lower_bound <= best <= len(found.members), seed
        assert found.optimal == (found.lower_bound == len(found.members))


@pytest.mark.parametrize("engine", ["auto", *engine_names("tfvs")])
def test_timed_sets_match_brute_force(engine):
    for seed in range(70):
        contacts, directed = timed_instance(seed)
        found = rc.timed_feedback_set(rc.TemporalGraph(contacts, directed), engine)
        if is_refused(found):
            continue
        assert oracle.is_timed_feedback_set(contacts, directed, found.members)
        assert (
            found.lower_bound
            <= oracle.timed_feedback_number(contacts, directed)
            <= len(found.members)
        )
        assert found.optimal or engine not in EXACT, (seed, found)


PAPER_GAP = [
    ("u", "w", 1), ("u", "w", 2), ("u", "a", 1), ("a", "b", 1), ("b", "u", 1),
    ("w", "c", 2), ("c", "d", 2), ("d", "w", 2), ("u", "x", 3), ("x", "w", 3),
]  # fmt: skip


def test_the_papers_construction_is_only_an_upper_bound():
    graph = rc.TemporalGraph(PAPER_GAP)
    assert rc.timed_feedback_set(graph, "branching").members == {("u", 1), ("w", 2)}
    constructed = rc.timed_feedback_set(graph, "sfvs")
    assert (len(constructed.members), constructed.optimal) == (3, False)


def test_the_papers_construction_is_exact_with_one_stamp_per_edge():
    for seed in range(25):
        contacts = [(u, v, (u * v + seed) % 3) for u, v in nx.gnm_random_graph(6, 10, seed).edges]
        found = rc.timed_feedback_set(rc.TemporalGraph(contacts), "sfvs")
        assert found.optimal
        assert len(found.members) == oracle.timed_feedback_number(contacts)


def test_copying_undeletable_vertices_as_printed_makes_cycles():
    paths = [(f"{end}{i}", f"q{i}") for i in (1, 2) for end in "tw"]
    as_printed = [(end, f"{q}.{copy}") for end, q in paths for copy in (0, 1)]
    assert oracle.subset_feedback_number(as_printed, ["t1", "t2"]) == 2
    repaired = rc.remove_undeletable(paths, 1, ["t1", "t2"], ["q1", "q2"])
    assert rc.subset_feedback_set(repaired.graph, repaired.terminals).members == set()


def test_the_repaired_reduction_keeps_the_answer():
    refused = 0
    for seed in range(200):
        edges, terminals, undeletable = subset_instance(seed)
        best = oracle.subset_feedback_number(edges, terminals, undeletable)
        for k in {max((best or 0) - 1, 0), best or 0}:
            try:
                plain = rc.remove_undeletable(edges, k, terminals, undeletable)
            except rc.InputError:
                refused += 1
                break
            members = rc.subset_feedback_set(
                plain.graph, plain.terminals, engine="branching"
            ).members
            assert (len(members) <= k) == (best is not None and best <= k), seed
            if len(members) <= k:
                assert oracle.is_subset_feedback_set(
                    edges, terminals, {plain.origin[v] for v in members}
                )
    assert refused < 30
    with pytest.raises(rc.InputError, match=r"unsound.*'t'.*'q'"):
        rc.remove_undeletable([("t", "q"), ("q", "a"), ("q", "b")], 1, ["t"], ["t", "q"])


@pytest.mark.parametrize("engine", EXACT)
def test_loops_parallel_edges_and_nothing(engine):
    assert rc.subset_feedback_set(
        nx.MultiGraph([(1, 1), (2, 3), (2, 3)]), [1, 2], [2], engine
    ).members == {1, 3}
    assert (
        rc.subset_feedback_set(nx.complete_graph(4), terminals=[], engine=engine).members == set()
    )
    assert rc.subset_feedback_set(nx.Graph(), engine=engine).optimal
    assert rc.timed_feedback_set(rc.TemporalGraph([]), engine).optimal


@pytest.mark.parametrize("engine", [*EXACT, "approx"])
@pytest.mark.parametrize("seconds", [0, 1.5])
def test_the_time_limit_leaves_a_valid_set(engine, seconds):
    graph = nx.random_regular_graph(8, 400, seed=1)
    found = rc.subset_feedback_set(graph, engine=engine, time_limit=seconds)
    assert nx.is_forest(nx.union(graph.subgraph(set(graph) - found.members), nx.path_graph("x")))
    assert found.lower_bound < len(found.members)
    assert not found.optimal


@pytest.mark.parametrize("problem", ["timed", "subset"])
def test_the_limit_and_the_seconds_cover_building_the_instance(problem, monkeypatch):
    module, name = (questions, "appearances") if problem == "timed" else (solve, "static_graph")
    build, released = getattr(module, name), threading.Event()
    monkeypatch.setattr(module, "AT_ONCE", 0)
    monkeypatch.setattr(module, name, lambda *parts: released.wait() and build(*parts))
    try:
        if problem == "timed":
            found = rc.timed_feedback_set(rc.TemporalGraph(PAPER_GAP), time_limit=0.2)
        else:
            found = rc.subset_feedback_set(nx.complete_graph(5), time_limit=0.2)
    finally:
        released.set()
    assert (found.status, found.reason[:4]) == ("unknown", "time")
    assert found.seconds >= 0.2


def test_the_checkers_name_the_broken_rule():
    triangle = [(1, 2), (2, 3), (3, 1)]
    assert rc.check_subset_feedback_set(triangle, [2])
    assert rc.check_subset_feedback_set(triangle, []).rule == "cycle"
    assert rc.check_subset_feedback_set(triangle, [2], undeletable=[2]).rule == "undeletable"
    assert rc.check_subset_feedback_set(triangle, [7]).rule == "member"
    graph = rc.TemporalGraph(PAPER_GAP)
    assert rc.check_timed_feedback_set(graph, [("u", 1), ("w", 2)])
    assert rc.check_timed_feedback_set(graph, [("u", 1), ("c", 2)]).rule == "cycle"
    assert rc.check_timed_feedback_set(graph, ["u"]).rule == "member"


def test_the_checkers_match_brute_force():
    for seed in range(200):
        draw = np.random.default_rng(seed)
        edges, terminals, _ = subset_instance(seed)
        members = {end for edge in edges for end in edge if draw.random() < 0.1}
        assert bool(
            rc.check_subset_feedback_set(edges, members, terminals)
        ) == oracle.is_subset_feedback_set(edges, terminals, members)
        contacts, directed = timed_instance(seed)
        pairs = {(row[0], row[2]) for row in contacts if draw.random() < 0.3}
        assert bool(
            rc.check_timed_feedback_set(rc.TemporalGraph(contacts, directed), pairs)
        ) == oracle.is_timed_feedback_set(contacts, directed, pairs)
