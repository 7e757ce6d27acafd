"""Side by side with the other public solver, and with Reticula. Missing peers are skipped."""

import importlib.util
import random
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from common import NETWORKS, best_of, cases, network, run_parts, timed

import restless_cp as rc
from fpt.core.costs import ANY
from fpt.core.jit import new_flag
from fpt.sieve.detection import Sieve
from restless_cp.engines.sweeps import Sweeps
from restless_cp.engines.task import make_task
from restless_cp.graph import network_of
from restless_cp.query import Query, make_rules
from restless_cp.runtime.limits import Limits

# The peer's sieve ignores a j-th hop before time j, so all stamps are moved past that.
SHIFT, DELTA, PATIENCE = 9, 10, 100
GENERATED = {
    "regular": ("regular-const 10000 20 100 10", 8),
    "power law": ("powlaw-const 100000 20 -0.5 100 100 10", 6),
    "dense": ("regular-const 1000 200 100 10", 8),
}


def write_for_peer(file, text):
    """Rewrite one of the peer's graphs in its current format, with shifted stamps and one delta."""
    count = int(re.search(r"p (?:graph|motif) (\d+)", text)[1])
    source = re.search(r"^(?:p sources|s) 1 (\d+)", text, re.MULTILINE)[1]
    edges = [
        (u, v, int(t) + SHIFT)
        for u, v, t in re.findall(r"^e (\d+) (\d+) (\d+)", text, re.MULTILINE)
    ]
    lines = [
        f"p graph {count} {len(edges)}",
        "p dir 0",
        f"p tmax {max(t for *_, t in edges)}",
        f"p rtmax {DELTA}",
    ]
    lines += [f"e {u} {v} {t}" for u, v, t in edges] + [f"r {v + 1} {DELTA}" for v in range(count)]
    file.write_text("\n".join([*lines, f"p sources 1 {source}", ""]))


def peer_graphs(arguments):
    for name, (words, vertices) in GENERATED.items() if arguments.generator else ():
        command = [arguments.generator, *words.split(), "1", "0", "0", "1"]
        yield (
            name,
            subprocess.run(command, capture_output=True, text=True, check=True).stdout,
            vertices,
        )
    if arguments.lh10:
        with tarfile.open(arguments.lh10) as archive:
            yield "LH10", archive.extractfile(archive.getmembers()[0]).read().decode(), 8


def run_peer(program, method, file, vertices):
    """Each reached vertex's earliest arrival and the seconds taken, or None if it is too slow."""
    out = file.with_suffix(".out")
    command = [program, method, "-k", str(vertices), "-in", file, "-out", out]
    try:
        _, seconds = timed(
            subprocess.run,
            command,
            capture_output=True,
            check=True,
            timeout=PATIENCE,
            cwd=file.parent,
        )
    except subprocess.TimeoutExpired:
        return None, float("inf")
    # A line per vertex, with an arrival for each length; -1 stands for none.
    lines = [[int(t) for t in line.split(";") if t != "-1"] for line in out.read_text().split()]
    return {vertex: min(times) for vertex, times in enumerate(lines, 1) if times}, seconds


def our_reach(file, vertices, engine):
    graph = rc.read(file)
    return rc.reach(
        graph, **graph.stated_query, objective="foremost", max_hops=vertices - 1, engine=engine
    )


def sieve_alone(file, vertices):
    """The evaluations for every length and every vertex, with nothing settled by walks."""
    graph = rc.read(file)
    rules = make_rules(inside := network_of(graph), DELTA, {"max_hops": vertices - 1})
    instance = make_task(
        Query(inside, rules, inside.labels.number(graph.stated_query["source"]))
    ).instance
    sieve = Sieve(instance, new_flag(), 0, 2)
    every = np.arange(instance.arc_count)
    ends = sieve.levels.origin[
        np.concatenate([sieve.path_ends(every, k) for k in range(1, vertices)])
    ]
    arrival = np.full(instance.vertex_count, 2**62)
    np.minimum.at(arrival, instance.head[ends], instance.arrive[ends])
    return {int(v) + 1: inside.clock.time(int(arrival[v])) for v in np.flatnonzero(arrival < 2**62)}


