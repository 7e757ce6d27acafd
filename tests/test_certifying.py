"""Certified answers as users meet them: saved, verified, cross-checked, and gone wrong."""

import gzip
import json
from pathlib import Path

import faulty
import numpy as np
import pytest
from samples import INSTANCES, WALK_ONLY, lasting_query, pigeonhole, random_query

import restless_cp as rc
from fpt.search import rounds
from restless_cp.engines import certifying
from restless_cp.runtime.limits import Halt
from restless_cp.storage import refutations

NO = INSTANCES / "sat-no.csv", "-s", "s", "-z", "z", "--delta", 1
DETOUR = INSTANCES / "detour.csv", "-s", "s", "-z", "z"
WARD = INSTANCES / "ward.csv", "-s", "Patient B3", "--delta", "2h"


def edit(file, change):
    document = json.loads(Path(file).read_text())
    change(document)
    Path(file).write_text(json.dumps(document))


def test_only_a_plain_yes_is_certified_unasked():
    graph = rc.TemporalGraph(WALK_ONLY)
    asked = [{"delta": 4}, {"delta": 1}, {"delta": 4, "objective": "shortest"}]
    assert [rc.find_path(graph, "s", "z", **q).certified for q in asked] == [True, False, False]
    assert not rc.reach(graph, "s", 1).certified


@pytest.mark.parametrize("engine", ["sieve", "sat"])
def test_another_engines_answer_is_certified_with_no_chance_of_error(engine):
    result = rc.find_path(rc.TemporalGraph(WALK_ONLY), "s", "z", 1, engine=engine, certify=True)
    assert (result.status, result.certified, result.error_bound) == ("no", True, 0)
    assert "no restless path exists, certified" in repr(result)


def test_batches_and_tables_are_certified():
    graph = rc.TemporalGraph(WALK_ONLY)
    answers = rc.batch(graph, [("s", "z"), ("z", "s"), ("s", "s")], delta=1, certify=True)
    results = [*(a.result for a in answers), *rc.reach_many(graph, delta=[1, 4], certify=True)]
    results += rc.find_path_by_delta(graph, "s", "z", [0, 1, 4], certify=True).values()
    assert [result.certified for result in results] == [True] * 16


@pytest.mark.parametrize(
    "query",
    [NO, (*DETOUR, "--delta", 1, "--objective", "shortest"), (*DETOUR, "--smallest-delta")],
)
def test_a_saved_refutation_is_verified(restless, query):
    assert restless("path", *query, "--certify", "-o", "a.json", "--json").json["certified"]
    ran = restless("verify", "a.json")
    assert (ran.status, "the refutation shows" in ran.out) == (0, True)


def test_a_refutation_does_not_carry_over_to_a_query_with_a_path(restless):
    restless("path", *NO, "--certify", "-o", "a.json")
    edit("a.json", lambda answer: answer["query"].update(delta=9))
    assert restless("verify", "a.json", "--json").json["rule"] == "refutation"


def test_a_worse_path_is_not_verified_as_the_best(restless, write):
    query = write("s,z,9\ns,a,1\na,z,2\n"), "-s", "s", "-z", "z", "--objective", "foremost"
    restless("path", *query, "--delta", 0, "--certify", "-o", "a.json")
    assert restless("verify", "a.json").status == 0
    edit("a.json", lambda answer: answer["query"].update(delta=1))
    assert restless("verify", "a.json").status == 1


@pytest.mark.parametrize(
    ("damage", "word"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: data[:-3], "cut short"),
        (lambda data: b"", "cut short"),
        (lambda data: b"plain text", "not a refutation"),
        (lambda data: gzip.compress(gzip.decompress(data)[:-8]), "cut short"),
        (lambda data: data + data, "more refutations"),
        (lambda data: gzip.compress(b"restless-cp refutation 2\n"), "upgrade"),
        (
            lambda data: gzip.compress(
                b"restless-cp refutation 1\n" + np.array([1, 1, 2**60]).tobytes()
            ),
            "too large",
        ),
        (
            lambda data: gzip.compress(
                b"restless-cp refutation 1\n" + np.array([1, 77, 0]).tobytes()
            ),
            "no step of kind",
        ),
    ],
)
def test_a_damaged_file_is_refused_clearly(restless, tmp_path, damage, word):
    restless("path", *NO, "--certify", "-o", "a.json")
    file = tmp_path / "a.refutation.gz"
    file.write_bytes(damage(file.read_bytes()))
    ran = restless("verify", "a.json")
    assert (ran.status, word in ran.out) == (1, True), ran.out


def test_endless_empty_steps_are_too_large(restless, tmp_path, monkeypatch):
    restless("path", *NO, "--certify", "-o", "a.json")
    monkeypatch.setattr(refutations, "MAX_BYTES", 10**5)
    words = np.r_[2**40, np.zeros(10**5, np.int64)].tobytes()
    (tmp_path / "a.refutation.gz").write_bytes(gzip.compress(b"restless-cp refutation 1\n" + words))
    assert "too large" in restless("verify", "a.json").out


@pytest.mark.parametrize(
    "more", [(), ("--backward", "--objective", "fastest"), ("-s", "Dr Hazel", "--delta", "1h,2h")]
)
def test_a_saved_reach_set_is_verified(restless, more):
    assert restless("reach", *WARD, *more, "--certify", "-o", "r.json").status == 0
    assert restless("verify", "r.json").status == 0
    edit("r.json", lambda answer: answer.get("results", [answer])[-1]["reached"].popitem())
    assert restless("verify", "r.json", "--json").json["rule"] == "refutation"


