"""What the benchmarks share. Each takes the folder that holds `data/` and `cases/`."""

import argparse
import csv
import time
from functools import cache
from pathlib import Path

import restless_cp as rc

# The name of each file of cases, its contact file, and whether that is directed.
NETWORKS = {
    "workplace": ("workplace_InVS_tij.dat.zip", False),
    "hospital": ("hospital_lyon_contacts.dat.gz", False),
    "ht2009": ("ht2009_contact_list.dat.gz", False),
    "sfhh": ("SFHH_tij.dat.gz", False),
    "collegemsg": ("CollegeMsg.txt.gz", True),
    "kuopio": ("network_temporal_day.csv", True),
    "haslemere": ("Kissler_DataS1.csv", False),
}
ORDINARY = [name for name in NETWORKS if name != "haslemere"]


def run_parts(description, parts, data=True, options=None):
    """Run the parts named on the command line, or all. Each is a function of the arguments."""
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, help="the folder with data/ and cases/")
    names = {part.__name__.replace("_", "-"): part for part in parts}
    parser.add_argument("--only", nargs="+", choices=names, default=list(names))
    for flag, settings in (options or {}).items():
        parser.add_argument(flag, **settings)
    arguments = parser.parse_args()
    for name in arguments.only:
        print(f"== {name}", flush=True)
        names[name](arguments)


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    value = function(*arguments, **keywords)
    return value, time.perf_counter() - started


def best_of(runs, function, *arguments, **keywords):
    return min((timed(function, *arguments, **keywords) for _ in range(runs)), key=lambda r: r[1])


@cache
def network(data, name):
    file, directed = NETWORKS[name]
    return rc.read(data / "data" / "temporal" / file, directed=directed)


def cases(data, names):
    """`(graph, query, row)` for each known query."""
    for name in names:
        with open(data / "cases" / f"{name}.csv", newline="") as file:
            for row in csv.DictReader(file):
                query = {key: row[key] for key in ("source", "target", "delta")}
                yield (
                    network(data, name),
                    query | {"strict": row["strict"] == "1"},
                    row | {"network": name},
                )


def warm(*engines):
    """Compile or load the kernels, which is not what is being measured."""
    graph, query, _ = rc.generators.from_cnf([[1], [-1]])
    for engine in engines:
        rc.find_path(graph, engine=engine, **query)


def require(status, expected, what):
    """A wrong answer ends the benchmark. Says whether there was an answer."""
    if status != "unknown" and expected and status != expected:
        raise SystemExit(f"WRONG: {status} for {what}")
    return status != "unknown"
