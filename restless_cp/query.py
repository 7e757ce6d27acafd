"""A path query, checked and translated into vertex numbers and ticks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fpt.core.instance import NO_TARGET
from fpt.core.types import Array
from restless_cp.errors import InputError, quoted, whole_number
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import Delta, RuleKeywords, Vertex, filled
from restless_cp.labels import as_collection
from restless_cp.network import Network
from restless_cp.time.clock import MAX_SPAN
from restless_cp.time.values import is_infinite


@dataclass(frozen=True, eq=False)
class Rules:
    """Everything about a query but its two ends."""

    max_wait: Array  # Ticks: one entry for all the vertices, or one for each.
    strict: bool
    max_hops: int | None
    start: int
    end: int
    avoid: frozenset[int]


@dataclass(frozen=True, eq=False)
class Query:
    network: Network
    rules: Rules
    source: int
    target: int = NO_TARGET


def max_waits(network: Network, delta: Delta, ends: tuple[int, ...]) -> Array:
    labels, clock = network.labels, network.clock
    if not hasattr(delta, "items"):
        return np.array([clock.wait_ticks(delta)], np.int64)
    waits = np.full(len(labels), -1, np.int64)
    waits[list(ends)] = 0  # Nobody waits at the two ends, so they need no entry.
    known: dict[tuple[type, str], int] = {}
    for label, value in delta.items():
        key = type(value), str(value)
        if key not in known:
            known[key] = clock.wait_ticks(value)
        waits[labels.number(label, "vertex with a delta")] = known[key]
    missing = np.flatnonzero(waits < 0)
    if len(missing):
        default = getattr(delta, "default_factory", None) if isinstance(delta, Mapping) else None
        if default is None:
            raise InputError(
                f"delta has no value for the vertex {quoted(labels.names[missing[0]])} "
                f"({len(missing):,} in all); list every vertex, or use a defaultdict"
            )
        waits[missing] = clock.wait_ticks(default())
    return waits


def make_rules(
    network: Network, delta: Delta, keywords: Mapping[str, object], ends: tuple[int, ...] = ()
) -> Rules:
    given = filled(RuleKeywords, keywords)
    strict, max_hops, start, end = given["strict"], given["max_hops"], given["start"], given["end"]
    if strict not in (True, False):
        raise InputError(f"strict must be True or False, but it is {quoted(strict)}")
    open_start = start is None or (isinstance(start, float) and start == -math.inf)
    first = 0 if open_start else math.ceil(network.position(start, "start"))
    last = MAX_SPAN if end is None or is_infinite(end) else math.floor(network.position(end, "end"))
    avoid = as_collection(given["avoid"])
    return Rules(
        max_waits(network, delta, ends),
        bool(strict),
        None if max_hops is None else whole_number(max_hops, "max_hops"),
        min(max(first, 0), MAX_SPAN + 1),
        min(max(last, -1), MAX_SPAN),
        frozenset(network.labels.number(label, "vertex to avoid") for label in avoid),
    )


def make_query(
    graph: TemporalGraph,
    source: Vertex,
    target: Vertex,
    delta: Delta,
    keywords: Mapping[str, object],
) -> Query:
    network = network_of(graph)
    ends = network.labels.number(source, "source"), network.labels.number(target, "target")
    return Query(network, make_rules(network, delta, keywords, ends), *ends)