def test_python_saves_what_was_certified(tmp_path):
    graph, file = rc.TemporalGraph(WALK_ONLY), tmp_path / "a.json"
    query = {"source": "s", "target": "z", "delta": 1}
    rc.save_answer(file, graph, no := rc.find_path(graph, certify=True, **query), **query)
    assert "refutation" in rc.verify(file, graph).message
    with pytest.raises(rc.InputError, match="not true of this query"):
        rc.save_answer(file, graph, no, **query | {"delta": 4})
    for certify in (True, False):
        rc.save_answer(
            file, graph, rc.reach(graph, "s", 1, max_hops=2, certify=certify), max_hops=2
        )
        assert rc.verify(file, graph).rule == (None if certify else "no certificate")


def test_a_wrong_no_is_a_loud_fault(add_engine, restless):
    result = rc.find_path(
        rc.TemporalGraph(WALK_ONLY), "s", "z", 4, engine=add_engine(faulty.always_no), certify=True
    )
    assert (result.status, result.certified) == ("unknown", False)
    assert result.reason.startswith("invalid witness: search has found a path")
    saved = result.reason.rpartition(" ")[2]
    assert (
        restless("portfolio", saved, "--engines", "search", "--json").json["entries"][0]["status"]
        == "yes"
    )


def test_a_rejected_refutation_is_a_loud_fault(restless, monkeypatch):
    monkeypatch.setattr(rounds, "refute_all", lambda *_: ([], []))
    for command in (("path", *NO), ("reach", *NO[:3], *NO[5:])):
        ran = restless(*command, "--certify", "--json")
        assert (ran.status, ran.json["certified"]) == (4, False)
        assert "in the refutation from search" in ran.json["reason"]
        assert (
            restless(
                "portfolio", ran.json["reason"].rpartition(" ")[2], "--engines", "search"
            ).status
            == 0
        )
    assert rc.fuzz(60, engines=["search"], jobs=1).disagreement


@pytest.fixture
def no_search(monkeypatch):
    def gives_up(_claim, _control):
        raise Halt("memory: the refutation is too large")

    monkeypatch.setattr(certifying, "refute", gives_up)


@pytest.mark.usefixtures("no_search")
def test_drat_stands_in_where_search_cannot(restless):
    assert restless("path", *NO, "--engine", "sat", "--certify", "-o", "a.json", "--json").json[
        "certified"
    ]
    assert "dratify accepts" in restless("verify", "a.json").out
    for seed in range(20):
        _, _, rules, graph = random_query(seed)
        objective = ("shortest", "foremost", "latest", "fastest")[seed % 4]
        assert rc.reach(
            graph, 0, backward=seed % 3 == 0, objective=objective, certify=True, **rules
        ).certified


@pytest.mark.usefixtures("no_search")
def test_with_neither_the_answer_stands_and_says_why(restless, monkeypatch):
    monkeypatch.setattr(certifying, "find_spec", lambda _: None)
    ran = restless("path", *NO, "--engine", "sat", "--certify", "--json")
    assert (ran.status, ran.json["status"], ran.json["certified"]) == (3, "no", False)
    assert "too large, so the answer is not certified; the extra 'proof'" in ran.json["reason"]


def test_the_time_limit_covers_certifying(add_engine):
    graph, query, _ = pigeonhole()
    result = rc.find_path(
        graph, **query, engine=add_engine(faulty.always_no), certify=True, time_limit=1
    )
    assert (result.certified, result.reason.startswith("time")) == (False, True)


def test_the_portfolio_certifies_and_shows_who_never_started(restless):
    text = restless("portfolio", *NO).out
    assert "answer: no, certified" in text
    assert [line.split()[2:] for line in text.splitlines() if line.startswith("tfvs")] == [
        ["not", "started"]
    ]
    assert not restless("portfolio", *NO, "--no-certify", "--json").json["certified"]


@pytest.mark.parametrize("draw", [random_query, lasting_query])
def test_both_families_agree_on_reach(draw):
    for seed in range(25):
        _, _, rules, graph = draw(seed)
        objective = ("any", "shortest", "foremost", "latest", "fastest")[seed % 5]
        engines = ["search", "cpsat" if seed % 6 == 5 else "sat"]
        report = rc.cross_check_reach(
            graph, 1, backward=seed % 2 == 0, objective=objective, engines=engines, **rules
        )
        assert (report.verdict, report.certified) == ("agreed", True), (seed, report)
        assert set(report.results[0].reached) == set(report.results[1].reached)


def test_a_disagreement_on_reach_is_saved(add_engine, restless):
    engines = ["search", add_engine(faulty.always_no, "encoders")]
    report = rc.cross_check_reach(rc.TemporalGraph(WALK_ONLY), "s", 1, engines=engines, save_to=".")
    assert (report.verdict, report.certified) == ("disagreed", False)
    assert restless("portfolio", report.saved, "--engines", "search,sat").status == 0
    ran = restless("portfolio", *WARD, "--problem", "reach", "--json")
    assert (ran.json["verdict"], "Patient D3" in ran.json["results"][0]["walk_only"]) == (
        "agreed",
        True,
    )
