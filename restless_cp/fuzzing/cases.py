"""Small instances as manifest entries: drawing them, and making them smaller."""

import random
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from typing import Any

from restless_cp.paths.objectives import OBJECTIVES
from restless_cp.saving.manifest import Entry

FEATURES = (
    "directed",
    "travel",
    "vertex_delta",
    "strict",
    "max_hops",
    "start",
    "end",
    "avoid",
    "objective",
)


def _looping_walk(
    draw: random.Random, count: int, delta: int, travel: Callable[[], int]
) -> list[list[int]]:
    """A walk from 0 to 1 that goes round a cycle, with waits at the edge of what is allowed."""
    inner = draw.sample(range(2, count), draw.randint(1, count - 2))
    last = draw.randrange(len(inner))
    route = [0, *inner, *([inner[last]] if last < len(inner) - 1 else []), 1]
    contacts, time = [], draw.randint(0, 2)
    for u, v in pairwise(route):
        contacts.append([u, v, time, time := time + travel()])
        time += draw.choices((delta, draw.randint(0, delta), delta + 1), (12, 5, 1))[0]
    return contacts


def _path_case(draw: random.Random, features: Collection[str]) -> Entry:
    used = {feature for feature in FEATURES if draw.random() < 0.25 and feature in features}
    count, delta = draw.randint(5, 9), draw.choice((0, 1, 1, 2, 2, 3))

    def travel() -> int:
        return draw.choice((0, 0, 1, 2)) if "travel" in used else 0

    contacts = _looping_walk(draw, count, delta, travel)
    lifetime = contacts[-1][3] + 1
    for _ in range(draw.choice((0, 2, 4, 8, 16))):
        u, v = draw.sample(range(draw.choice((0, 2, 2)), count), 2)
        if {u, v} != {0, 1}:
            contacts.append([u, v, time := draw.randint(0, lifetime), time + travel()])
    options: dict[str, Any] = {
        "strict": True,
        "max_hops": draw.randint(1, count - 1),
        "start": draw.randint(0, 2),
        "end": lifetime - draw.randint(0, 2),
        "avoid": [draw.randrange(2, count)],
        "objective": draw.choice(OBJECTIVES[1:]),
    }
    query = {"source": 0, "target": 1, "delta": delta} | {
        k: v for k, v in options.items() if k in used
    }
    if "vertex_delta" in used:
        query["delta"] = [[v, max(delta + draw.choice((-1, 0, 0, 1)), 0)] for v in range(count)]
    rows = [row[: 4 if "travel" in used else 3] for row in contacts]
    return {
        "directed": "directed" in used,
        "vertices": list(range(count)),
        "contacts": rows,
        "query": query,
    }


def draw_case(problem: str, seed: int, index: int, features: Collection[str]) -> Entry:
    draw = random.Random(f"{seed}/{index}")
    entry: Entry = {"name": f"seed {seed}, instance {index}", "problem": problem}
    if problem == "path":
        return entry | _path_case(draw, features)
    vertices = list(range(draw.randint(3, 10)))
    size = draw.randint(len(vertices), 3 * len(vertices))
    if problem == "tfvs":
        return entry | {
            "contacts": [[*draw.sample(vertices, 2), draw.randint(1, 3)] for _ in range(size)]
        }
    query = {
        "terminals": draw.sample(vertices, draw.choice((1, 2, 3, len(vertices)))),
        "undeletable": draw.sample(vertices, draw.randint(0, 3)),
    }
    edges = [
        draw.choices(vertices, k=2) if draw.random() < 0.1 else draw.sample(vertices, 2)
        for _ in range(size)
    ]
    return entry | {"vertices": vertices, "edges": edges, "query": query}


def _simpler(entry: Entry) -> Iterator[Entry]:
    field = "edges" if "edges" in entry else "contacts"
    rows, query = entry[field], entry.get("query", {})
    for index in range(len(rows)):
        yield entry | {field: rows[:index] + rows[index + 1 :]}
    for key in sorted(query.keys() - {"source", "target", "delta"}):
        yield entry | {"query": {k: v for k, v in query.items() if k != key}}
    if entry.get("directed"):
        yield entry | {"directed": False}
    if any(len(row) == 4 for row in rows):
        yield entry | {field: [row[:3] for row in rows]}
    delta = query.get("delta", 0)
    for smaller in sorted({wait for _, wait in delta}) if isinstance(delta, list) else range(delta):
        yield entry | {"query": query | {"delta": smaller}}
    for moment in sorted({time for row in rows for time in row[2:] if time > 0}):
        yield entry | {field: [[*row[:2], *(t - (t >= moment) for t in row[2:])] for row in rows]}
    ends = {query.get("source"), query.get("target")}
    for u, v, *_ in rows:
        for gone, kept in ((u, v), (v, u)):
            if gone != kept and gone not in ends:
                merged = [
                    [*(kept if end == gone else end for end in row[:2]), *row[2:]] for row in rows
                ]
                yield entry | {field: [row for row in merged if row[:2] != [kept, kept]]}


def shrink(entry: Entry, fails: Callable[[Entry], bool]) -> Entry:
    """A failing entry in which no contact, option, time step or vertex can be done without."""
    while smaller := next(filter(fails, _simpler(entry)), None):
        entry = smaller
    return entry
