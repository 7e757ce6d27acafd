import oracle
import pytest
from samples import WALK_ONLY, pigeonhole, random_query

import restless_cp as rc
from fpt.core.costs import OBJECTIVES
from restless_cp.engines import sweeps


def expected_reach(contacts, directed, graph, rules, backward, walks=False):
    ends = {v: (v, 1) if backward else (0, v) for v in graph.vertices if v != int(backward)}
    found = {
        v: oracle.paths(contacts, directed, *pair, walks=walks, **rules) for v, pair in ends.items()
    }
    return {vertex: paths for vertex, paths in found.items() if paths}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("engine", ["auto", "sieve", "sat"])
def test_reach_matches_brute_force(engine, backward, objective):
    for seed in range(100 if engine != "sat" else 30):
        contacts, directed, rules, graph = random_query(seed)
        found = rc.reach(
            graph, int(backward), backward=backward, objective=objective, engine=engine, **rules
        )
        paths = expected_reach(contacts, directed, graph, rules, backward)
        assert set(found.reached) == set(paths), seed
        for vertex, path in found.reached.items():
            assert path in paths[vertex]
            assert oracle.cost(objective, path) == min(
                oracle.cost(objective, p) for p in paths[vertex]
            )
        walks = expected_reach(contacts, directed, graph, rules, backward, walks=True)
        assert found.walk_only == set(walks) - set(paths)
        assert not found.undecided | found.unproven


@pytest.mark.parametrize("objective", ["any", "fastest"])
def test_many_sources_and_deltas_match_single_calls(objective):
    graph = rc.generators.bursty_contacts(20, 250, lifetime=60, seed=2).graph
    table = rc.reach_many(graph, delta=[3, 1, 2], objective=objective)
    assert [(f.source, f.delta) for f in table] == [(v, d) for v in range(20) for d in (1, 2, 3)]
    for found in table:
        alone = rc.reach(graph, found.source, found.delta, objective=objective)
        costs = [
            {v: oracle.cost(objective, path) for v, path in f.reached.items()}
            for f in (found, alone)
        ]
        assert costs[0] == costs[1]
        assert found.walk_only == alone.walk_only
    assert any(found.walk_only for found in table)


@pytest.mark.parametrize("objective", ["any", "shortest", "foremost", "latest"])
@pytest.mark.parametrize("backward", [False, True])
def test_a_census_of_many_sources_matches_single_calls(objective, backward):
    graph = rc.generators.bursty_contacts(600, 2500, lifetime=12, seed=4).graph
    keywords = {
        "objective": objective,
        "backward": backward,
        "start": 2,
        "end": 11,
        "avoid": [5, 9],
    }
    table = rc.reach_many(graph, delta=[1, 3], max_hops=6, **keywords)
    for found, sizes in zip(table[::5], table.sizes().values.tolist()[::5], strict=True):
        alone = rc.reach(graph, found.source, found.delta, max_hops=6, **keywords)
        costs = [
            {v: oracle.cost(objective, p) for v, p in f.reached.items()} for f in (found, alone)
        ]
        assert costs[0] == costs[1]
        assert sizes == [found.source, found.delta, len(alone.reached), len(alone.walk_only), 0]
    assert table.sizes().walk_only.any()


def test_queries_on_one_graph_leave_no_trace_in_its_buffers():
    for seed in range(25):
        contacts, directed, _, graph = random_query(seed)
        for other in range(seed, seed + 8):
            rules, backward = random_query(other, most_vertices=5)[2], other % 2 == 0
            rules |= {"delta": other % 4, "min_wait": other % 2}
            found = rc.reach(graph, int(backward), backward=backward, **rules)
            assert set(found.reached) == set(
                expected_reach(contacts, directed, graph, rules, backward)
            )


def test_a_sweep_that_is_not_brief_is_run_again_in_a_thread(monkeypatch):
    graph = rc.generators.bursty_contacts(20, 250, lifetime=60, seed=2).graph
    expected = [(set(f.reached), f.walk_only) for f in rc.reach_many(graph, delta=3)]
    for most in (0, 3, 20):
        monkeypatch.setattr(sweeps, "_BRIEF", most)
        assert [(set(f.reached), f.walk_only) for f in rc.reach_many(graph, delta=3)] == expected
        yes = {z for z in range(1, 20) if rc.find_path(graph, 0, z, 3, objective="foremost").path}
        assert yes == expected[0][0]


def test_auto_hands_what_search_cannot_do_to_the_other_engines():
    graph = rc.generators.pigeonholes(7).graph
    found = rc.reach(graph, "s", 0)
    assert (len(found.reached), found.walk_only, found.undecided) == (14, {"z"}, set())


def test_a_hard_target_does_not_starve_the_rest():
    hard = [
        (f"hard {u}" if u != "s" else u, f"hard {v}" if v != "s" else v, t)
        for u, v, t in pigeonhole().graph
    ]
    graph = rc.TemporalGraph(
        hard + [(u if u == "s" else f"later {u}", f"later {v}", t + 10) for u, v, t in WALK_ONLY]
    )
    rc.reach(rc.TemporalGraph(WALK_ONLY), "s", 1, engine="search")  # Compiling is not the subject.
    found = rc.reach(graph, "s", 1, engine="search", time_limit=2)
    assert "hard z" in found.undecided
    assert "later c" in found.reached
    assert found.reason.startswith("time")
    assert not found.undecided & (set(found.reached) | found.walk_only)


def test_no_time_at_all_leaves_everyone_undecided():
    assert rc.reach(rc.TemporalGraph(WALK_ONLY), "s", 1, time_limit=0).undecided == set("abcz")


def test_the_frame_and_the_text():
    base = 2**60 + 1
    found = rc.reach(rc.TemporalGraph([(u, v, base + t) for u, v, t in WALK_ONLY]), "s", 1)
    frame = found.to_dataframe().set_index("vertex")
    assert frame.loc["c", "arrive"] == base + 3
    assert frame.loc["z", "status"] == "walk_only"
    assert "s > a > b > c" in repr(found)
    assert "z" not in found.reached
    assert "s" not in found.reached
