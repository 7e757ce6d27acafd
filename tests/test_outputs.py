"""No computed answer is lost when a file, a stream or a disk fails."""

import json
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest
from samples import ROOT

import restless_cp as rc
from restless_cp import writing
from restless_cp.cli import options
from restless_cp.saving import journal

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they use /proc and /dev/full")

FIGURE = ROOT / "instances" / "figure1.csv"
QUERY = [FIGURE, "-s", "s", "-z", "z", "--delta", "2"]
REACH = ["reach", FIGURE, "-s", "s", "--delta", "2"]
TRACE = ["trace", FIGURE, "cases.csv", "--delta", "2", "--incubation", "0,5"]
COMMANDS = [
    ["path", *QUERY, "-o"],
    ["path", *QUERY, "--html"],
    [*REACH, "--csv"],
    [*REACH, "--certify", "-o"],
    [*REACH, "--html"],
    ["routes", *QUERY, "-o"],
    ["separator", *QUERY, "--html"],
    [*TRACE, "-o"],
    ["tfvs", FIGURE, "-o"],
    ["batch", FIGURE, "queries.csv", "--delta", "2", "-o"],
]


@pytest.fixture(autouse=True)
def other_inputs(write):
    write("source,target\ns,z\nz,s\n", "queries.csv")
    write("id,onset\ns,3\nz,8\n", "cases.csv")


def in_a_shell(folder, words, redirection):
    command = ["bash", "-c", f'set -o pipefail; "$@" {redirection}', "-"]
    command += [sys.executable, "-m", "restless_cp", *words]
    ran = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert "Traceback" not in ran.stderr
    return ran


@pytest.mark.parametrize("words", COMMANDS)
def test_outputs_are_tried_before_the_work(restless, words, monkeypatch):
    monkeypatch.setattr(options, "load_graph", lambda *_: pytest.fail("it began"))
    ran = restless(*words, "/proc/result.json")
    assert (ran.status, "cannot write /proc/result.json" in ran.err) == (2, True)


@pytest.mark.parametrize("words", COMMANDS)
def test_an_answer_that_cannot_be_saved_is_printed(restless, words, tmp_path):
    (tmp_path / "full.json").symlink_to("/dev/full")
    ran = restless(*words, "full.json")
    assert (ran.status, "No space left on device" in ran.err) == (2, True)
    assert len(ran.out) > 20


def test_one_output_that_fails_costs_no_other(restless):
    ran = restless("path", *QUERY, "--html", "/dev/full", "-o", "a.json", "--plot", "a.svg")
    assert (ran.status, ran.out[:3]) == (2, "yes")
    assert restless("verify", "a.json").status == 0
    assert Path("a.svg").stat().st_size


def test_trying_an_output_leaves_nothing(tmp_path):
    before = set(tmp_path.iterdir())
    writing.try_writing(tmp_path / "new.json")
    writing.try_writing(tmp_path / "cases.csv")
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize(
    ("redirection", "status", "is_printed"),
    [
        ("| true", 141, False),
        (">&-", 0, False),
        (">/dev/full", 2, False),
        ("2>&- <&-", 0, True),
        ("2>/dev/full", 0, True),
    ],
)
def test_the_answer_is_saved_whatever_the_streams_do(tmp_path, redirection, status, is_printed):
    ran = in_a_shell(tmp_path, ["path", *QUERY[:-1], "1", "-o", "a.json", "--proof"], redirection)
    assert (ran.returncode, ran.stdout.startswith("no")) == (status, is_printed)
    assert rc.verify(tmp_path / "a.json", rc.read(FIGURE))


def test_a_second_writer_is_refused(restless):
    words = [*COMMANDS[-1], "lines.jsonl", "--resume"]
    with journal.sole_writer(Path("lines.jsonl")):
        ran = restless(*words)
    assert (ran.status, "another run is still writing" in ran.err) == (2, True)
    assert [restless(*words).status for _ in range(2)] == [0, 0]
    assert len(Path("lines.jsonl").read_text().splitlines()) == 2


def expanded(result):
    paths = {}
    for vertex, node in result["reached"].items():
        path = []
        while node is not None:
            path.append(dict(result["hops"][node]))
            node = path[-1].pop("parent")
        paths[vertex] = path if result["backward"] else path[::-1]
    return paths


@pytest.mark.parametrize("objective", ["any", "shortest", "foremost", "latest", "fastest"])
@pytest.mark.parametrize("backward", [[], ["--backward"]])
@pytest.mark.parametrize("header", ["source,target,time", "source,target,begin,end"])
def test_the_compact_form_holds_the_same_paths(restless, write, objective, backward, header):
    graph = rc.generators.random_contacts(12, 50, lifetime=9, seed=2).graph
    rows = [",".join(map(str, (u, v, t, t + u % 2)[: header.count(",") + 1])) for u, v, t in graph]
    file = write("\n".join([header, *rows]))
    words = ["reach", file, "-s", "3", "--delta", "1", "--objective", objective, *backward]
    full, compact = restless(*words, "--json").json, restless(*words, "--compact").json
    assert expanded(compact) == full["reached"]
    assert len(compact["hops"]) < sum(map(len, full["reached"].values()))
    found = rc.reach(rc.read(file), 3, 1, objective=objective, backward=bool(backward))
    assert found.to_dataframe().set_index("vertex").route.dropna().to_dict() == {
        vertex: " > ".join(map(str, [path[0].source, *(hop.target for hop in path)]))
        for vertex, path in found.reached.items()
    }
    assert restless(*words, "--compact", "--certify", "-o", "a.json").status == 0
    assert restless("verify", "a.json").status == 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda answer: answer["hops"][-1].update(parent=None),
        lambda answer: answer["hops"][0].update(parent=0),
        lambda answer: answer["hops"][0].update(depart=77),
        lambda answer: answer["reached"].update(z=0),
        lambda answer: answer["reached"].update(z=-1),
        lambda answer: answer["reached"].pop("z"),
        lambda answer: answer.update(hops=7),
    ],
)
def test_a_damaged_compact_answer_is_invalid(restless, damage):
    restless(*REACH, "--compact", "--certify", "-o", "a.json")
    damage(answer := json.loads(Path("a.json").read_text()))
    Path("a.json").write_text(json.dumps(answer))
    assert restless("verify", "a.json").status == 1


@pytest.mark.parametrize("name", ["out.json", "out.csv", "out.txt"])
def test_long_paths_are_written_without_being_held(restless, write, name):
    file = write("u,v,t\n" + "".join(f"{i:x>40},{i + 1:x>40},{i}\n" for i in range(700)))
    words = ["reach", file, "-s", f"{0:x>40}", "--delta", "1", "-o", name]
    restless(*words)  # Imports are not to be counted.
    tracemalloc.start()
    try:
        assert restless(*words).status == 0
        assert tracemalloc.get_traced_memory()[1] < os.path.getsize(name) / 3
    finally:
        tracemalloc.stop()
