"""Large random graphs: time and memory from arrays to an answer, and the speed of reading."""

import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl
from common import best_of, run_parts, timed, warm

import restless_cp as rc

LIFETIME, DELTA = 1_000_000, 200_000


def columns(contacts):
    """Twenty contacts at each vertex; at this delta, walks reach most arcs."""
    draw = np.random.default_rng(0)
    return *draw.integers(contacts // 10, size=(2, contacts)), draw.integers(
        LIFETIME, size=contacts
    )


def measure(contacts, detour):
    warm("auto")
    u, v, t = columns(contacts)
    source, target = 0, 1
    if detour:  # The target hangs behind a loop, so no walk settles it and all arcs are pruned.
        a, b, c, target = range(contacts // 10, contacts // 10 + 4)
        hops = [(hub, a, 0) for hub in range(1, 21)] + [
            (a, b, 1),
            (b, c, 2),
            (c, a, 3),
            (a, target, 4),
        ]
        u[-24:], v[-24:], t[-24:] = zip(
            *((x, y, LIFETIME + step * DELTA) for x, y, step in hops), strict=True
        )
    graph, building = timed(rc.TemporalGraph.from_arrays, u, v, t)
    result, solving = timed(rc.find_path, graph, source, target, DELTA)
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return (
        f"{result.status}, "
        f"build {building:.2f} s + solve {solving:.2f} s = {building + solving:.2f} s, "
        f"peak {peak / 1e6:.2f} GB"
    )


def arrays(arguments):
    for detour in (False, True):
        for contacts in arguments.contacts:
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                outcome = process.submit(measure, contacts, detour).result()
            print(
                f"{contacts:,} contacts, {'a walk only' if detour else 'a plain query'}: {outcome}",
                flush=True,
            )


def reading(_arguments):
    rows = 5_000_000
    frame = pl.DataFrame(dict(zip(("source", "target", "time"), columns(rows), strict=True)))
    names = [
        ("p" + (pl.col(end) % 10_000).cast(pl.String)).alias(end) for end in ("source", "target")
    ]
    dates = pl.from_epoch(pl.col("time") + 1_700_000_000).dt.to_string("%Y-%m-%d %H:%M:%S")
    forms = {
        "integers": frame,
        "names": frame.with_columns(names),
        "names and dates": frame.with_columns(*names, dates),
    }
    with tempfile.TemporaryDirectory() as folder:
        for form, table in forms.items():
            table.write_csv(file := Path(folder, "contacts.csv"))
            print(f"{form}: {rows / best_of(3, rc.read, file)[1] / 1e6:.1f} million rows a second")


if __name__ == "__main__":
    sizes = {"type": int, "nargs": "+", "default": [1_000_000, 10_000_000]}
    run_parts(__doc__, [arrays, reading], data=False, options={"--contacts": sizes})
