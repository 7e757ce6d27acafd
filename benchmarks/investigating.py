"""Routes, separators and tracing."""

import random
import resource
import statistics
from datetime import timedelta

from common import network, run_parts, timed, warm
from outbreaks import warm_lasting

import restless_cp as rc
from restless_cp.generators.hospital import stay_rows

NETWORKS = (("hospital", 600), ("sfhh", 300))


def strangers(graph, seed):
    """Twenty random pairs with no direct contact."""
    met, draw = {frozenset(contact[:2]) for contact in graph}, random.Random(seed)
    pairs = (draw.sample(graph.vertices, 2) for _ in range(10**5))
    return [pair for pair in pairs if frozenset(pair) not in met][:20]


def spread(runs):
    seconds = [took for _, took in runs]
    return f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"


def routes(arguments):
    warm("auto")
    for name, delta in NETWORKS:
        graph = network(arguments.data, name)
        runs = [
            timed(rc.routes, graph, *pair, delta, time_limit=10)
            for pair in strangers(graph, arguments.seed)
        ]
        some, left = sum(bool(f.paths) for f, _ in runs), sum(bool(f.reason) for f, _ in runs)
        print(f"{name}: {some} pairs have routes, {left} left open; {spread(runs)}", flush=True)


def separators(arguments):
    warm("auto", "cpsat")
    for name, delta in NETWORKS:
        graph = network(arguments.data, name)
        runs = [
            timed(rc.separator, graph, *pair, delta, time_limit=10)
            for pair in strangers(graph, arguments.seed)
        ]
        sizes = sorted(len(cut.members) for cut, _ in runs if cut.optimal)
        gaps = [(cut.lower_bound, len(cut.members or ())) for cut, _ in runs if not cut.optimal]
        print(
            f"{name}: {len(sizes)} proven, sizes {sizes}, open {gaps}; {spread(runs)}", flush=True
        )


def hospital_cases(seed):
    """A year of 1,000 beds, and 50 patients from all over it who fall ill as they leave."""
    rows = stay_rows(1000, 365, 25, seed=0)
    chosen = random.Random(seed).sample(rows, 50)
    return rc.TemporalGraph.from_stays(rows), {
        who: end + timedelta(days=1) for who, _, _, end in chosen
    }


def trace(arguments):
    warm_lasting("auto")
    graph, cases = hospital_cases(arguments.seed)
    found, took = timed(rc.trace, graph, cases, "7d", min_wait="2d", incubation=("2d", "10d"))
    page, drawing = timed(found.to_html)
    print(
        f"{len(found.links):,} links, {len(found.undecided)} undecided, "
        f"{len(found.common_sources):,} possible sources, in {took:.1f} s and "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB; "
        f"a page of {len(page) / 1e6:.1f} MB in {drawing:.1f} s"
    )


if __name__ == "__main__":
    options = {"--seed": {"type": int, "default": 0, "help": "which pairs and cases"}}
    run_parts(__doc__, [routes, separators, trace], options=options)
