"""Instances that several test files use."""

import random
import time
from pathlib import Path

import oracle

import restless_cp as rc
from restless_cp.engines.task import make_task
from restless_cp.query import make_query

ROOT = Path(__file__).parents[1]
INSTANCES = ROOT / "instances"

# The only way from s to z goes round the triangle, and so visits a twice.
WALK_ONLY = [("s", "a", 1), ("a", "b", 2), ("b", "c", 3), ("c", "a", 4), ("a", "z", 5)]


def random_query(seed, most_vertices=8):
    """Contacts, direction, rules and graph on 0 to n - 1, where walks and paths often differ."""
    draw = random.Random(seed)
    count, delta, travels = (
        draw.randint(5, most_vertices),
        draw.choice((0, 1, 1, 2, 3)),
        draw.random() < 0.3,
    )

    def contact(u, v, time):
        return (u, v, time, time + draw.choice((0, 0, 1, 2))) if travels else (u, v, time)

    contacts = []
    for _ in range(draw.randint(1, 3)):
        here, time = 0, draw.randint(0, 6)
        for there in [*(draw.randrange(2, count) for _ in range(draw.randint(3, 8))), 1]:
            if there != here:
                contacts.append(contact(here, there, time))
                here, time = (
                    there,
                    contacts[-1][-1] + draw.choice((delta, delta, draw.randint(0, delta))),
                )
    last = max(row[-1] for row in contacts)
    contacts += [
        contact(*draw.sample(range(2, count), 2), draw.randint(0, last))
        for _ in range(draw.randint(0, 5))
    ]
    optional = {
        "delta": {vertex: max(delta + draw.choice((-1, 0, 0, 1)), 0) for vertex in range(count)},
        "strict": True,
        "max_hops": draw.randint(1, 5),
        "start": draw.randint(0, 4),
        "end": last - draw.randint(0, 3),
        "avoid": [draw.randrange(2, count)],
    }
    rules = {"delta": delta} | {
        key: value for key, value in optional.items() if draw.random() < 0.2
    }
    directed = draw.random() < 0.4
    longest = (
        rules["delta"] if isinstance(rules["delta"], dict) else dict.fromkeys(range(count), delta)
    )
    shortest = {vertex: draw.randint(0, most) for vertex, most in longest.items()}
    wider = {
        "min_wait": draw.choice((min(longest.values()), shortest)),
        "depart_by": draw.randint(1, 6),
        "arrive_from": draw.randint(2, max(last, 2)),
    }
    rules |= {key: value for key, value in wider.items() if draw.random() < 0.2}
    return contacts, directed, rules, rc.TemporalGraph(contacts, directed, vertices=range(count))


def lasting_query(seed, scale=3):
    """As `random_query`, with the ticks written out as the contacts. Some intervals are long."""
    contacts, directed, rules, graph = random_query(seed, most_vertices=6)
    draw = random.Random(-seed)

    def stretched(value):
        if isinstance(value, dict):
            return {vertex: wait * scale for vertex, wait in value.items()}
        return value * scale

    rules = {
        k: v if k in ("strict", "max_hops", "avoid") else stretched(v) for k, v in rules.items()
    }
    intervals = [
        (
            u,
            v,
            time * scale - draw.choice((0, 0, 1, 2)),
            time * scale + draw.choice((0, 1, 1, 2, 6)),
        )
        for u, v, time, *_ in contacts[:14]
    ]
    graph = rc.TemporalGraph.from_intervals(intervals, directed, vertices=graph.vertices)
    return oracle.ticks_of(intervals), directed, rules, graph


def pigeonhole(holes=13):
    """An instance whose answer is no, and that no engine decides in minutes."""

    def sits(pigeon, hole):
        return pigeon * holes + hole + 1

    pigeons = range(holes + 1)
    clauses = [[sits(p, h) for h in range(holes)] for p in pigeons]
    clauses += [[-sits(p, h), -sits(q, h)] for h in range(holes) for p in pigeons for q in range(p)]
    return rc.generators.from_cnf(clauses)


def subset_instance(seed):
    draw = random.Random(seed)
    count = draw.randint(4, 9)
    edges = [tuple(draw.sample(range(count), 2)) for _ in range(draw.randint(count, 2 * count + 2))]
    edges += [(v, v) for v in range(count) if draw.random() < 0.04]
    vertices = sorted({end for edge in edges for end in edge})
    terminals = vertices if seed % 3 == 0 else draw.sample(vertices, 2)
    return edges, terminals, draw.sample(vertices, min(draw.randint(0, 4), len(vertices)))


def timed_instance(seed):
    draw = random.Random(seed)
    rows = [(*draw.sample(range(5), 2), draw.randint(1, 3)) for _ in range(draw.randint(6, 11))]
    if seed % 4 == 0:
        return [(u, v, t, t + draw.randint(0, 1)) for u, v, t in rows[:8]], True
    return rows, False


def instance_of(graph, source, target, delta, **rules):
    return make_task(make_query(graph, source, target, delta, rules)).instance


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
