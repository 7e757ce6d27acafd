import random
from dataclasses import replace
from itertools import combinations, product

import faulty
import networkx as nx
import oracle
import pytest
from samples import random_query

import restless_cp as rc
from restless_cp import generators
from restless_cp.engines import paths, table
from restless_cp.engines.table import ENGINES


def solve(instance):
    return rc.find_path(instance.graph, engine="search", **instance.query)


def test_the_sat_reduction_matches_brute_force():
    answers = set()
    for seed in range(120):
        draw = random.Random(seed)
        clauses = [
            [draw.randint(1, 4) * draw.choice((1, -1)) for _ in range(draw.randint(1, 3))]
            for _ in range(draw.randint(0, 9))
        ]

        def satisfies(values, clauses=clauses):
            return all(any(values[abs(n)] == (n > 0) for n in clause) for clause in clauses)

        satisfiable = any(satisfies([None, *values]) for values in product([False, True], repeat=4))
        instance = generators.from_cnf(clauses)
        result = solve(instance)
        assert result.status == instance.answer == ("yes" if satisfiable else "no")
        assert not satisfiable or satisfies(generators.assignment_from_path(result.path))
        assert solve(generators.all_but_one_edge(instance)).status == instance.answer
        answers.add(satisfiable)
    assert answers == {True, False}
    assert solve(generators.from_cnf([[1], []])).status == "no"


def test_all_but_one_edge_is_that():
    graph = nx.Graph(generators.all_but_one_edge(generators.random_cnf(3, 4)).graph.to_networkx())
    assert [set(edge) for edge in nx.non_edges(graph)] == [{"s", "z"}]


def test_dimacs_files(write):
    instance = generators.from_cnf(write("c hi\np cnf 2  2 \n 1 -2\n0\n2 0\n%\n0\n"))
    assert generators.assignment_from_path(solve(instance).path) == {1: True, 2: True}
    for text, cause in [
        ("p cnf 1 2\n1 0\n", "announces 2"),
        ("p cnf 1 1\n1 x 0\n", "line 2"),
        ("1 0\n", "p cnf"),
    ]:
        with pytest.raises(rc.InputError, match=cause):
            generators.from_cnf(write(text))


def test_the_clique_reduction_matches_brute_force():
    answers = set()
    for seed in range(120):
        draw = random.Random(seed)
        classes = [[(c, i) for i in range(draw.randint(1, 3))] for c in range(draw.randint(2, 4))]
        edges = {
            e
            for e in combinations([v for group in classes for v in group], 2)
            if draw.random() < 0.55
        }
        exists = any(set(combinations(choice, 2)) <= edges for choice in product(*classes))
        instance = generators.from_clique(edges, classes)
        assert solve(instance).status == instance.answer == ("yes" if exists else "no"), seed
        rest = nx.Graph(
            e[:2]
            for e in instance.graph
            if not any(v.startswith(("skip", "in", "mid", "out")) for v in e[:2])
        )
        assert nx.is_forest(rest)
        assert max(degree for _, degree in rest.degree) <= 2
        answers.add(exists)
    assert answers == {True, False}


def plain_instance(seed, delta):
    contacts, _, _, _ = random_query(seed)
    answer = "yes" if oracle.paths(contacts, False, 0, 1, delta=delta) else "no"
    return generators.Generated(
        rc.TemporalGraph(contacts), {"source": 0, "target": 1, "delta": delta}, rc.Status(answer)
    )


def test_padding_keeps_the_answer():
    for seed in range(150):
        padded = generators.pad_delta(plain_instance(seed, seed % 4))
        assert padded.query["delta"] == seed % 4 + 1
        assert bool(oracle.paths(list(padded.graph), False, **padded.query)) == (
            padded.answer == "yes"
        )


def test_the_or_composition_is_an_or():
    for seed in range(0, 200, 2):
        parts = [plain_instance(seed + i, 1) for i in range(2)]
        composed = generators.or_composition(parts)
        exists = bool(oracle.paths(list(composed.graph), False, **composed.query))
        assert exists == (composed.answer == "yes") == any(part.answer == "yes" for part in parts)
        assert len(composed.graph.vertices) == max(len(part.graph.vertices) for part in parts)


@pytest.mark.parametrize(
    "make", [generators.random_contacts, generators.bursty_contacts, generators.planted_path]
)
def test_random_graphs_follow_their_seed(make):
    one, same, other = (list(make(30, 200, 50, seed=seed).graph) for seed in (1, 1, 2))
    assert one == same != other
    assert 150 <= len(one) <= 200
    assert all(1 <= time <= 50 for _, _, time in one)


def test_a_planted_path_is_there():
    for seed in range(20):
        assert (
            len(solve(generators.planted_path(20, 0, delta=seed % 3, hops=7, seed=seed)).path) == 7
        )


@pytest.mark.parametrize(
    "made",
    [
        rc.generators.pigeonholes(2),
        rc.generators.pigeonholes(3),
        rc.generators.long_crossing(0, 2),
        rc.generators.crowded_line(3, 4),
        rc.generators.crowded_line(4, 3),
    ],
)
def test_the_hard_families_have_walks_and_no_path(made):
    question = list(made.graph), made.graph.directed, "s", "z"
    assert oracle.paths(*question, delta=0, walks=True)
    assert (oracle.paths(*question, delta=0), made.answer) == ([], "no")


@pytest.mark.parametrize(
    ("made", "engine"),
    [
        (rc.generators.pigeonholes(5), "sieve"),
        (rc.generators.long_crossing(2, 1), "fes"),
        (rc.generators.crowded_line(5, 20), "tfvs"),
    ],
)
def test_auto_finds_the_engine_whose_parameter_is_small(made, engine, monkeypatch):
    monkeypatch.setattr(paths, "search_briefly", faulty.raises)
    rows = [
        row if row.parameter else replace(row, run=faulty.hangs, family="encoders")
        for row in ENGINES
    ]
    monkeypatch.setattr(table, "ENGINES", rows)
    result = rc.find_path(made.graph, **made.query)
    assert (result.status, result.engine) == ("no", engine)
