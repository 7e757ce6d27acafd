import json

import pandas as pd
import pytest
from samples import INSTANCES, WALK_ONLY

import restless_cp as rc

FILE = INSTANCES / "triangle.csv"
QUERIES = (
    "Source;Target;Delta;strict;max hops;note\ns;z;;;;\ns;z;4;TRUE;2;x\n"
    "s;nobody;1;;;\ns;z;4,5;0;1;\ns;z;1;maybe;;\ns;z;1;;;;;7\n;z;1;;;\n"
)
STATUSES = ["no", "yes", "error", "no", "error", "error", "error"]


def statuses(text):
    lines = sorted(map(json.loads, text.splitlines()), key=lambda line: line["row"])
    assert [line["row"] for line in lines] == list(range(1, len(lines) + 1))
    return [line["status"] for line in lines]


def test_a_bad_row_gives_an_error_line_and_the_rest_go_on(restless, write):
    ran = restless("batch", FILE, write(QUERIES.encode("utf-16")), "--delta", 1)
    assert (ran.status, statuses(ran.out)) == (2, STATUSES)
    assert "line 6" in ran.out


def test_resuming_from_any_point_loses_and_repeats_nothing(restless, write, tmp_path):
    command = [
        "batch",
        FILE,
        write(QUERIES),
        "--delta",
        1,
        "--output",
        output := tmp_path / "out.jsonl",
    ]
    restless(*command)
    whole = output.read_bytes()
    for size in [0, 3, *range(50, len(whole), 211), len(whole)]:
        output.write_bytes(whole[:size])
        restless(*command, "--resume")
        assert statuses(output.read_text()) == STATUSES
        assert output.read_bytes().startswith(whole[: whole.rfind(b"\n", 0, size) + 1])


def test_other_runs_and_other_files_are_left_alone(restless, write, tmp_path):
    command = ["batch", FILE, write(QUERIES), "--output", output := tmp_path / "out.jsonl"]
    restless(*command, "--delta", 1)
    before = output.read_bytes()
    assert "--resume" in restless(*command, "--delta", 1).err
    assert "cannot be resumed" in restless(*command, "--delta", 2, "--resume").err
    assert output.read_bytes() == before
    output.write_text("my notes")
    assert restless(*command, "--delta", 1, "--resume").status == 2
    assert output.read_text() == "my notes"


def test_frames_and_pairs():
    graph = rc.TemporalGraph(WALK_ONLY)
    frame = pd.DataFrame(
        {"source": "s", "target": "z", "delta": [None, 4, 4], "max_hops": [None, None, 1]}
    )
    assert {a.row: a.result.status for a in rc.batch(graph, frame, delta=1)} == {
        1: "no",
        2: "yes",
        3: "no",
    }
    assert [
        a.error is None
        for a in sorted(rc.batch(graph, [("s", "z"), 5], delta=1), key=lambda a: a.row)
    ] == [True, False]


def test_a_cluster_that_loses_a_worker(restless, write):
    distributed = pytest.importorskip("distributed")
    graph = rc.generators.bursty_contacts(20, 300, seed=1).graph
    pairs = [(u, v) for u in range(20) for v in range(20)]
    expected = {a.row: a.result.status for a in rc.batch(graph, pairs, delta=2)}
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        answers = []
        for answer in rc.batch(graph, pairs, delta=2, client=client):
            answers.append((answer.row, answer.result.status))
            if len(answers) == 20:
                cluster.workers[0].process.process._process.kill()
        assert sorted(answers) == sorted(expected.items())
        table = rc.reach_many(graph, delta=2, client=client)
        assert [dict(f.reached) for f in table] == [
            dict(f.reached) for f in rc.reach_many(graph, delta=2)
        ]
        ran = restless(
            "batch", FILE, write(QUERIES), "--delta", 1, "--scheduler", cluster.scheduler_address
        )
        assert statuses(ran.out) == STATUSES
