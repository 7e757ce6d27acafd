import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from samples import INSTANCES, WALK_ONLY, pigeonhole

import restless_cp as rc

FIGURE = INSTANCES / "figure1.csv"
ENDS = ["-s", "s", "-z", "z"]


def test_path_for_people_and_as_json(restless):
    ran = restless("path", FIGURE, *ENDS, "--delta", 2)
    assert (ran.status, ran.out.split()[0], "comma-separated" in ran.err) == (0, "yes:", True)
    result = restless("path", FIGURE, *ENDS, "--delta", 2, "--objective", "shortest", "--json").json
    assert result["path"][0] == {"source": "s", "target": "d", "depart": 2, "arrive": 2}
    assert set(result) == set(rc.Result.__dataclass_fields__)


def test_exit_statuses(restless):
    assert restless("path", FIGURE, *ENDS, "--delta", 1).status == 0
    assert restless("path", FIGURE, *ENDS, "--delta", 1, "--time-limit", 0).status == 3
    assert restless("path", FIGURE, "--no-such-flag").status == 2
    assert restless("--version").out.startswith(f"restless-cp {rc.__version__}")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["path", "missing.csv", *ENDS, "--delta", 1], "cannot read missing.csv"),
        (["path", FIGURE, *ENDS], "needs --delta"),
        (["path", FIGURE, *ENDS, "--delta", "10m"], "--time-unit"),
        (["path", FIGURE, *ENDS, "--delta", 1, "-o", FIGURE], "is an input"),
        (["path", FIGURE, *ENDS, "--delta", 1, "-o", "no/folder.json"], "folder does not exist"),
        (["path", FIGURE, *ENDS, "--delta", 1, "--plot", "picture.txt"], "must end in"),
        (["path", FIGURE, *ENDS, "--delta", 1, "--proof"], "needs --output"),
        (["portfolio", FIGURE, "--problem", "tfvs", "--delta", 1], "does not apply"),
        (["sfvs", INSTANCES / "petersen.csv", "--terminals", "11"], "nearest are 1"),
        (["verify", FIGURE], "not JSON"),
        (["generate", "planted", "--vertices", 3], "needs more than 3"),
        (["generate", "random", "--contacts", 10**12], "the limit is"),
    ],
)
def test_bad_input_exits_2_and_names_its_cause(restless, words, cause):
    ran = restless(*words)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_standard_input():
    command = [sys.executable, "-m", "restless_cp", "path", "-", *ENDS, "--delta", "2"]
    assert subprocess.run(
        command, input=FIGURE.read_bytes(), capture_output=True
    ).stdout.startswith(b"yes")


def test_every_part_of_the_query_has_a_flag(restless, write):
    def status(*flags):
        return restless("path", FIGURE, *ENDS, "--json", *flags).json["status"]

    assert status("--delta", "2m", "--time-unit", "m") == "yes"
    assert status("--delta", 0, "--delta-file", write("vertex,delta\nb,5\n")) == "yes"
    for flags in (
        ["--max-hops", 2],
        ["--start", 3],
        ["--end", 5],
        ["--avoid", "a,d"],
        ["--avoid", "d", "--strict"],
        ["--directed", "--avoid", "d"],
    ):
        assert status("--delta", 2, *flags) == "no"


def test_several_deltas_and_the_smallest(restless):
    results = restless("path", FIGURE, *ENDS, "--delta", "5,1,2", "--json").json["results"]
    assert [(result["delta"], result["status"]) for result in results] == [
        ("1", "no"),
        ("2", "yes"),
        ("5", "yes"),
    ]
    assert restless("path", FIGURE, *ENDS, "--smallest-delta", "--json").json["value"] == 2


def test_reach_in_each_form(restless):
    command = ["reach", INSTANCES / "triangle.csv", "--delta", 1]
    found = restless(*command, "-s", "s", "--json").json
    assert (sorted(found["reached"]), found["walk_only"], found["undecided"]) == (
        ["a", "b", "c"],
        ["z"],
        [],
    )
    assert "only by walks (1): s" in restless(*command, "-s", "z", "--backward").out
    assert len(restless(*command, "--json").json["results"]) == 5
    restless(*command, "-s", "s", "b", "-o", "reach.csv")
    assert {
        row["source"] for row in csv.DictReader(Path("reach.csv").read_text().splitlines())
    } == {"s", "b"}
    assert "z       4" in restless(*command[:-1], "1,4", "-s", "s").out


