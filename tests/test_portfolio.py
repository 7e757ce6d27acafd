"""Verdicts, limits, and workers that misbehave."""

import json
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import faulty
import oracle
import psutil
import pytest
from samples import INSTANCES, WALK_ONLY, pigeonhole, random_query, wait_until

import restless_cp as rc
from restless_cp.engines.table import engine_names
from restless_cp.storage.manifests import save_manifest

GRAPH = rc.TemporalGraph(WALK_ONLY)


def by_engine(report):
    return {result.engine: result for result in report.results}


@pytest.mark.parametrize(("delta", "status"), [(1, "no"), (4, "yes")])
def test_all_engines_agree(delta, status):
    report = rc.cross_check(GRAPH, "s", "z", delta, wait_for_all=True, time_limit=None)
    assert (report.verdict, report.status) == ("agreed", status)
    assert {name: r.status for name, r in by_engine(report).items()} == dict.fromkeys(
        engine_names("path"), status
    )


def test_one_family_is_unconfirmed_and_none_is_undecided():
    assert rc.cross_check(GRAPH, "s", "z", 1, engines=["search", "fes"]).verdict == "unconfirmed"
    graph, query, _ = pigeonhole()
    report = rc.cross_check(graph, time_limit=2, **query)
    assert (report.verdict, report.status) == ("undecided", "unknown")
    assert by_engine(report)["sat"].reason.startswith("time")


def test_it_stops_once_both_families_have_decided(add_engine):
    report = rc.cross_check(
        GRAPH, "s", "z", 1, engines=[add_engine(faulty.hangs), "search", "sat"], time_limit=None
    )
    assert report.verdict == "agreed"
    assert by_engine(report)["hangs"].reason.startswith("stopped")


@pytest.mark.parametrize(
    ("engine", "words"),
    [(faulty.raises, "ZeroDivisionError"), (faulty.gets_killed, "killed by signal 9")],
)
def test_a_crash_is_reported_and_the_rest_go_on(add_engine, engine, words):
    report = rc.cross_check(
        GRAPH, "s", "z", 4, engines=[add_engine(engine), "search", "sat"], wait_for_all=True
    )
    assert report.verdict == "agreed"
    assert words in by_engine(report)[engine.__name__].reason


@pytest.mark.parametrize("engine", [faulty.always_no, faulty.first_arc])
def test_a_wrong_engine_exits_4_and_saves_the_instance(restless, add_engine, engine):
    name = add_engine(engine, "encoders")
    ran = restless(
        "portfolio",
        INSTANCES / "ward.csv",
        "-s",
        "Patient A2",
        "-z",
        "Patient D3",
        "--delta",
        "2h",
        "--engines",
        f"search,{name}",
        "--json",
    )
    assert (ran.status, ran.json["verdict"], ran.json["status"]) == (4, "disagreed", "yes")
    assert restless("portfolio", ran.json["saved"]).status == 4
    assert restless("portfolio", ran.json["saved"], "--engines", "search,sat").status == 0


def test_a_bad_witness_is_never_returned(add_engine):
    result = rc.find_path(GRAPH, "s", "z", 1, engine=add_engine(faulty.first_arc))
    assert (result.status, result.path) == ("unknown", None)
    assert result.reason.startswith("invalid witness")


@pytest.mark.parametrize("engine", [faulty.overclaims, faulty.deletes_nothing])
def test_a_wrong_feedback_engine_is_caught(add_engine, engine, tmp_path):
    engines = [add_engine(engine, problem="sfvs"), "cpsat"]
    report = rc.cross_check_feedback(
        [(1, 2), (2, 3), (3, 1)], engines=engines, wait_for_all=True, save_to=tmp_path
    )
    assert report.verdict == "disagreed"
    assert report.saved.parent == tmp_path


def test_running_out_is_unknown(add_engine):
    assert rc.find_path(
        GRAPH, "s", "z", 1, engine=add_engine(faulty.eats_memory), memory_limit="300MB"
    ).reason.startswith("memory")
    graph, query, _ = pigeonhole()
    for engine in ("auto", "search", "sat", "cpsat"):
        result = rc.find_path(graph, engine=engine, time_limit=1.5, **query)
        assert (result.status, result.reason[:4]) == ("unknown", "time")


