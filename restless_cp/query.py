"""A path query, checked and translated into vertex numbers and ticks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from fpt.core.instance import NO_TARGET
from fpt.core.types import Array
from restless_cp.errors import InputError, quoted, whole_number
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import Delta, RuleKeywords, Vertex, filled
from restless_cp.labels import as_collection
from restless_cp.network import Network
from restless_cp.time.clock import MAX_SPAN
from restless_cp.time.values import is_infinite
from restless_cp.waits import wait_bounds


@dataclass(frozen=True, eq=False)
class Rules:
    """Everything about a query but its two ends."""

    max_wait: (
        Array  # This and the next hold ticks: one entry for all the vertices, or one for each.
    )
    min_wait: Array
    strict: bool
    max_hops: int | None
    start: int
    depart_by: int
    arrive_from: int
    end: int
    avoid: frozenset[int]


@dataclass(frozen=True, eq=False)
class Query:
    network: Network
    rules: Rules
    source: int
    target: int = NO_TARGET


def _first_tick(network: Network, time: object, name: str) -> int:
    if time is None or (isinstance(time, float) and time == -math.inf):
        return 0
    return min(max(math.ceil(network.position(time, name)), 0), MAX_SPAN + 1)


def _last_tick(network: Network, time: object, name: str) -> int:
    if time is None or is_infinite(time):
        return MAX_SPAN
    return min(max(math.floor(network.position(time, name)), -1), MAX_SPAN)


def make_rules(
    network: Network, delta: Delta, keywords: Mapping[str, object], ends: tuple[int, ...] = ()
) -> Rules:
    given = filled(RuleKeywords, keywords)
    strict, max_hops, avoid = given["strict"], given["max_hops"], as_collection(given["avoid"])
    if strict not in (True, False):
        raise InputError(f"strict must be True or False, but it is {quoted(strict)}")
    return Rules(
        *wait_bounds(network, delta, given["min_wait"], ends),
        bool(strict),
        None if max_hops is None else whole_number(max_hops, "max_hops"),
        _first_tick(network, given["start"], "start"),
        _last_tick(network, given["depart_by"], "depart_by"),
        _first_tick(network, given["arrive_from"], "arrive_from"),
        _last_tick(network, given["end"], "end"),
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
