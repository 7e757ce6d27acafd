"""Random instances as manifest entries."""

import random
from collections.abc import Callable, Collection
from itertools import combinations, pairwise
from typing import Any

from fpt.core.costs import OBJECTIVES
from restless_cp.storage.manifests import Entry

FIRST_FEATURES = (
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
WIDER_FEATURES = ("min_wait", "depart_by", "arrive_from", "lasting")
FEATURES = (*FIRST_FEATURES, *WIDER_FEATURES)

SMALL, LARGE = 10, 45
"""The most vertices of most instances, and by default of the rest."""
_LARGE_ONE_IN = 8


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


def _gatherings(
    draw: random.Random, count: int, delta: int, travel: Callable[[], int]
) -> list[list[int]]:
    """Small groups that stay together, in which walks can outlast paths.

    Each is joined by somebody from a recent one. The others are near in number, and the numbers
    drift upwards, which keeps the paths few enough to list.
    """
    arrivals, contacts, groups = [(2, 0)], [[0, 2, 0, 0]], draw.randint(count // 3, count // 2)
    for index in range(groups):
        guest, begin = draw.choice(arrivals[-8:])
        nearby = range(low := 2 + index * (count - 7) // groups, low + 6)
        group = {guest, *draw.sample(nearby, draw.choice((2, 2, 3)))}
        for step in range(draw.randint(1, 3)):
            for u, v in combinations(sorted(group), 2):
                if draw.random() < 0.7 or (not step and guest in (u, v)):
                    depart = begin + step * delta + draw.randint(0, delta)
                    u, v = (v, u) if v == guest or (u != guest and step % 2) else (u, v)
                    contacts.append([u, v, depart, depart + travel()])
                    arrivals.append((v, contacts[-1][3]))
    contacts += [[0, v, time, time] for v, time in draw.choices(arrivals[:8], k=2)]
    contacts += [
        [v, 1, time + delta, time + delta] for v, time in draw.choices(arrivals[-20:], k=2)
    ]
    return sorted(contacts, key=lambda row: row[3])


def _path_case(draw: random.Random, features: Collection[str], large: int | None) -> Entry:
    used = {feature for feature in FIRST_FEATURES if draw.random() < 0.25 and feature in features}
    count, delta = large or draw.randint(5, 9), draw.choice((0, 1, 1, 2, 2, 3))

    def travel() -> int:
        return draw.choice((0, 0, 1, 2)) if "travel" in used else 0

    contacts = (_gatherings if large else _looping_walk)(draw, count, delta, travel)
    lifetime = contacts[-1][3] + 1
    for _ in range(draw.choice((0, 2, 4) if large else (0, 2, 4, 8, 16))):
        u, v = draw.sample(range(draw.choice((0, 2, 2)), count), 2)
        if {u, v} != {0, 1}:
            contacts.append([u, v, time := draw.randint(0, lifetime), time + travel()])
    options: dict[str, Any] = {
        "strict": True,
        "max_hops": draw.randint(1, count // 2 if large else count - 1),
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


def _widened(case: Entry, draw: random.Random, features: Collection[str]) -> Entry:
    """These are drawn last, so that an instance stays the same for a solver without them."""
    used = {feature for feature in WIDER_FEATURES if draw.random() < 0.25 and feature in features}
    query, rows = case["query"], case["contacts"]
    if "min_wait" in used and isinstance(delta := query["delta"], list):
        query["min_wait"] = [[vertex, draw.randint(0, most)] for vertex, most in delta]
    elif "min_wait" in used:
        query["min_wait"] = draw.randint(min(delta, 1), delta)
    for keyword, end in (("depart_by", 0), ("arrive_from", 1)):
        if keyword in used:
            query[keyword] = draw.choice(
                [row[-1] for row in rows if end in row[:2]]
            ) + draw.randint(-1, 1)
    if "lasting" in used and len(rows[0]) == 3:
        lengths = (0, 0, 1, 2, 5) if len(case["vertices"]) <= SMALL else (0, 0, 0, 1)
        case["intervals"] = [
            [u, v, max(time - draw.choice(lengths), 0), time + draw.choice(lengths)]
            for u, v, time in case.pop("contacts")
        ]
    return case


def draw_case(
    problem: str, seed: int, index: int, features: Collection[str], max_vertices: int = LARGE
) -> Entry:
    draw = random.Random(f"{seed}/{index}")
    is_large = max_vertices > SMALL and index % _LARGE_ONE_IN == _LARGE_ONE_IN - 1
    large = draw.randint(min(SMALL + 2, max_vertices), max_vertices) if is_large else None
    entry: Entry = {"name": f"seed {seed}, instance {index}", "problem": problem}
    if problem == "path":
        return entry | _widened(_path_case(draw, features, large), draw, features)
    vertices = list(range(large or draw.randint(3, SMALL)))
    size = draw.randint(len(vertices), (2 if large else 3) * len(vertices))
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