def test_reach_sizes(restless):
    command = ["reach", INSTANCES / "triangle.csv", "--delta", "1,4", "-s", "s", "--sizes"]
    assert restless(*command, "--csv").out == (
        "source,delta,reached,walk_only,undecided\ns,1,3,1,0\ns,4,4,0,0\n"
    )
    assert [row["reached"] for row in restless(*command, "--json").json["results"]] == [3, 4]
    assert restless(*command).out.split()[-5:] == ["s", "4", "4", "0", "0"]


def test_info(restless):
    facts = restless("info", FIGURE, *ENDS, "--delta", 2, "--json").json
    assert (
        facts["vertices"],
        facts["contacts"],
        facts["feedback_edge_number"],
        facts["hop_bound"],
    ) == (6, 8, 3, 5)
    assert {"search", "fes", "sieve", "sat"} <= set(facts["query"]["engines"])
    assert "feedback edge number" in restless("info", FIGURE).out


def test_an_infeasible_instance_shows_its_cycle(restless, write):
    ran = restless("sfvs", write("a b\nb c\nc a\nc d\n"), "--undeletable", "a", "b", "c", "--json")
    assert (ran.status, ran.json["members"], sorted(ran.json["cycle"])) == (
        0,
        None,
        ["a", "b", "c"],
    )


@pytest.mark.parametrize(
    "words",
    [
        ["planted", "--directed"],
        ["bursty"],
        ["random", "--contacts", 3],
        ["ward"],
        ["pigeonholes", "--pairs", 3],
        ["crossing", "--rings", 0, "--starts", 2],
        ["line", "--stretches", 3],
        ["clique"],
        ["sat", "--variables", 4],
        ["pad", INSTANCES / "formula.cnf"],
        ["all-but-one-edge", INSTANCES / "formula.cnf"],
        ["or", INSTANCES / "formula.cnf", INSTANCES / "formula.cnf"],
    ],
)
def test_generated_instances_can_be_run(restless, words):
    assert restless("generate", *words, "-o", "made.csv").status == 0
    assert restless("portfolio", "made.json").status == 0
    assert restless("generate", *words).out == Path("made.csv").read_text()


HOSTILE = ["=cmd()", "@x;=1", "\x1b[31mred", r"$\frac$", "_hidden", "<b>"]


def test_labels_stay_text(restless, write):
    file = write(
        "u,v,t\n"
        + "".join(f'"{u}","{v}",1\n' for u, v in zip(["s", *HOSTILE], [*HOSTILE, "z"], strict=True))
    )
    for command in (
        ["path", "-z", "z", "--plot", "a.svg"],
        ["reach", "--plot", "b.png"],
        ["reach", "--json"],
        ["export", "-z", "z"],
        ["path", "-z", "\x1b[3"],
    ):
        ran = restless(command[0], file, "-s", "s", "--delta", 0, *command[1:])
        assert ran.status == (2 if "\x1b[3" in command else 0)
        assert "\x1b" not in ran.out + ran.err
    assert "<b>" not in Path("a.svg").read_text().replace("<!-- <b> -->", "")
    rows = list(csv.reader(io.StringIO(restless("reach", file, "--delta", 0, "--csv").out)))
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)
    assert "'=cmd()" in {row[2] for row in rows}


def test_pictures_hold_the_data():
    graph = rc.TemporalGraph(WALK_ONLY)
    ax = rc.plot.plot_path(graph, rc.find_path(graph, "s", "c", 1), Figure().subplots())
    assert [label.get_text() for label in ax.get_yticklabels()][:4] == ["s", "a", "b", "c"]
    ax = rc.plot.plot_reach(rc.reach(graph, "s", 1, objective="foremost"), Figure().subplots())
    assert ax.lines[0].get_xydata().tolist() == [[1, 0], [1, 1], [2, 2], [3, 3]]
    ax = rc.plot.plot_reach_by_delta(
        rc.reach_many(graph, ["s"], delta=[0, 1, 4]), Figure().subplots()
    )
    assert [bar.get_height() for bar in ax.patches] == [1, 3, 4, 1, 4, 4]


def test_progress_shows_on_a_terminal_only(write):
    pty = pytest.importorskip("pty")
    file = write("".join(f"{u},{v},{t}\n" for u, v, t in pigeonhole().graph))
    command = [
        sys.executable,
        "-m",
        "restless_cp",
        "path",
        file,
        *ENDS,
        "--delta",
        "1",
        "--time-limit",
        "3",
    ]
    assert b"solving" not in subprocess.run(command, capture_output=True).stderr
    screen, terminal = pty.openpty()
    pytest.importorskip("termios").tcsetwinsize(terminal, (24, 80))
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        assert b"solving" in shown.read(4096)
