"""What certifying costs, and how large refutations are."""

import csv
import tempfile
from pathlib import Path

from common import NETWORKS, cases, network, run_parts, timed, warm
from outbreaks import warm_lasting, wider_cases

import restless_cp as rc


def compare(title, runs):
    """Each run is a function, a graph and its keywords."""
    plain = certified = largest = refuted = 0
    for function, graph, query in runs:
        plain += timed(function, graph, engine="search", **query)[1]
        result, took = timed(function, graph, engine="search", certify=True, **query)
        certified += took
        if not result.certified:
            raise SystemExit(f"NOT CERTIFIED: {query}: {result.reason}")
        refuted += not getattr(result, "path", None)
        if took > 0.2:
            with tempfile.TemporaryDirectory() as folder:
                rc.save_answer(Path(folder, "a.json"), graph, result, **query)
                largest = max(
                    [largest, *(file.stat().st_size for file in Path(folder).glob("*.gz"))]
                )
    print(
        f"{title}: {refuted} certified; {plain:.1f} s without and {certified:.1f} s with, "
        f"{certified / plain:.2f} times; largest file {largest / 1000:,.0f} KB",
        flush=True,
    )


def warm_certifying():
    warm_lasting("search")
    made = rc.generators.from_cnf([[1, 2], [-1, 2], [1, -2], [-1, -2]])
    lasting = rc.TemporalGraph.from_intervals([(*row, row[2]) for row in made.graph])
    for graph in (made.graph, lasting):
        rc.find_path(graph, **made.query, certify=True)


def queries(arguments):
    warm_certifying()
    compare("queries", [(rc.find_path, g, q) for g, q, _ in cases(arguments.data, NETWORKS)])
    for folder in ("min_wait", "lasting"):
        compare(folder, [(rc.find_path, g, q) for g, q, _ in wider_cases(arguments.data, folder)])


def reach_sets(arguments):
    warm_certifying()
    for folder, objectives in (("reach", ["any"]), ("reach_hard", ["any", "foremost"])):
        runs = []
        for file in sorted((arguments.data / "cases" / folder).glob("*.csv")):
            name, delta = file.stem.split("-delta")
            with open(file, newline="") as stream:
                runs += [
                    (
                        rc.reach,
                        network(arguments.data, name),
                        {"source": row["source"], "delta": delta, "objective": each},
                    )
                    for row in csv.DictReader(stream)
                    for each in objectives
                ]
        compare(folder, runs)


def hardest(arguments):
    """The encoders on the Haslemere queries that the reference solver left open."""
    warm("search", "sat")
    seconds = []
    for graph, query, row in cases(arguments.data, ["haslemere"]):
        if row["kind"] == "open" and rc.find_path(graph, **query).status == "no":
            result = rc.find_path(graph, engine="sat", time_limit=30, **query)
            if result.status == "yes":
                raise SystemExit(f"WRONG: the families disagree on {query}")
            seconds.append(round(result.seconds, 1) if result.status == "no" else None)
    print(
        f"{len(seconds) - seconds.count(None)} of {len(seconds)} confirmed, in seconds: {seconds}"
    )


if __name__ == "__main__":
    run_parts(__doc__, [queries, reach_sets, hardest])
