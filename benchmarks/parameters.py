"""The FPT engines against their parameters, and the paper's hard instances."""

from itertools import pairwise

import networkx as nx
import numpy as np
from common import NETWORKS, best_of, cases, require, run_parts, timed, warm

import restless_cp as rc
from fpt.core.jit import new_flag
from fpt.sieve.detection import Sieve
from restless_cp.engines.table import engine_names
from restless_cp.engines.task import make_task
from restless_cp.query import make_query


def known_lengths(arguments):
    for engine, most in (("sieve", 12), ("repsets", 6)):
        warm(engine)
        decided, seconds = 0, []
        for graph, query, row in cases(arguments.data, NETWORKS):
            hops = int(row["fewest_hops"] or most + 1)
            for limit, expected in ((hops, "yes"), (hops - 1, "no")) if hops <= most else ():
                result, took = timed(
                    rc.find_path, graph, max_hops=limit, engine=engine, time_limit=30, **query
                )
                decided += require(result.status, expected, row)
                seconds.append(took)
        print(
            f"{engine}, up to {most} hops: {decided} of {len(seconds)} decided, "
            f"slowest {max(seconds):.2f} s"
        )


def evaluation_seconds(contacts, hops, threads, delta=10):
    """One evaluation for all targets, on a graph so dense that pruning removes little."""
    graph = rc.generators.random_contacts(contacts // 200, contacts).graph
    instance = make_task(make_query(graph, 0, 1, delta, {"max_hops": hops})).instance
    sieve = Sieve(instance._replace(target=-1), new_flag(), 0, threads)
    return best_of(3, sieve.path_ends, np.arange(instance.arc_count), hops)[1]


def sieve_scaling(_arguments):
    def series(title, values, seconds):
        print(title, ", ".join(f"{v:,}: {s:.3f} s" for v, s in zip(values, seconds, strict=True)))
        print("  ratios", ", ".join(f"{b / a:.2f}" for a, b in pairwise(seconds)))

    series("hops", hops := range(8, 13), [evaluation_seconds(20_000, k, 1) for k in hops])
    series(
        "contacts",
        sizes := [10_000 << i for i in range(5)],
        [evaluation_seconds(m, 9, 1) for m in sizes],
    )
    series("delta", deltas := [5, 20, 80], [evaluation_seconds(20_000, 10, 1, d) for d in deltas])
    series("threads", [2, 1], [evaluation_seconds(20_000, 12, threads) for threads in (2, 1)])


def feedback_edges(_arguments):
    """A cubic graph with 20 feedback edges, each edge drawn out into a path with many stamps."""
    warm("fes")
    for length, stamps in ((20, 880), (1000, 18)):
        draw, edges, fresh = np.random.default_rng(0), [], 38
        for u, v in nx.random_regular_graph(3, 38, seed=1).edges:
            edges += pairwise([u, *range(fresh, fresh + length - 1), v])
            fresh += length - 1
        u, v = np.repeat(edges, stamps, axis=0).T
        regular = np.tile(np.arange(stamps), len(edges)) * 100
        for times, delta in ((regular + draw.integers(100, size=len(u)), 130), (regular, 0)):
            graph = rc.TemporalGraph.from_arrays(u, v, times)
            for hops in (None, 3 * length):
                result = rc.find_path(graph, 0, 20, delta, max_hops=hops, engine="fes")
                print(
                    f"{len(graph):,} contacts, delta {delta}, max_hops {hops}: "
                    f"{result.status} in {result.seconds:.2f} s"
                )
    # The worst case: walks reach the target by a second visit only, so every route is tried.
    edges = [(u, v) for u, v in nx.random_regular_graph(3, 36, seed=1).edges]
    u, v = np.repeat(edges, 19_000, axis=0).T
    times = np.tile(np.arange(19_000), len(edges)) * 10 + draw.integers(10, size=len(u))
    rows = [*zip(u.tolist(), v.tolist(), times.tolist(), strict=True)]
    graph = rc.TemporalGraph(
        [*rows, (-1, 0, 0), (20, 40, 5000), (40, 41, 5010), (41, 20, 5020), (20, -2, 100_000)]
    )
    result = rc.find_path(graph, -1, -2, 14, engine="fes")
    print(f"{len(graph):,} contacts, only walks: {result.status} in {result.seconds:.2f} s")


def timed_feedback(_arguments):
    """A tree of 2,000 vertices with several stamps per edge, and six busy appearances."""
    warm("tfvs")
    outcomes = []
    for seed in range(40):
        draw, tree = np.random.default_rng(seed), nx.random_labeled_tree(2000, seed=seed)
        lifetime, delta = (3, 1) if seed % 2 else (8, 3)
        contacts = [
            (u, v, int(t))
            for u, v in tree.edges
            for t in draw.choice(lifetime, lifetime * 3 // 4 + 1, False)
        ]
        for hub in draw.choice(2000, 6, replace=False).tolist():
            time = int(draw.integers(lifetime))
            contacts += [(hub, other, time) for other in draw.choice(2000, 10).tolist()]
        graph, limit = rc.TemporalGraph(contacts), (None, 60)[seed // 2 % 2]
        result = rc.find_path(graph, 0, 1, delta, max_hops=limit, engine="tfvs", time_limit=10)
        require(result.status, rc.find_path(graph, 0, 1, delta, max_hops=limit).status, seed)
        outcomes.append(result)
    counts = {status.value: sum(r.status == status for r in outcomes) for status in rc.Status}
    print(f"{counts}; slowest {max(result.seconds for result in outcomes):.2f} s")


def plain_pigeonhole(holes=17):
    """Every arc at each step, for one step too many, and a short decoy that loops."""
    rows = [
        (a, b, t, t + 1) for a in range(holes) for b in range(holes) for t in range(1, holes + 1)
    ]
    rows += [row for h in range(holes) for row in (("s", h, 0, 1), (h, "z", holes + 1, holes + 2))]
    rows += [(u, v, t, t + 1) for t, (u, v) in enumerate(pairwise("sabcaz"))]
    query = {"source": "s", "target": "z", "delta": 0}
    return rc.generators.Generated(rc.TemporalGraph(rows, directed=True), query, "no")


def race(arguments):
    made = rc.generators
    formula = arguments.data / "data" / "satlib" / "dubois20.cnf"
    instances = {
        "plain pigeonhole": plain_pigeonhole(),
        "pigeonholes": made.pigeonholes(9),
        "long crossing": made.long_crossing(),
        "crowded line": made.crowded_line(7, 20),
        "SAT reduction": made.from_cnf(formula)._replace(answer="no"),
    }
    engines = ["auto", *engine_names("path")]
    for graph, query, _ in (made.pigeonholes(4), made.long_crossing(1, 9), made.crowded_line(5, 8)):
        for engine in engines:
            rc.find_path(graph, engine=engine, time_limit=20 if engine != "cpsat" else 2, **query)
    for name, (graph, query, answer) in instances.items():
        cells = []
        for engine in engines:
            result = rc.find_path(graph, engine=engine, time_limit=20, **query)
            done = require(result.status, answer, name)
            by = f" by {result.engine}" * (done and engine == "auto")
            cells.append(f"{engine} {f'{result.seconds:.2f} s' if done else result.reason[:4]}{by}")
        print(f"{name}, {len(graph):,} contacts: {'; '.join(cells)}", flush=True)


def hubs(_arguments):
    """Many ways into a hub and many ways out; and one edge with many stamps."""
    warm("repsets", "sieve", "sat")
    for size in (16_000, 64_000, 256_000):
        rows = [("s", "a", 1)]
        for i in range(size // 4):
            rows += [("a", f"l{i}", 2), (f"l{i}", "hub", 3), ("hub", f"r{i}", 4), (f"r{i}", "z", 5)]
        hub = rc.TemporalGraph(rows)
        edge = rc.TemporalGraph(
            [("s", "a", 0), *(("a", "b", t) for t in range(size)), ("b", "z", size)]
        )
        runs = {
            e: rc.find_path(hub, "s", "z", 1, max_hops=5, engine=e) for e in ("repsets", "sieve")
        }
        runs["sat on one edge"] = rc.find_path(edge, "s", "z", size, engine="sat")
        print(f"{size:,}:", ", ".join(f"{k} {r.status} {r.seconds:.2f} s" for k, r in runs.items()))


def sat_reductions(arguments):
    warm("auto")
    seconds = {}
    for file in sorted((arguments.data / "data" / "satlib").glob("[uad]*.cnf")):
        graph, query, _ = rc.generators.from_cnf(file)
        result = rc.find_path(graph, time_limit=30, **query)
        expected = "yes" if file.name.startswith("uf") or "yes" in file.name else "no"
        seconds[file.stem] = (
            result.seconds if require(result.status, expected, file) else float("inf")
        )
    slowest = max(seconds, key=seconds.get)
    print(
        f"{sum(s < 31 for s in seconds.values())} of {len(seconds)} decided; "
        f"slowest {slowest}, {seconds[slowest]:.1f} s"
    )


if __name__ == "__main__":
    run_parts(
        __doc__,
        [known_lengths, sieve_scaling, feedback_edges, timed_feedback, sat_reductions, hubs, race],
    )
