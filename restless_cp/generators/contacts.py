"""Random contact graphs. Their vertices are 0 to n - 1, and the query goes from 0 to 1."""

import random
from datetime import datetime, timedelta

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import InputError, whole_number
from restless_cp.generators.generated import MAX_GENERATED, Generated, require_size
from restless_cp.graph import TemporalGraph, graph_from
from restless_cp.labels import Labels
from restless_cp.network import Parts, build_network
from restless_cp.results import Status
from restless_cp.time.given import encode

_MAX_TIME = 2**50


def _start(
    vertices: int, contacts: int, lifetime: int, delta: int, seed: int
) -> np.random.Generator:
    require_size(whole_number(contacts, "contacts"), MAX_GENERATED)
    if whole_number(vertices, "vertices", 2) > MAX_GENERATED:
        raise InputError(f"vertices must be at most {MAX_GENERATED:,}")
    if (
        max(whole_number(lifetime, "lifetime", 1), whole_number(delta, "delta") * vertices)
        > _MAX_TIME
    ):
        raise InputError("lifetime, and delta times vertices, must be at most 2^50")
    return np.random.default_rng(whole_number(seed, "seed"))


def _pairs(draw: np.random.Generator, vertices: int, count: int) -> tuple[Array, Array]:
    u = draw.integers(vertices, size=count)
    return u, (u + draw.integers(1, vertices, count)) % vertices


def _finish(vertices: int, u: Array, v: Array, t: Array, delta: int, directed: bool) -> Generated:
    parts = Parts(Labels(np.arange(vertices)), u.astype(np.int32), v.astype(np.int32), encode(t))
    graph = graph_from(build_network(parts, directed))
    return Generated(graph, {"source": 0, "target": 1, "delta": delta})


def random_contacts(
    vertices: int,
    contacts: int,
    lifetime: int = 100,
    delta: int = 2,
    *,
    directed: bool = False,
    seed: int = 0,
) -> Generated:
    """Uniform pairs at uniform times from 1 to `lifetime`. Repeats count once.

    >>> random_contacts(vertices=50, contacts=200).query
    {'source': 0, 'target': 1, 'delta': 2}
    """
    draw = _start(vertices, contacts, lifetime, delta, seed)
    u, v = _pairs(draw, vertices, contacts)
    return _finish(vertices, u, v, draw.integers(1, lifetime + 1, contacts), delta, directed)


def bursty_contacts(
    vertices: int,
    contacts: int,
    lifetime: int = 100,
    delta: int = 2,
    *,
    directed: bool = False,
    seed: int = 0,
) -> Generated:
    """Meetings of heavy-tailed length, mostly between neighbours. Walks bounce in these.

    >>> len(bursty_contacts(vertices=50, contacts=200).graph.vertices)
    50
    """
    draw = _start(vertices, contacts, lifetime, delta, seed)
    lengths = np.minimum(draw.zipf(2.0, contacts), lifetime)
    lengths = lengths[: np.searchsorted(np.cumsum(lengths), contacts) + 1]
    u = draw.integers(vertices, size=len(lengths))
    v = (u + 1 + (draw.zipf(1.5, len(lengths)) - 1) % (vertices - 1)) % vertices
    begins = draw.integers(1, lifetime - lengths + 2) - (np.cumsum(lengths) - lengths)
    u, v, begins = (np.repeat(column, lengths)[:contacts] for column in (u, v, begins))
    return _finish(vertices, u, v, begins + np.arange(len(begins)), delta, directed)


def planted_path(
    vertices: int,
    contacts: int,
    lifetime: int = 100,
    delta: int = 2,
    *,
    hops: int = 8,
    directed: bool = False,
    seed: int = 0,
) -> Generated:
    """Random contacts, and a restless path of `hops` hops among them. There may be shorter ones.

    >>> print(planted_path(vertices=50, contacts=200, hops=6).answer)
    yes
    """
    draw = _start(vertices, contacts, lifetime, delta, seed)
    if whole_number(hops, "hops", 1) >= vertices:
        raise InputError(f"a path of {hops} hops needs more than {vertices} vertices")
    route = np.r_[0, 2 + draw.choice(vertices - 2, hops - 1, replace=False), 1]
    times = np.cumsum(draw.integers(min(delta, 1), delta + 1, hops))
    times += draw.integers(1, max(lifetime - times[-1], 1) + 1)
    u, v = _pairs(draw, vertices, noise := max(contacts - hops, 0))
    t = np.r_[times, draw.integers(1, lifetime + 1, noise)]
    planted = _finish(vertices, np.r_[route[:-1], u], np.r_[route[1:], v], t, delta, directed)
    return planted._replace(answer=Status.YES)


_SHIFTS = {
    6: ("Nurse Alder", "Nurse Birch", "Dr Hazel", "Porter Rowan"),
    14: ("Nurse Cedar", "Nurse Elm", "Dr Larch", "Porter Rowan"),
    22: ("Nurse Willow",),
}
_BAYS = [[f"Patient {bay}{bed}" for bed in (1, 2, 3)] for bay in "ABCD"]


def ward_log(days: int = 3, seed: int = 0) -> Generated:
    """An invented hospital ward: staff go on rounds in three shifts, and bay mates chat.

    >>> "Nurse Alder" in ward_log(days=1).graph
    True
    """
    require_size(500 * whole_number(days, "days", 1))
    draw, midnight = random.Random(seed), datetime(2025, 3, 3)
    contacts = []

    def meet(pair: list[str], minute: int) -> None:
        for extra in range(draw.choice((1, 1, 2, 3))):
            contacts.append((*pair, midnight + timedelta(minutes=minute + 5 * extra)))

    for day in range(days):
        for hour, staff in _SHIFTS.items():
            start = 60 * (24 * day + hour)
            for place, member in enumerate(staff):
                bays = _BAYS[2 * place : 2 * place + 2] if len(staff) > 1 and place < 2 else _BAYS
                for _ in range(5 if member.startswith("Nurse") else 2):
                    meet([member, draw.choice(draw.choice(bays))], start + 5 * draw.randrange(96))
            for _ in range(len(staff) - 1):
                meet(draw.sample(staff, 2), start + 5 * draw.randrange(96))
            for bay in _BAYS if len(staff) > 1 else ():
                meet(draw.sample(bay, 2), start + 5 * draw.randrange(96))
    query = {"source": "Patient A1", "target": "Patient D3", "delta": "2h"}
    everyone = [patient for bay in _BAYS for patient in bay]
    return Generated(TemporalGraph(contacts, vertices=everyone), query)
