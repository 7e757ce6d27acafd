"""Forks, launchers, containers, clusters and damaged caches."""

import math
import os
import signal
import subprocess
import sys
import threading

import psutil
import pytest
from samples import ROOT, wait_until

import restless_cp as rc
from restless_cp.runtime import parallel
from restless_cp.system import machine, workers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux is tested")


def printed(program, *words, **settings):
    command = [sys.executable, "-c", program, *map(str, words)]
    return subprocess.check_output(command, env=os.environ | settings, text=True, timeout=300)


READ_IN_A_COPY = """
import io, multiprocessing, sys, warnings
import pandas as pd, polars as pl
import restless_cp as rc

def refusal(_):
    try:
        rc.read(io.StringIO("source,target,weight\\na,b,1\\n"))
    except rc.InputError as error:
        return str(error)

def warned(_):
    with warnings.catch_warnings(record=True, action="always") as caught:
        rc.read(io.BytesIO(b"source,target,time\\nJos\\xe9,b,1\\n"))
    return [(note.category, str(note.message)) for note in caught]

def whole(file):
    graph = rc.read(file=file)
    return list(graph), graph.notes

def in_words(file):
    return set(rc.reach(rc.read(file), "Patient A2", "2h", start="3 Mar 2025 00:00").reached)

def frames(_):
    columns = {"source": ["a"], "target": ["b"], "time": ["3 Mar 2025 09:00"]}
    return [list(rc.TemporalGraph.from_dataframe(m.DataFrame(columns))) for m in (pd, pl)]

def others(file):
    graph = rc.read(file)
    cases = pd.DataFrame({"id": ["Patient A2", "Patient D3"], "onset": ["3 Mar 25", "5 Mar 25"]})
    outbreak = rc.trace(graph, cases, delta="2h", incubation=("0d", "3d"))
    return list(outbreak.links), list(rc.read_edges(io.StringIO("1 2\\n")).edges())

jobs = refusal, warned, whole, in_words, frames, others
expected = [job(sys.argv[1]) for job in jobs]
rc.time.given._parse_one.cache_clear()
with multiprocessing.get_context("fork").Pool(1) as pool:
    found = [pool.apply_async(job, sys.argv[1:]).get(100) for job in jobs]
print(found == expected, all(expected))
"""


def test_reading_in_a_forked_copy():
    assert printed(READ_IN_A_COPY, ROOT / "instances" / "ward.csv").split() == ["True", "True"]


FORK_WHILE_COMPILING = """
import multiprocessing, threading
from restless_cp.runtime.calls import on_time
from restless_cp.runtime.limits import Halt, make_limits

def forest(_stop=None):
    import numpy as np
    from fpt.core.underlying import spanning_forest
    return int(spanning_forest(np.arange(3), np.array([1, 2, 0]), 3).sum())

try:
    on_time(forest, make_limits(0.05))  # It goes on importing and compiling.
except Halt:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply_async(forest).get(100))

import numba
from numba.core.compiler_lock import global_compiler_lock as lock
threading.Thread(target=numba.njit(lambda n: sorted(range(n))), args=(3,)).start()
while not lock.is_locked() and lock._lock.acquire(blocking=False):
    lock._lock.release()

def fresh():
    return numba.njit(lambda: 7)()

with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(fresh).get(100))
"""


def test_a_fork_while_a_kernel_compiles(tmp_path):
    assert printed(FORK_WHILE_COMPILING, NUMBA_CACHE_DIR=str(tmp_path)).split() == ["2", "7"]


THREE_COMPILERS = """
import sys
from encoders.compiling import compiled as encoders
from fpt.core.jit import kernel
from restless_cp.checkers.compiling import compiled as checkers
sys.path.insert(0, sys.argv[1])
if sys.argv[2:]:
    import resource, signal
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
import loops
for function in encoders(loops.one), kernel(loops.two), checkers(loops.three):
    print(function(), len(function.stats.cache_hits))
"""


