"""Every path engine against brute force."""

import random

import oracle
import pytest
from samples import WALK_ONLY, random_query

import restless_cp as rc
from fpt.core.costs import OBJECTIVES
from restless_cp.engines.table import engine_names

every_engine = pytest.mark.parametrize("engine", ["auto", *engine_names("path")])


def test_the_sample_separates_walks_from_paths():
    kinds = []
    for seed in range(300):
        contacts, directed, rules, _ = random_query(seed)
        kinds.append(
            tuple(
                bool(oracle.paths(contacts, directed, 0, 1, walks=w, **rules))
                for w in (True, False)
            )
        )
    assert min(map(kinds.count, [(True, True), (True, False), (False, False)])) >= 40


@every_engine
def test_decisions_match_brute_force(engine):
    for seed in range(300):
        contacts, directed, rules, graph = random_query(seed)
        paths = oracle.paths(contacts, directed, 0, 1, **rules)
        result = rc.find_path(graph, 0, 1, engine=engine, **rules)
        assert result.status == ("yes" if paths else "no"), (seed, result)
        assert result.path in (paths or [None])


@every_engine
@pytest.mark.parametrize("objective", OBJECTIVES[1:])
def test_objectives_match_brute_force(engine, objective):
    for seed in range(1000, 1070):
        contacts, directed, rules, graph = random_query(seed)
        if paths := oracle.paths(contacts, directed, 0, 1, **rules):
            result = rc.find_path(graph, 0, 1, objective=objective, engine=engine, **rules)
            best = min(oracle.cost(objective, path) for path in paths)
            assert result.path in paths
            assert result.optimal
            assert oracle.cost(objective, result.path) == best, seed
            assert result.value == result.bound == abs(best)


@pytest.mark.parametrize("strict", [False, True])
def test_search_agrees_with_sat_where_it_has_to_learn(strict):
    statuses = set()
    for seed in range(60):
        graph, query, _ = rc.generators.bursty_contacts(30, 700, lifetime=120, seed=seed)
        query |= {
            "target": 15,
            "strict": strict,
            "max_hops": random.Random(seed).choice([None, 7, 10]),
        }
        query |= {"end": 120, "start": 0, "delta": 1 + seed % 3}
        found = {
            rc.find_path(graph, engine=e, objective="fastest", **query).value
            for e in ("search", "sat")
        }
        assert len(found) == 1, seed
        statuses.add(found == {None})
    assert statuses == {True, False}


@every_engine
def test_a_walk_is_not_a_path(engine):
    graph = rc.TemporalGraph(WALK_ONLY)
    assert rc.find_path(graph, "s", "z", 1, engine=engine).status == "no"
    assert rc.find_path(graph, "s", "z", 4, engine=engine).status == "yes"


@every_engine
def test_a_contact_between_source_and_target(engine):
    graph = rc.TemporalGraph([("s", "z", 7)])
    assert rc.find_path(graph, "s", "z", 0, engine=engine).path == (("s", "z", 7, 7),)
    assert rc.find_path(graph, "s", "z", 0, max_hops=0, engine=engine).status == "no"


@every_engine
def test_nanosecond_stamps_and_a_huge_delta(engine):
    base, day = 1_700_000_000_000_000_001, 86_400 * 10**9
    graph = rc.TemporalGraph([(u, v, base + t * day) for u, v, t in WALK_ONLY])
    assert rc.find_path(graph, "s", "z", 4 * day - 1, engine=engine).status == "no"
    assert rc.find_path(graph, "s", "z", 4 * day, engine=engine).path[-1].arrive == base + 5 * day
    assert rc.find_path(graph, "s", "z", 10**30, engine=engine).status == "yes"


@every_engine
def test_two_paths_over_the_same_vertices(engine):
    """Their monomials would cancel in the sieve without a coefficient per arc and level."""
    graph = rc.TemporalGraph(
        [("s", "a", 1), ("s", "b", 1), ("a", "b", 2), ("a", "z", 3), ("b", "z", 3)]
    )
    assert len(rc.find_path(graph, "s", "z", 1, max_hops=5, engine=engine).path) == 3


@pytest.mark.parametrize("engine", ["search", "fes", "sat"])
def test_a_path_of_many_hops(engine):
    hops = 100_000 if engine != "sat" else 5000
    chain = [(i, i + 1, i + 10) for i in range(hops)]
    # The shortest walk takes a loop, so that the depth-first search has to go all the way.
    loop = [(0, "a", 1), ("a", "b", 2), ("b", "c", 3), ("c", "a", 4), ("a", hops, 5)]
    assert len(rc.find_path(rc.TemporalGraph(chain + loop), 0, hops, 1, engine=engine).path) == hops


def test_corner_queries():
    graph = rc.TemporalGraph(WALK_ONLY, vertices=["alone"])
    assert rc.find_path(graph, "s", "s", 0).path == ()
    assert rc.find_path(graph, "s", "alone", "inf").status == "no"
    assert rc.find_path(graph, "s", "z", 9, avoid="z").status == "no"
    assert rc.find_path(graph, "s", "s", 9, avoid=["s"]).status == "no"
    assert rc.find_path(graph, "s", "z", 9, start=5, end=1).status == "no"
    assert rc.find_path(graph, "s", "z", 9, start=-(10**30), end=10**30).status == "yes"
    with pytest.raises(TypeError, match="status"):
        bool(rc.find_path(graph, "s", "z", 1))


@pytest.mark.parametrize(
    ("engine", "words"),
    [
        ("sieve", "hops"),
        ("repsets", "hops"),
        ("fes", "feedback edge number is"),
        ("tfvs", "number is at least"),
    ],
)
def test_a_large_parameter_is_named(engine, words):
    graph, query, _ = rc.generators.random_contacts(60, 3000, lifetime=20)
    result = rc.find_path(graph, engine=engine, **query)
    assert result.status == "unknown"
    assert result.reason.startswith("not applicable")
    assert words in result.reason


def test_only_a_randomised_no_has_an_error_bound():
    graph = rc.generators.from_cnf([[1], [-1], [2, 3], [2, -3]]).graph
    assert 0 < rc.find_path(graph, "s", "z", 1, engine="sieve").error_bound < 1e-17
    assert rc.find_path(graph, "s", "z", 1, engine="repsets").error_bound == 0


def test_smallest_delta_and_lists_of_deltas_match_brute_force():
    for seed in range(80):
        contacts, directed, rules, graph = random_query(seed)
        rules = {key: value for key, value in rules.items() if key not in ("delta", "min_wait")}
        exists = [bool(oracle.paths(contacts, directed, 0, 1, delta=d, **rules)) for d in range(40)]
        assert rc.smallest_delta(graph, 0, 1, **rules).value == (
            exists.index(True) if any(exists) else None
        )
        results = rc.find_path_by_delta(graph, 0, 1, [5, 0, 2, 1, 3], **rules)
        assert [(d, r.status == "yes") for d, r in results.items()] == [
            (d, exists[d]) for d in (0, 1, 2, 3, 5)
        ]
