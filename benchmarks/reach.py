"""Whom a vertex can reach: hard sources, the frontier, small answers in large graphs, and cores."""

import csv
import os
import random
import statistics
import subprocess
import sys

import numpy as np
from common import best_of, network, run_parts, timed, warm

import restless_cp as rc


def left_open(found):
    return len(found.undecided) + len(found.unproven)


def summary(runs):
    seconds = [took for _, took in runs]
    return (
        f"{sum(left_open(found) for found, _ in runs)} left open; "
        f"median {statistics.median(seconds):.3f} s, slowest {max(seconds):.2f} s"
    )


def hard_sources(arguments):
    warm("auto")
    every = []
    for file in sorted((arguments.data / "cases" / "reach_hard").glob("*.csv")):
        name, delta = file.stem.split("-delta")
        with open(file, newline="") as stream:
            rows = list(csv.DictReader(stream))
        for objective in arguments.objectives:
            graph, keywords = (
                network(arguments.data, name),
                {"objective": objective, "time_limit": 10},
            )
            runs = [timed(rc.reach, graph, row["source"], delta, **keywords) for row in rows]
            for row, (found, _) in zip(rows, runs, strict=True):
                if not found.undecided and set(map(str, found.reached)) != set(
                    row["reached"].split()
                ):
                    raise SystemExit(f"WRONG: the reach of {row['source']} in {file.name}")
            print(f"{file.stem}, {objective}: {summary(runs)}", flush=True)
            every += runs
    print(f"all: {summary(every)}")


def all_of_haslemere(arguments):
    warm("auto")
    graph = network(arguments.data, "haslemere")
    table, took = timed(rc.reach_many, graph, delta=1, time_limit=10)
    print(f"{len(table)} sources in {took:.0f} s: {summary([(f, f.seconds) for f in table])}")


def frontier(arguments):
    warm("auto")
    graph = network(arguments.data, "haslemere")
    sources = random.Random(arguments.seed).sample(graph.vertices, arguments.sources)
    runs = [timed(rc.reach, graph, source, 2, time_limit=10) for source in sources]
    print(f"of {len(sources) * (len(graph.vertices) - 1):,} vertices, {summary(runs)}")


def small_answers(_arguments):
    """The source's component is a chain of seven; the rest of the graph only has to be there."""
    queries = {
        "plain": {},
        "windows": {"start": 1, "end": 500_000},
        "avoid": {"avoid": [7, 100]},
        "foremost": {"objective": "foremost"},
    }
    seconds = {}
    for contacts in (100_000, 10_000_000):
        draw = np.random.default_rng(0)
        u, v = 8 + draw.integers(contacts // 10, size=(2, contacts))
        t = draw.integers(1_000_000, size=contacts)
        u[:7], v[:7], t[:7] = range(7), range(1, 8), range(1, 8)
        graph = rc.TemporalGraph.from_arrays(u, v, t)
        for name, keywords in queries.items():
            runs = {
                "reach": best_of(50, rc.reach, graph, 0, 5, **keywords),
                "backward": best_of(50, rc.reach, graph, 6, 5, backward=True, **keywords),
                "find_path": best_of(50, rc.find_path, graph, 0, 6, 5, **keywords),
            }
            for call, (_, took) in runs.items():
                seconds.setdefault((call, name), []).append(took)
    for (call, name), (small, large) in sorted(seconds.items()):
        print(
            f"{call}, {name}: {small * 1e6:.0f} and {large * 1e6:.0f} us, ratio {large / small:.2f}"
        )


def contact_chains(arguments):
    folder = arguments.data / "data" / "files"
    with open(folder / "cattle_contact_chains.csv", newline="") as stream:
        expected = {int(row["holding"]): row for row in csv.DictReader(stream)}
    reading = {"columns": "u=source,v=destination,t=t", "directed": True}
    query = {"delta": "inf", "start": "2005-08-02", "end": "2005-10-31"}

    def table():
        graph = rc.read(folder / "cattle_transfers.csv.gz", **reading)
        return [rc.reach_many(graph, backward=back, **query).sizes() for back in (False, True)]

    frames, took = best_of(2, table)
    for frame, column in zip(frames, ("outgoing", "ingoing"), strict=True):
        found = dict(zip(frame.source, frame.reached, strict=True))
        if found != {holding: int(row[column]) for holding, row in expected.items()}:
            raise SystemExit(f"WRONG: the {column} chains")
    flags = ["--directed", "--sizes", "--columns", reading["columns"]]
    flags += [f"--{key}={value}" for key, value in query.items()]
    command = [
        sys.executable,
        "-m",
        "restless_cp",
        "reach",
        folder / "cattle_transfers.csv.gz",
        *flags,
    ]
    whole = best_of(2, subprocess.run, command, check=True, capture_output=True)[1]
    print(
        f"{len(expected):,} holdings, both ways: equal, in {took:.2f} s; one command {whole:.2f} s"
    )


def two_cores(arguments):
    cores = sorted(os.sched_getaffinity(0))

    def compare(title, count, work):
        seconds = {1: [], 2: []}
        for used in (1, 2) * 5:
            os.sched_setaffinity(0, cores[:used])
            seconds[used].append(timed(lambda: list(work()))[1])
        os.sched_setaffinity(0, cores)
        one, two = min(seconds[1]), min(seconds[2])
        print(
            f"{title}: {one / count * 1000:.2f} ms each, {one / two:.2f} times as fast", flush=True
        )

    for name, delta in (("hospital", 120), ("workplace", 3600), ("collegemsg", 86400)):
        graph, draw = network(arguments.data, name), random.Random(0)
        pairs = [tuple(draw.sample(graph.vertices, 2)) for _ in range(3000)]
        compare(
            f"batch, {name}", len(pairs), lambda g=graph, p=pairs, d=delta: rc.batch(g, p, delta=d)
        )
    for name, delta in (("collegemsg", 86400), ("sfhh", 20)):
        graph = network(arguments.data, name)
        title, count = f"reach_many, {name}", len(graph.vertices)
        compare(title, count, lambda g=graph, d=delta: rc.reach_many(g, delta=d, progress=False))


if __name__ == "__main__":
    run_parts(
        __doc__,
        [hard_sources, small_answers, contact_chains, two_cores, frontier, all_of_haslemere],
        options={
            "--objectives": {"nargs": "+", "default": ["any", "foremost"]},
            "--sources": {"type": int, "default": 20, "help": "how many for the frontier"},
            "--seed": {"type": int, "default": 0, "help": "which ones"},
        },
    )
