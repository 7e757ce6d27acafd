"""The building blocks of the FPT algorithms, each against its definition."""

import os
import random
import subprocess
import sys
from itertools import combinations, product

import networkx as nx
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import instance_of, random_query

import restless_cp as rc
from fpt import tfvs_path
from fpt.core import ordering
from fpt.core.bounds import static_bounds
from fpt.core.jit import new_flag
from fpt.core.ordering import distinct_rows, sort_order
from fpt.core.underlying import from_edges
from fpt.matroid import independent_path, representative_family
from fpt.repsets.paths import vandermonde
from fpt.sieve import detection, gf64
from fpt.tfvs.chordal import Piece, disjoint_choice
from restless_cp.graph import network_of


@given(
    st.lists(st.tuples(*[st.sampled_from([0, 1, 2, 2**31, 2**61, 2**61 + 1])] * 3)),
    st.sampled_from([0, 58]),
)
def test_sorting_rows(rows, shift):
    rows = [tuple(value >> shift for value in row) for row in rows]
    columns = list(np.array(rows, np.int64).reshape(-1, 3).T)
    assert sort_order(*columns).tolist() == sorted(range(len(rows)), key=rows.__getitem__)
    assert list(zip(*distinct_rows(columns), strict=True)) == sorted(set(rows))


@pytest.mark.parametrize("count", [5000, 70_000])
@pytest.mark.parametrize("bits", [(1, 3), (7, 20), (31, 33), (31, 62)])
def test_sorting_many_rows(count, bits, monkeypatch):
    monkeypatch.setattr(ordering, "_WORTH_BUCKETS", 10_000)
    monkeypatch.setattr(ordering, "_BUCKET_ROWS", 3000)
    columns = [np.random.default_rng(width).integers(2**width, size=count) for width in bits]
    assert (sort_order(*columns) == np.lexsort(columns[::-1])).all()
    assert (np.unique(columns, axis=1) == distinct_rows(list(columns))).all()


def field_product(a, b):
    result = 0
    for bit in range(64):
        result ^= a * (b >> bit & 1)
        a = a << 1 ^ (2**64 + 0b11011) * (a >> 63)
    return result


@pytest.mark.parametrize("portable", [False, True])
def test_field_products(portable):
    left, right = np.random.default_rng(0).integers(2**64, size=(2, 40, 8), dtype=np.uint64)
    left[0], right[:2] = [0, 1, 2, 3, 2**63, 2**64 - 1, 2**32, 27], 2**64 - 1
    expected = list(map(field_product, left.ravel().tolist(), right.ravel().tolist()))
    assert gf64.products(left, right, portable).ravel().tolist() == expected


@pytest.mark.parametrize(
    ("features", "width"), [("", 0), ("+pclmul", 2), ("+pclmul,+avx2,+vpclmulqdq", 4)]
)
def test_field_products_on_lesser_processors(features, width, tmp_path):
    if width > gf64.CARRYLESS_WIDTH:
        pytest.skip("this processor lacks the instructions")
    program = (
        "import numpy as np; from fpt.sieve import gf64;"
        "a = np.arange(8, dtype='u8')[None] * (2**61 - 1);"
        "print(gf64.CARRYLESS_WIDTH, *gf64.products(a, ~a, False)[0])"
    )
    settings = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    printed = subprocess.check_output([sys.executable, "-c", program], env=os.environ | settings)
    words = [lane * (2**61 - 1) for lane in range(8)]
    assert list(map(int, printed.split())) == [
        width,
        *(field_product(w, 2**64 - 1 - w) for w in words),
    ]


def test_the_sieve_gives_the_same_on_any_number_of_threads():
    graph, query, _ = rc.generators.planted_path(400, 3000, lifetime=30, hops=11, delta=1, seed=3)
    instance = instance_of(graph, max_hops=14, **query)
    ends = []
    for threads in (1, 2, 3):
        evaluator = detection.Sieve(instance, new_flag(), 0, threads)
        ends.append(evaluator.path_ends(np.arange(instance.arc_count), 12).tolist())
    assert ends[0] == ends[1] == ends[2] != []


def is_independent(vectors, prime):
    return not any(
        any(factors) and not (np.dot(factors, vectors) % prime).any()
        for factors in product(range(prime), repeat=len(vectors))
    )


@pytest.mark.parametrize(
    ("prime", "rank", "size"), [(2, 4, 2), (3, 4, 1), (3, 4, 3), (2, 5, 3), (5, 3, 2)]
)
def test_the_representative_property(prime, rank, size):
    draw = random.Random(prime * rank * size)
    for _ in range(4):
        columns = {e: [draw.randrange(prime) for _ in range(rank)] for e in range(8)}
        family = draw.sample(list(combinations(columns, size)), 7 * min(size, 2))
        kept = representative_family(family, columns, prime)
        assert set(kept) <= set(family)
        assert len(kept) <= len(list(combinations(range(rank), size)))
        for extra in (y for q in range(rank - size + 1) for y in combinations(columns, q)):
            fits = {x for x in family if is_independent([columns[e] for e in x + extra], prime)}
            assert bool(fits) == bool(fits & set(kept))


