"""Jobs on threads and in forked copies."""

import os
import signal
import sys
import time

import psutil
import pytest

import restless_cp as rc
from restless_cp.runtime import parallel

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def fork_soon(monkeypatch):
    monkeypatch.setattr(parallel, "_SHORT_JOB", 60)
    before = set(psutil.Process().children())
    yield
    left = set(psutil.Process().children()) - before
    assert not [child for child in left if child.cmdline() == psutil.Process().cmdline()]


def in_which_process(trouble, item, _cancel):
    time.sleep(0.002)
    if trouble and item == 250:
        trouble()
    return item, os.getpid()


def run(trouble=None, may_fork=True):
    return parallel.run_jobs(in_which_process, trouble, range(300), jobs=2, may_fork=may_fork)


@pytest.mark.parametrize("may_fork", [False, True])
def test_each_job_runs_once(may_fork):
    items, processes = zip(*run(may_fork=may_fork), strict=True)
    assert sorted(items) == list(range(300))
    assert (len(set(processes)) > 1) == may_fork


def test_the_jobs_of_a_copy_that_dies_are_run_again():
    parent = os.getpid()
    answers = run(lambda: os.getpid() == parent or os.kill(os.getpid(), signal.SIGKILL))
    assert sorted(item for item, _ in answers) == list(range(300))


def test_an_error_in_a_copy_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(run(lambda: 1 / 0))


def test_a_caller_that_stops_early_leaves_no_copy():
    answers = run()
    assert any(process != os.getpid() for _, process in answers)
    answers.close()


def test_no_room_for_a_copy(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert sorted(item for item, _ in run()) == list(range(300))


class Person:
    """A label that equals no copy of itself."""


@pytest.mark.parametrize("start", ["2025-03-03 09:00", "3 Mar 2025 09:00"])
def test_a_long_batch_gives_the_same_on_one_core_and_two(start):
    ward = rc.generators.ward_log().graph
    people = {name: Person() for name in ward.vertices}
    graph = rc.TemporalGraph([(people[u], people[v], t) for u, v, t in ward])
    rows = [
        {"source": u, "target": v, "start": start} for u in graph.vertices for v in graph.vertices
    ]
    one, two = (
        {a.row: (a.query, a.result.path) for a in rc.batch(graph, rows * 3, delta="2h", jobs=jobs)}
        for jobs in (1, 2)
    )
    assert one == two
    assert len(one) == 1200
