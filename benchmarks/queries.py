"""Path queries with known answers on real contact data."""

import csv
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections import Counter

from common import NETWORKS, ORDINARY, best_of, cases, network, require, run_parts, timed, warm

import restless_cp as rc


def summary(seconds):
    return f"median {statistics.median(seconds) * 1000:.1f} ms, slowest {max(seconds):.2f} s"


def auto(arguments):
    warm("auto")
    decided, seconds = 0, []
    for graph, query, row in cases(arguments.data, ORDINARY):
        result, took = timed(rc.find_path, graph, time_limit=10, **query)
        decided += require(result.status, row["answer"], row)
        seconds.append(took)
    print(f"{decided} of {len(seconds)} decided; {summary(seconds)}")


def encoders(arguments):
    warm("sat")
    chosen, decided, seconds = (
        list(cases(arguments.data, ORDINARY))[:: arguments.every],
        Counter(),
        [],
    )
    for graph, query, row in chosen:
        result, took = timed(rc.find_path, graph, engine="sat", time_limit=30, **query)
        decided[row["kind"], require(result.status, row["answer"], row)] += 1
        seconds.append(took)
    missed = {kind: count for (kind, done), count in decided.items() if not done}
    print(
        f"sat confirms {len(chosen) - sum(missed.values())} of {len(chosen)}; "
        f"{summary(seconds)}; open: {missed}"
    )


def shortest(arguments):
    warm("auto")
    matched, seconds = 0, []
    for graph, query, row in cases(arguments.data, ORDINARY):
        if row["fewest_hops"]:
            result, took = timed(rc.find_path, graph, objective="shortest", time_limit=10, **query)
            matched += result.optimal and require(str(result.value), row["fewest_hops"], row)
            seconds.append(took)
    print(f"{matched} of {len(seconds)} proven and equal; {summary(seconds)}")


def frontier(arguments):
    warm("auto")
    known, opened = [], []
    for graph, query, row in cases(arguments.data, ["haslemere"]):
        result, took = timed(rc.find_path, graph, time_limit=10, **query)
        (known if row["answer"] else opened).append(
            (require(result.status, row["answer"], row), took)
        )
        if not row["answer"]:
            confirm = result.status == "no" and arguments.confirm
            other = confirm and rc.find_path(
                graph, engine="sat", time_limit=arguments.confirm, **query
            )
            check = f"; sat: {other.status} in {other.seconds:.0f} s" if confirm else ""
            print(
                f"  {query}: {result.status} by {result.engine} in {took:.2f} s{check}", flush=True
            )
    for title, runs in (("known", known), ("open", opened)):
        seconds = [took for done, took in runs if done]
        print(f"{title}: {len(seconds)} of {len(runs)} decided; {summary(seconds)}")


def fresh_haslemere(arguments):
    """Random pairs, to show that nothing is tuned to the listed ones."""
    warm("auto")
    graph, draw = network(arguments.data, "haslemere"), random.Random(7)
    results = [
        rc.find_path(graph, *draw.sample(graph.vertices, 2), delta, strict=strict, time_limit=10)
        for delta in (1, 2, 3)
        for strict in (False, True)
        for _ in range(200)
    ]
    seconds = [result.seconds for result in results if result.status != "unknown"]
    print(f"{len(seconds)} of {len(results)} decided; {summary(seconds)}")


def all_sources(arguments):
    for file in sorted((arguments.data / "cases" / "reach").glob("*.csv")):
        name, delta = file.stem.split("-delta")
        graph = network(arguments.data, name)
        rc.reach_many(graph, graph.vertices[:5], delta=delta)
        table, took = timed(rc.reach_many, graph, delta=delta, progress=False)
        found = {
            str(f.source): ({str(v) for v in f.reached}, len(f.reached) + len(f.walk_only))
            for f in table
        }
        with open(file, newline="") as rows:
            expected = {
                r["source"]: (set(r["reached"].split()), int(r["reached_by_walks"]))
                for r in csv.DictReader(rows)
            }
        print(f"{file.stem}: {'matches' if found == expected else 'DIFFERS'} in {took:.2f} s")


def whole_process(arguments):
    file = arguments.data / "data" / "temporal" / NETWORKS["hospital"][0]
    command = [
        sys.executable,
        "-m",
        "restless_cp",
        "path",
        file,
        "-s",
        "1098",
        "-z",
        "1100",
        "--delta",
        "120",
    ]
    with tempfile.TemporaryDirectory() as cache:
        settings = {
            "env": os.environ | {"NUMBA_CACHE_DIR": cache},
            "check": True,
            "capture_output": True,
        }
        first, took = timed(subprocess.run, command, **settings)
        print(f"first run {took:.1f} s; says that it compiles: {b'compiling' in first.stderr}")
        print(f"later runs {best_of(5, subprocess.run, command, **settings)[1]:.2f} s")


if __name__ == "__main__":
    run_parts(
        __doc__,
        [auto, shortest, all_sources, whole_process, frontier, fresh_haslemere, encoders],
        options={
            "--every": {"type": int, "default": 1, "help": "give the encoders every n-th query"},
            "--confirm": {"type": float, "default": 0, "help": "seconds for sat on each new no"},
        },
    )