def test_the_time_limit_leaves_the_best_path_and_a_bound():
    hard = pigeonhole().graph
    graph = rc.TemporalGraph([*hard, ("s", "z", 50)])
    rc.find_path(GRAPH, "s", "z", 1)  # Compiling is not the subject.
    result = rc.find_path(graph, "s", "z", 1, objective="foremost", engine="search", time_limit=1)
    assert (result.status, result.optimal, result.value, result.bound) == ("yes", False, 50, 3)


def test_threads_share_a_graph():
    contacts, directed, rules, graph = random_query(5)
    jobs = [
        (s, z, e)
        for s in range(4)
        for z in range(4)
        if s != z
        for e in ["auto", *engine_names("path")]
    ]
    with ThreadPoolExecutor(4) as pool:
        statuses = pool.map(
            lambda job: rc.find_path(graph, *job[:2], engine=job[2], **rules).status, jobs
        )
    assert [s == "yes" for s in statuses] == [
        bool(oracle.paths(contacts, directed, s, z, **rules)) for s, z, _ in jobs
    ]


def test_the_bundled_manifest(restless):
    ran = restless("portfolio", INSTANCES, "--json")
    assert ran.status == 0
    assert {(entry["verdict"], entry["as_expected"]) for entry in ran.json["entries"]} == {
        ("agreed", True)
    }


def test_a_manifest_with_a_wrong_or_a_broken_entry(restless, tmp_path):
    good = {"contacts": WALK_ONLY, "query": {"source": "s", "target": "z", "delta": 1}}
    save_manifest(tmp_path / "manifest.json", [good | {"expected": {"status": "yes"}}])
    assert restless("portfolio", tmp_path).status == 4
    save_manifest(tmp_path / "manifest.json", [{"file": "missing.csv"}, good])
    ran = restless("portfolio", tmp_path)
    assert (ran.status, "agreed" in ran.out, "missing.csv" in ran.err) == (2, True, True)
    (tmp_path / "manifest.json").write_text(
        json.dumps({"format": "restless-cp manifest", "version": 99})
    )
    assert "upgrade" in restless("portfolio", tmp_path).err


def test_ctrl_c_ends_a_wait_for_standard_input():
    command = [sys.executable, "-m", "restless_cp", "info", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, preexec_fn=hear_ctrl_c) as process:
        process.stdin.write(b"a,b,1\n" * 100_000)  # More than a pipe holds, so it is being read.
        process.stdin.flush()
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130


def hear_ctrl_c():
    """A shell ignores SIGINT in background jobs, and that is inherited."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.mark.skipif(
    sys.platform != "linux", reason="only Linux ends workers whose parent was killed"
)
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
@pytest.mark.parametrize(
    "command", [["portfolio", "-z", "z"], ["path", "-z", "z"], ["reach", "--engine", "sat"]]
)
def test_no_process_is_left_behind(write, command, number, status):
    file = write("".join(f"{u},{v},{t}\n" for u, v, t in pigeonhole().graph))
    words = [command[0], file, "-s", "s", "--delta", "1", *command[1:]]
    process = subprocess.Popen(
        [sys.executable, "-m", "restless_cp", *words],
        stderr=subprocess.PIPE,
        preexec_fn=hear_ctrl_c,
    )
    parent = psutil.Process(process.pid)
    wait_until(lambda: any(child.memory_info().rss > 10**8 for child in parent.children()))
    children = parent.children(recursive=True)
    process.send_signal(number)
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status
    wait_until(
        lambda: not any(c.is_running() and c.status() != psutil.STATUS_ZOMBIE for c in children)
    )


SCRIPT = """
import restless_cp as rc
print("started")
print(rc.cross_check(rc.TemporalGraph([("s", "z", 1)]), "s", "z", 1, engines=["sat"]).status)
"""


def test_a_script_with_no_main_guard_beside_its_own_encoders(write):
    write("", "encoders.py")
    assert subprocess.check_output([sys.executable, write(SCRIPT, "script.py")]).split() == [
        b"started",
        b"yes",
    ]


def test_a_shadowing_file_is_named(write):
    shadow = write("", "fpt.py")
    ran = subprocess.run(
        [sys.executable, write(SCRIPT, "script.py")], capture_output=True, text=True
    )
    assert f"{shadow} shadows" in ran.stderr


def test_kernels_run_where_nothing_can_be_cached(write):
    program = (
        "from numba.core import caching; caching.CacheImpl._locator_classes = [];"
        "import restless_cp as rc; from encoders.paths import pruning;"
        "print(rc.describe(rc.TemporalGraph([(1, 2, 3)]))['hop_bound'])"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"1"]
