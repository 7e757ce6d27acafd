"""Lasting contacts against brute force on the ticks written out."""

import random
from itertools import pairwise

import oracle
import pytest
from samples import lasting_query
from test_reach import expected_reach

import restless_cp as rc
from fpt.core.costs import OBJECTIVES
from restless_cp.engines.lasting import deciding
from restless_cp.engines.lasting.grid import Grid
from restless_cp.engines.table import engine_names
from restless_cp.reachability import lasting

ENGINES = ["auto", *engine_names("path")]


@pytest.fixture(params=["as it comes", "exact moments", "grids", "halved grids"])
def way(request, monkeypatch):
    """Small instances are settled by the first step, so the later ones are forced too."""
    if request.param != "as it comes":
        monkeypatch.setattr(deciding, "_first_steps", lambda spells, *_: deciding.Spells(spells))
    if request.param != "as it comes":
        monkeypatch.setattr(
            deciding, "_WORTH_BEING_EXACT", 10**6 * (request.param == "exact moments")
        )
    if request.param == "halved grids":
        monkeypatch.setattr(deciding, "first_grid", lambda _: Grid(11))


def test_the_sample_separates_walks_from_paths():
    kinds = [
        tuple(bool(oracle.paths(c, d, 0, 1, walks=w, **rules)) for w in (True, False))
        for c, d, rules, _ in map(lasting_query, range(150))
    ]
    assert min(map(kinds.count, [(True, True), (True, False), (False, False)])) >= 15


@pytest.mark.usefixtures("way")
@pytest.mark.parametrize("engine", ENGINES)
def test_decisions_match_brute_force(engine):
    for seed in range(150):
        contacts, directed, rules, graph = lasting_query(seed)
        paths = oracle.paths(contacts, directed, 0, 1, **rules)
        result = rc.find_path(graph, 0, 1, engine=engine, **rules)
        assert result.status == ("yes" if paths else "no"), (seed, result)
        assert result.path in (paths or [None])


@pytest.mark.usefixtures("way")
@pytest.mark.parametrize("engine", ["auto", "sieve", "sat", "cpsat"])
@pytest.mark.parametrize("objective", OBJECTIVES[1:])
def test_objectives_match_brute_force(engine, objective):
    for seed in range(1000, 1100 if engine == "auto" else 1025):
        contacts, directed, rules, graph = lasting_query(seed)
        if paths := oracle.paths(contacts, directed, 0, 1, **rules):
            result = rc.find_path(graph, 0, 1, objective=objective, engine=engine, **rules)
            best = min(oracle.cost(objective, path) for path in paths)
            assert (result.path in paths, result.optimal) == (True, True), (seed, result)
            assert (oracle.cost(objective, result.path), result.value) == (
                best,
                -best if objective == "latest" else best,
            ), seed


def test_the_smallest_delta_matches_brute_force():
    for seed in range(80):
        contacts, directed, rules, graph = lasting_query(seed)
        paths = oracle.paths(contacts, directed, 0, 1, **rules | {"delta": 999})
        waits = [max((b[2] - a[3] for a, b in pairwise(p)), default=0) for p in paths]
        del rules["delta"]
        assert rc.smallest_delta(graph, 0, 1, **rules).value == min(waits, default=None), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize(
    ("engine", "shared"), [("auto", True), ("auto", False), ("sieve", True), ("sat", True)]
)
def test_reach_matches_brute_force(engine, shared, backward, objective, monkeypatch):
    if not shared:
        monkeypatch.setattr(lasting, "_SHARED_MOMENTS", 0)
    for seed in range(80 if engine == "auto" else 15):
        contacts, directed, rules, graph = lasting_query(seed)
        found = rc.reach(
            graph, int(backward), backward=backward, objective=objective, engine=engine, **rules
        )
        paths = expected_reach(contacts, directed, graph, rules, backward)
        assert (set(found.reached), found.reason) == (set(paths), None), seed
        for vertex, path in found.reached.items():
            assert path in paths[vertex]
            assert oracle.cost(objective, path) == min(
                oracle.cost(objective, p) for p in paths[vertex]
            ), seed
        walks = expected_reach(contacts, directed, graph, rules, backward, walks=True)
        assert found.walk_only == set(walks) - set(paths), seed


@pytest.mark.parametrize("objective", ["any", "foremost", "fastest"])
def test_reach_in_long_overlaps_matches_the_ticks_written_out(objective):
    """Larger than brute force can list, so the engines for ordinary contacts are the oracle."""
    differing = 0
    for seed in range(40):
        draw = random.Random(seed)
        begins = [draw.randrange(150) for _ in range(45)]
        rows = [(*draw.sample(range(14), 2), b, b + draw.choice((0, 3, 10, 40))) for b in begins]
        delta, directed = draw.choice((1, 3, 7)), seed % 3 == 0
        rules = {
            "delta": [delta, delta + 2],
            "min_wait": draw.choice((0, 1, delta)),
            "objective": objective,
        }
        graphs = (
            rc.TemporalGraph.from_intervals(rows, directed),
            rc.TemporalGraph(oracle.ticks_of(rows), directed),
        )
        one, other = (
            [
                ({v: oracle.cost(objective, p) for v, p in f.reached.items()}, f.walk_only)
                for f in rc.reach_many(graph, graph.vertices[:3], backward=seed % 2 == 0, **rules)
            ]
            for graph in graphs
        )
        assert one == other, seed
        differing += any(walk_only for _, walk_only in one)
    assert differing > 15


@pytest.mark.parametrize("engine", ENGINES)
def test_no_cost_grows_with_the_length_of_a_contact(engine):
    long = 10**15
    rows = [("s", "a", 0, 0), ("a", "b", 0, long), ("b", "c", 0, long), ("c", "z", long, long)]
    graph = rc.TemporalGraph.from_intervals([*rows, ("s", "y", 7, long), ("y", "x", 3, long - 5)])
    assert rc.find_path(graph, "s", "z", 1, engine=engine).status == "no"
    assert rc.smallest_delta(graph, "s", "z", engine=engine).value == long // 3 + 1
    for objective, value in (("latest", long - 8), ("fastest", 3), ("foremost", 10)):
        assert (
            rc.find_path(graph, "s", "x", 4, min_wait=3, objective=objective, engine=engine).value
            == value
        )
    found = rc.reach(graph, "s", 1, engine=engine)
    assert (set(found.reached), found.walk_only, found.reason) == (set("abcxy"), {"z"}, None)


def test_walks_that_circle_too_often_leave_the_paths_exact(monkeypatch):
    from restless_cp.engines.lasting import walks

    monkeypatch.setattr(walks, "_STEPS", 1000)
    ring = [(u, v, 0, 10**12) for u, v in ("ab", "bc", "ca")]
    graph = rc.TemporalGraph.from_intervals(
        [("s", "a", 0, 0), *ring, ("c", "z", 10**12, 10**12)], True
    )
    found = rc.reach(graph, "s", 1)
    assert (set(found.reached), found.undecided) == (set("abc"), set())
    assert "walk_only may lack some" in found.reason
    assert rc.find_path(graph, "s", "z", 1).status == "no"