def test_a_damaged_cache_or_a_full_disk_means_compiling_afresh(write, tmp_path):
    write("def one(): return 1\ndef two(): return 2\ndef three(): return 3\n", "loops.py")

    def hits(*full_disk):
        cache = str(tmp_path / "cache")
        words = printed(THREE_COMPILERS, tmp_path, *full_disk, NUMBA_CACHE_DIR=cache).split()
        assert words[::2] == ["1", "2", "3"]
        return set(words[1::2])

    def damage(ending, size):
        for file in (files := list(tmp_path.rglob(f"*.{ending}"))):
            os.truncate(file, size)
        assert len(files) == 3

    assert [hits("full"), hits()] == [{"0"}, {"0"}]
    damage("nbi", 0)
    assert hits() == {"0"}
    damage("nbc", 100)
    assert [hits(), hits()] == [{"0"}, {"1"}]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_parent_that_dies_as_its_worker_starts():
    program = (
        "import os, queue, signal, time; from restless_cp.system import workers;"
        "from test_surroundings import sleep; worker = workers.Worker();"
        "worker.submit((sleep, 1000, (0, 1, None)), queue.SimpleQueue())\n"
        "while not worker.running(): time.sleep(0.001)\n"
        "time.sleep(0.02); print(worker._process.pid, flush=True);"
        "os.kill(os.getpid(), signal.SIGKILL)"
    )
    ran = subprocess.run([sys.executable, "-c", program], cwd=ROOT / "tests", capture_output=True)
    assert ran.returncode == -signal.SIGKILL
    pid = int(ran.stdout)
    wait_until(lambda: not psutil.pid_exists(pid) or is_gone(psutil.Process(pid)))


def sleep(seconds, _control):
    threading.Event().wait(seconds)


def hoard(_instance, _control):
    return sleep(1000, b"x" * 900 * 2**20)


def test_the_memory_limit_watches_the_solver_behind_a_launcher(write, add_engine, monkeypatch):
    launcher = write(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n', "launcher")
    launcher.chmod(0o755)
    workers.end_idle()
    monkeypatch.setattr(sys, "executable", str(launcher))
    solvers, memory = set(), workers.Worker.memory
    monkeypatch.setattr(workers.Worker, "memory", lambda w: solvers.add(w._solver) or memory(w))
    graph = rc.TemporalGraph([("s", "z", 1)])
    found = rc.find_path(graph, "s", "z", 1, engine=add_engine(hoard), memory_limit="600MB")
    assert (found.status, found.reason[:6]) == ("unknown", "memory")
    wait_until(lambda: all(map(is_gone, solvers - {None})))


@pytest.mark.parametrize(
    ("own", "files", "cores", "memory"),
    [
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/memory.max": "1000000"}, 1, 10**6),
        ("0::/a", {"a/cpu.max": "max 100000", "a/memory.max": "max"}, 64, math.inf),
        ("0::/seen/by/the/host", {"cpu.max": "250000 100000", "memory.max": "5"}, 3, 5),
        (
            "4:cpu,cpuacct:/d\n3:memory:/d",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "200000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
                "cpu,cpuacct/d/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/d/cpu.cfs_period_us": "100000",
                "memory/d/memory.limit_in_bytes": "7000",
            },
            2,
            7000,
        ),
    ],
)
def test_a_containers_limits(write, tmp_path, monkeypatch, own, files, cores, memory):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        write(content + "\n", name)
    monkeypatch.setattr(machine, "_OWN_GROUPS", write(own + "\n", "own"))
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    for name in ("_cpu_quota", "container_memory"):
        monkeypatch.setattr(machine, name, getattr(machine, name).__wrapped__)
    assert machine.core_count() == cores
    assert machine.total_memory() == min(memory, psutil.virtual_memory().total)


def test_reading_under_ulimit(write):
    def run(file):
        command = ["bash", "-c", 'ulimit -d 700000; exec "$@"', "-", sys.executable, "-m"]
        settings = {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "2"}
        command += ["restless_cp", "info", file]
        return subprocess.run(command, capture_output=True, text=True, env=os.environ | settings)

    assert run(ROOT / "instances" / "figure1.csv").returncode == 0
    large = run(write(b"source,target,time\n" + b"a,b,1\n" * 20_000_000))
    assert (large.returncode, large.stderr.count("\n")) == (3, 1)
    assert "memory: the input could not be read within the 717 MB" in large.stderr


RUNNING = set()


def until_cancelled(_shared, item, cancel):
    RUNNING.add(item)
    wait_until(lambda: any(each.is_set() for each in cancel) or (not item and len(RUNNING) > 1))
    RUNNING.remove(item)  # Not if the wait has failed.


@pytest.mark.parametrize("by_address", [False, True])
def test_a_cluster_stops_when_its_caller_does(by_address):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        where = cluster.scheduler_address if by_address else client
        answers = parallel.run_jobs(until_cancelled, None, range(2), client=where)
        next(answers)
        assert {1} == RUNNING
        with pytest.raises(KeyboardInterrupt):
            answers.throw(KeyboardInterrupt)
        (worker,) = cluster.workers.values()
        wait_until(lambda: not RUNNING and not worker.state.executing)
