"""Programs written for a released version still run, and what it saved still opens."""

import pickle
from datetime import timedelta

import interface
import pytest
from interface import RELEASED
from samples import WALK_ONLY

import restless_cp as rc
from encoders.paths.sat import ENCODING
from restless_cp.saving.answers import PROOF_ENCODING


def test_the_interface_only_grows():
    today, recorded = interface.facts(), interface.recorded()
    assert sorted(recorded - today) == [], "this change breaks what was released"
    assert sorted(today - recorded) == [], "if this is meant to be public, run tests/interface.py"


@pytest.mark.parametrize("file", sorted(RELEASED.glob("answer-*.json")), ids=lambda file: file.name)
def test_saved_answers_still_verify(file):
    assert PROOF_ENCODING == ENCODING
    assert rc.verify(file)


def test_a_batch_can_still_be_resumed(restless, write):
    output = write(before := (RELEASED / "batch-1.jsonl").read_bytes(), "out.jsonl")
    files = RELEASED / "contacts.csv", RELEASED / "queries.csv"
    ran = restless("batch", *files, "--delta", 1, "-o", output, "--resume")
    assert (ran.status, output.read_bytes()) == (0, before)


@pytest.fixture(params=["as released", "pickled again"])
def saved(request):
    objects = pickle.loads((RELEASED / "objects-0.1.0.pickle").read_bytes())
    return objects if request.param == "as released" else pickle.loads(pickle.dumps(objects))


def test_pickled_graphs_still_answer(saved):
    graph = saved["read"]
    assert list(graph) == list(rc.read(RELEASED / "detour.csv"))
    assert "comma-separated" in graph.notes[0]
    assert rc.find_path(graph, "s", "z", 1, objective="shortest").path == saved["result"].path
    assert len(rc.timed_feedback_set(graph).members) == 1
    fastest = rc.find_path(saved["zoned"], "s", "z", "3h", objective="fastest")
    assert fastest.value == timedelta(hours=3)
    assert fastest.path[-1].arrive.utcoffset() == timedelta(hours=2)
    assert set(rc.reach(saved["floats"], "c", 0.05, backward=True).reached) == set("sab")
    assert rc.find_path(saved["integers"], 1, 3, "1m").status == "yes"
    graph, query, answer = saved["generated"]
    assert rc.find_path(graph, **query).status == answer


def test_pickled_reach_is_whole(saved):
    graph = rc.TemporalGraph(WALK_ONLY)
    fresh = [
        rc.reach(graph, "s", 1),
        *rc.reach_many(graph, ["z"], delta=[1, 4], backward=True, objective="latest"),
    ]
    for old, new in zip([saved["reach"], *saved["table"]], fresh, strict=True):
        assert (dict(old.reached), old.walk_only) == (dict(new.reached), new.walk_only)
        assert old.to_dataframe().equals(new.to_dataframe())
        assert repr(old) == repr(new)
    assert len(saved["table"].to_dataframe()) == 8


def test_other_pickled_results_are_whole(saved):
    assert "hops 7, optimal" in repr(saved["result"])
    assert [answer.result and answer.result.status for answer in saved["batch"][1:]] == [None]
    assert len(saved["batch"][0].result.path) == 7
    assert (saved["set"].members, "optimal" in repr(saved["set"])) == ({3}, True)
    assert "sat     encoders  yes" in repr(saved["report"])
    assert saved["check"].rule == "target"
    assert "your solver" in repr(saved["fuzz"])
    assert saved["reduced"].origin == {0: 1, 1: 2}


def test_the_pickle_of_the_first_release_on_the_ward(shared):
    graph, result, found = pickle.loads((shared / "inputs" / "released-0.1.0.pickle").read_bytes())
    assert rc.check_path(graph, result.path, "Patient A2", "Patient D3", delta="2h")
    again = rc.reach(graph, "Patient D3", "2h", backward=True)
    assert (set(found.reached), found.walk_only) == (set(again.reached), again.walk_only)
    assert len(found.to_dataframe()) == 17
