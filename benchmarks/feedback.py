"""Feedback sets on the PACE 2016 graphs and on the contact data."""

import csv

import networkx as nx
from common import require, run_parts, timed

import restless_cp as rc


def pace_graphs(arguments):
    with open(arguments.data / "cases" / "pace2016.tsv", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            yield rc.read_edges(arguments.data / "data" / "pace2016" / row["file"]), row


def warm():
    edges = [(u, (u * step + 1) % 61) for u in range(61) for step in (1, 2, 3)]
    rc.subset_feedback_set(edges, engine="branching")
    rc.subset_feedback_set(nx.grid_2d_graph(6, 6), engine="treewidth")


def optima(arguments):
    warm()
    for engine in arguments.engines:
        proven, lost, won = 0, [], []
        for graph, row in pace_graphs(arguments):
            found = rc.subset_feedback_set(graph, engine=engine, time_limit=10)
            consistent = found.lower_bound <= int(row["best_known"] or 10**9) and len(
                found.members
            ) >= int(row["optimum"] or 0)
            require(consistent, True, row)
            proven += found.optimal
            if found.optimal != (row["winner_within_10s"] == "1"):
                (won if found.optimal else lost).append(row["file"][:3])
        print(
            f"{engine}: {proven} proven; beyond the winner: {won}; only the winner: {lost}",
            flush=True,
        )


def approximation(arguments):
    warm()
    found = [rc.subset_feedback_set(graph, engine="approx") for graph, _ in pace_graphs(arguments)]
    print(
        f"PACE: worst ratio {max(f.ratio for f in found):.2f}, "
        f"slowest {max(f.seconds for f in found):.1f} s"
    )
    for file in sorted((arguments.data / "data" / "temporal").iterdir()):
        if "license" not in file.name:
            found, took = timed(rc.timed_feedback_set, rc.read(file), "approx")
            print(
                f"{file.name}: {len(found.members):,} >= {found.lower_bound:,}, "
                f"ratio {found.ratio:.2f}, {took:.1f} s"
            )


def time_limit(_arguments):
    graph = rc.generators.random_contacts(200_000, 2_000_000, lifetime=1000, seed=0).graph
    rc.timed_feedback_set(
        rc.generators.random_contacts(50, 400, lifetime=5, seed=0).graph, "approx"
    )
    for limit in (1, 5, 20):
        found, took = timed(rc.timed_feedback_set, graph, time_limit=limit)
        print(
            f"limit {limit} s: {found.status} after {took:.2f} s, reported as {found.seconds:.2f} s"
        )


if __name__ == "__main__":
    engines = {"nargs": "+", "default": ["auto", "branching", "cpsat", "sat", "mip"]}
    run_parts(__doc__, [approximation, optima, time_limit], options={"--engines": engines})