def restless_reachability(arguments):
    if not arguments.lister:
        print("skipped: --lister was not given")
        return
    for name, text, vertices in peer_graphs(arguments):
        with tempfile.TemporaryDirectory() as folder:
            write_for_peer(file := Path(folder, "graph.txt"), text)
            found, auto = best_of(4, our_reach, file, vertices, "auto")
            ours = {vertex: path[-1].arrive for vertex, path in found.reached.items()}
            sieved, sieve = best_of(2, our_reach, file, vertices, "sieve")
            evaluated, alone = best_of(2, sieve_alone, file, vertices)
            command = [
                sys.executable,
                "-m",
                "restless_cp",
                "reach",
                file,
                "-s",
                str(found.source),
                "--objective",
                "foremost",
            ]
            _, process = timed(
                subprocess.run,
                [*command, "--max-hops", str(vertices - 1)],
                capture_output=True,
                check=True,
            )
            same = (
                ours
                == evaluated
                == {vertex: path[-1].arrive for vertex, path in sieved.reached.items()}
            )
            print(
                f"{name}: {len(ours):,} reached; "
                f"auto {auto:.3f} s ({process:.2f} s as a process), sieve {sieve:.3f} s, "
                f"evaluations alone {alone:.3f} s; {'all equal' if same else 'OURS DIFFER'}"
            )
            for method in ("-finegrain-reach", "-baseline"):
                theirs, seconds = run_peer(arguments.lister, method, file, vertices)
                equal = theirs and {v: t for v, t in theirs.items() if v != found.source} == ours
                print(
                    f"  {method}: {seconds:.2f} s; "
                    f"{'not finished' if theirs is None else 'equal' if equal else 'DIFFERS'}",
                    flush=True,
                )


def reticula_walks(arguments):
    """Strict walks from each sampled source, on graphs that both sides have already built."""
    if not importlib.util.find_spec("reticula"):
        print("skipped: reticula is not installed")
        return
    import reticula

    edge_type = reticula.directed_temporal_edge[reticula.int64, reticula.int64]
    for name in NETWORKS:
        graph = network(arguments.data, name)
        if graph.has_travel_times:
            continue
        arcs, delta = (
            network_of(graph).arcs,
            max(int(query["delta"]) for _, query, _ in cases(arguments.data, [name])),
        )
        rows = list(zip(arcs.tail.tolist(), arcs.head.tolist(), arcs.depart.tolist(), strict=True))
        sources = random.Random(0).sample(sorted(set(arcs.tail.tolist())), 20)
        adjacency = reticula.temporal_adjacency.limited_waiting_time[edge_type](delta)
        rules, totals, equal = (
            make_rules(network_of(graph), delta, {"strict": True}),
            np.zeros(2),
            0,
        )
        for source in sources:
            # Loops keep the source infectious, which makes waiting there free in a single call.
            times = arcs.depart[arcs.tail == source]
            loops = [(source, source, t) for t in range(int(times[0]) - 1, int(times[-1]), delta)]
            theirs = reticula.directed_temporal_network[reticula.int64, reticula.int64](
                edges=rows + loops
            )
            cluster, seconds = best_of(
                2, reticula.out_cluster, theirs, adjacency, edge_type(*loops[0])
            )
            reached = set(cluster.interval_sets()) - {source}
            sweeps = Sweeps(Query(network_of(graph), rules, source))
            ours, took = best_of(2, sweeps.survey, ANY, Limits())
            totals += took, seconds
            equal += set(ours.by_any_walk.tolist()) == reached
        ours, peer = totals / len(sources) * 1000
        print(
            f"{name}, delta {delta}: {equal} of {len(sources)} equal; ours {ours:.2f} ms, "
            f"Reticula {peer:.2f} ms",
            flush=True,
        )


if __name__ == "__main__":
    helps = {
        "--lister": "the peer's built solver",
        "--generator": "its built graph generator",
        "--lh10": "its LH10.tar.gz",
    }
    run_parts(
        __doc__,
        [restless_reachability, reticula_walks],
        options={flag: {"help": text} for flag, text in helps.items()},
    )