def test_independent_path_matches_brute_force():
    answers = set()
    for seed in range(120):
        draw, graph = random.Random(seed), nx.gnp_random_graph(8, 0.3, seed, directed=seed % 2)
        columns = {v: [draw.randrange(2) for _ in range(5)] for v in graph}
        limit = draw.choice([None, 2, 3])
        valid = [
            p
            for p in nx.all_simple_paths(graph, 0, 1, limit)
            if is_independent([columns[v] for v in p], 2)
        ]
        found = independent_path(graph, 0, 1, columns, 2, limit)
        assert found in (valid or [None])
        assert not valid or len(found) == min(map(len, valid))
        answers.add(bool(valid))
    assert answers == {True, False}


def test_vandermonde_columns_form_a_uniform_matroid():
    assert all(is_independent(list(three), 7) for three in combinations(vandermonde(6, 3, 7), 3))


def test_hop_bounds_hold_and_bite():
    for seed in range(60):
        graph = nx.gnm_random_graph(8, 6 + seed % 6, seed)
        longest = max(
            len(p) - 1 for u, v in combinations(graph, 2) for p in nx.all_simple_paths(graph, u, v)
        )
        assert (
            min(static_bounds(from_edges(*np.array(graph.edges, np.int32).T, 8)).values())
            >= longest
        )
    two_hubs = np.array(nx.complete_bipartite_graph(2, 50).edges, np.int32)
    assert static_bounds(from_edges(*two_hubs.T, 52))["vertex cover"] == 4
    triangles = np.array(nx.windmill_graph(30, 3).edges, np.int32)
    assert static_bounds(from_edges(*triangles.T, 61))["elimination forest"] == 4


def test_disjoint_choice_matches_brute_force():
    for seed in range(150):
        draw, tree = random.Random(seed), nx.random_labeled_tree(10, seed=seed)
        tree = nx.relabel_nodes(tree, {v: i for i, v in enumerate(nx.dfs_preorder_nodes(tree, 0))})
        rooted = nx.bfs_tree(tree, 0)
        ends = [v + 1 + len(nx.descendants(rooted, v)) for v in range(10)]
        routes = [
            [nx.shortest_path(tree, *draw.choices(range(10), k=2)) for _ in range(3)]
            for _ in range(3)
        ]
        families = [
            [Piece(sum(1 << v for v in route), len(route)) for route in some] for some in routes
        ]
        weights = [
            sum(map(len, c))
            for c in product(*routes)
            if len({v for r in c for v in r}) == sum(map(len, c))
        ]
        chosen = disjoint_choice(families, ends, new_flag())
        assert (chosen and sum(piece.weight for piece in chosen)) == min(weights, default=None)


def test_the_tfvs_engine_takes_any_valid_set():
    for seed in range(150):
        contacts, directed, rules, graph = random_query(seed, most_vertices=6)
        instance, draw = instance_of(graph, 0, 1, **rules), random.Random(seed)
        members = {
            (v, t - network_of(graph).clock.origin)
            for v, t in rc.timed_feedback_set(graph, "approx").members
        }
        members |= {(draw.randrange(5), draw.randrange(8)) for _ in range(6)}
        found = tfvs_path.find_path(instance, new_flag(), members)
        assert (found is not None) == bool(oracle.paths(contacts, directed, 0, 1, **rules)), seed


def test_the_tfvs_engine_rejects_an_invalid_set():
    graph = rc.TemporalGraph([("s", "a", 1), ("a", "z", 1), ("s", "z", 1)])
    with pytest.raises(ValueError, match="not a timed feedback"):
        tfvs_path.find_path(instance_of(graph, "s", "z", delta=0), new_flag(), [])


def test_the_expansion_has_the_walks_and_the_paths():
    for seed in range(80):
        contacts, directed, rules, graph = random_query(seed, most_vertices=6)
        rules.pop("max_hops", None)
        digraph, ends = rc.expansion(graph, 0, 1, **rules), ((0, None), (1, None))
        assert nx.has_path(digraph, *ends) == bool(
            oracle.paths(contacts, directed, 0, 1, walks=True, **rules)
        )
        routes = {
            tuple(vertex for vertex, _ in p) for p in nx.all_simple_paths(digraph, *ends, cutoff=5)
        }
        expected = {
            (0, *(hop[1] for hop in p)) for p in oracle.paths(contacts, directed, 0, 1, **rules)
        }
        assert {route for route in routes if len(set(route)) == len(route)} == expected
