"""Minimum waits, lasting contacts and stays."""

import csv
import resource
import statistics
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from pathlib import Path

from common import cases, network, require, run_parts, timed, warm

import restless_cp as rc
from restless_cp.generators.hospital import stay_rows


@cache
def infocom(data):
    return rc.read(data / "data" / "files" / "Haggle3-Infocom5.txt.gz", "t,_,u,v,event")


def wider_cases(data, folder):
    for file in sorted((data / "cases" / folder).glob("*.csv")):
        graph = infocom(data) if folder == "lasting" else network(data, file.stem)
        with open(file, newline="") as stream:
            for row in csv.DictReader(stream):
                yield graph, {k: v for k, v in row.items() if k != "answer" and v}, row["answer"]


def warm_lasting(*engines):
    warm(*engines)
    ring = [(u, v, 0, 1000) for u, v in ("ab", "bc", "ca")]
    graph = rc.TemporalGraph.from_intervals([("s", "a", 0, 0), *ring, ("c", "z", 999, 999)])
    for engine in engines:
        rc.find_path(graph, "s", "z", 3, engine=engine)
        rc.reach(graph, "s", 3, engine=engine)


def run_cases(queries, engine, limit):
    counts, seconds = Counter(), []
    for graph, query, answer in queries:
        result, took = timed(rc.find_path, graph, engine=engine, time_limit=limit, **query)
        counts[require(result.status, answer, query)] += 1
        seconds.append(took)
    return (
        f"{counts[True]} of {len(seconds)} decided; "
        f"median {statistics.median(seconds) * 1000:.1f} ms, "
        f"slowest {max(seconds):.2f} s, in all {sum(seconds):.2f} s"
    )


def known_answers(arguments):
    warm_lasting("auto")
    for folder in ("min_wait", "lasting"):
        print(f"{folder}: {run_cases(wider_cases(arguments.data, folder), 'auto', 10)}", flush=True)


def encoders(arguments):
    warm_lasting("sat", "cpsat")
    for folder, engine in (("min_wait", "sat"), ("lasting", "sat"), ("lasting", "cpsat")):
        print(
            f"{folder}, {engine}: {run_cases(wider_cases(arguments.data, folder), engine, 30)}",
            flush=True,
        )


def merged(graph, step, scale):
    """Each run of consecutive stamps as one interval."""
    runs, latest = [], {}
    for u, v, time in graph:
        if (u, v) in latest and latest[u, v][3] == (time - step) * scale:
            latest[u, v][3] = time * scale
        else:
            runs.append([u, v, time * scale, time * scale])
            latest[u, v] = runs[-1]
    return rc.TemporalGraph.from_intervals(runs)


def merged_runs(arguments):
    warm_lasting("auto")
    for name in ("hospital", "sfhh"):
        rows = [
            (q, row["answer"]) for _, q, row in cases(arguments.data, [name]) if not q["strict"]
        ]
        for unit, scale in (("seconds", 1), ("microseconds", 10**6)):
            graph = merged(network(arguments.data, name), 20, scale)
            queries = [
                (graph, q | {"delta": int(q["delta"]) * scale}, answer) for q, answer in rows
            ]
            print(
                f"{name}, {len(graph):,} intervals in {unit}: {run_cases(queries, 'auto', 10)}",
                flush=True,
            )


def measure_year(file):
    warm_lasting("auto")
    graph, loading = timed(rc.read, file, "who,place,begin,end")
    lines = [f"{graph.notes[1]}; {len(graph):,} contacts, loaded in {loading:.1f} s"]
    for patient in ("P1", "P500", "P5000", "P20000", "P40000"):
        for backward in (False, True):
            found, took = timed(
                rc.reach, graph, patient, "10d", min_wait="2d", backward=backward, time_limit=60
            )
            lines.append(
                f"{patient}{' backward' * backward}: {len(found.reached):,} reached, "
                f"{len(found.walk_only)} walk-only, "
                f"{len(found.undecided)} undecided, in {took:.1f} s"
            )
    return "\n".join(
        [*lines, f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB"]
    )


def hospital_year(arguments):
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn")) as process,
    ):
        with open(file := Path(folder, "stays.csv"), "w", newline="") as stream:
            csv.writer(stream).writerows(stay_rows(1000, 365, arguments.ward_size, seed=0))
        print(process.submit(measure_year, file).result())


if __name__ == "__main__":
    options = {"--ward-size": {"type": int, "default": 25, "help": "beds in each ward"}}
    run_parts(__doc__, [known_answers, merged_runs, hospital_year, encoders], options=options)
