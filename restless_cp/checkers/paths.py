"""Is this a restless path?"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import Any, Unpack

import numpy as np
import numpy.typing as npt

from restless_cp.checkers.compiling import compiled
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Delta, RuleKeywords, Vertex, spelled_out
from restless_cp.network import Network
from restless_cp.query import Query, make_query
from restless_cp.results import Check

Array = npt.NDArray[Any]


_RULES = {
    "source": "does not leave the source",
    "chain": "does not start where the hop before ends",
    "order": "departs before the hop before it arrives",
    "strict": "does not wait, but the path must be strict",
    "min_wait": "waits less than min_wait",
    "delta": "waits longer than delta",
    "start": "departs before the start",
    "depart_by": "is the first, and departs after depart_by",
    "arrive_from": "is the last, and arrives before arrive_from",
    "end": "arrives after the end",
    "avoid": "uses an avoided vertex",
    "repeat": "returns to a vertex that the path has visited",
    "max_hops": "is one more than the {} allowed",
}
_NO_CONTACT = Check(False, "contact", "a hop is not a contact of the graph")
_WORTH_COMPILING = 20_000
_hops_checked = 0


def _first_fault(
    nodes: Array,
    waits: tuple[Array, Array],
    avoid: Array,
    limits: tuple[int, int, int, int, int],
    strict: bool,
    backward: bool,
) -> tuple[int, int]:
    """The first broken rule and a node that breaks it, or node -1."""
    near, far, depart, arrive = nodes[0], nodes[1], nodes[2], nodes[3]
    parent, sources, is_end = nodes[4], nodes[5], nodes[6]
    (min_wait, max_wait), (start, depart_by, arrive_from, end, max_hops) = waits, limits
    child, sibling = np.full(len(near) + 1, -1), np.full(len(near), -1)
    for node in range(len(near) - 1, -1, -1):
        sibling[node], child[parent[node]] = child[parent[node]], node
    visits = {-1: 0}  # How often the path has entered each vertex; negative if it may not.
    for vertex in avoid:
        visits[vertex] = -len(near) - 1
    fault, node, hops, source = (99, -1), -1, 0, -1
    while node >= 0 or child[node] >= 0:
        if child[node] < 0:
            visits[far[node]] -= 1
            node, hops = parent[node], hops - 1
            continue
        above, node, hops = node, child[node], hops + 1
        child[above], here, there, inner = sibling[node], near[node], far[node], above >= 0
        source = source if inner else sources[node]
        wait = depart[above] - arrive[node] if backward else depart[node] - arrive[above]
        is_first, is_last = (
            (is_end[node] > 0, not inner) if backward else (not inner, is_end[node] > 0)
        )
        visits[there] = visits.get(there, 0) + 1
        broken = (
            sources[node] != source or (not inner and here != source),
            inner and here != far[above],
            inner and wait < 0,
            inner and wait == 0 and strict,
            inner and wait < min_wait[here if len(min_wait) > 1 else 0],
            inner and wait > max_wait[here if len(max_wait) > 1 else 0],
            depart[node] < start,
            is_first and depart[node] > depart_by,
            is_last and arrive[node] < arrive_from,
            arrive[node] > end,
            visits[there] < 0 or visits.get(here, 0) < 0,
            visits[there] > 1 or there == source,
            hops == max_hops + 1,
        )
        for rule in range(len(broken)):
            if broken[rule] and rule < fault[0]:
                fault = rule, node
    return fault


def check_forest(
    query: Query,
    arcs: Array,
    parent: Array,
    ends: Array,
    backward: bool = False,
    sources: Array | None = None,
    moments: Array | None = None,
) -> Check:
    """Check the paths from the source to the nodes `ends`. `parent` is an earlier node, or -1.

    With `backward`, the paths end at the source and `parent` is the next hop. `sources` gives each
    node a source of its own, and `moments` the tick at which it crosses a lasting contact.
    """
    global _hops_checked
    _hops_checked += len(arcs)
    network, rules, count = query.network, query.rules, len(arcs)
    if not count:
        return Check()
    if arcs.min() < 0 or arcs.max() >= len(network.arcs.tail):
        return _NO_CONTACT
    if parent.min() < -1 or (parent >= np.arange(count)).any():
        return Check(False, "chain", "the hops are not in order")
    tail, head, depart, arrive = (column[arcs] for column in network.arcs[1:])
    if network.until is not None:
        if moments is None or ((moments < depart) | (moments > network.until[arcs])).any():
            return _NO_CONTACT
        depart = arrive = moments
    nodes = np.zeros((7, count), np.int64)
    nodes[0], nodes[1] = (head, tail) if backward else (tail, head)
    nodes[2], nodes[3], nodes[4], nodes[6, ends] = depart, arrive, parent, 1
    nodes[5] = query.source if sources is None else sources
    most = count if rules.max_hops is None else min(rules.max_hops, count)
    rule, node = (compiled(_first_fault) if _hops_checked > _WORTH_COMPILING else _first_fault)(
        nodes,
        (rules.min_wait, rules.max_wait),
        np.array(list(rules.avoid), np.int64),
        (rules.start, rules.depart_by, rules.arrive_from, rules.end, most),
        rules.strict,
        backward,
    )
    if node < 0:
        return Check()
    (name, how), (u, v, time, _) = (
        list(_RULES.items())[rule],
        network.hop(arcs[node], int(depart[node])),
    )
    return Check(
        False, name, f"the hop from {quoted(u)} to {quoted(v)} at {time} {how.format(most)}"
    )


def check_arcs(query: Query, arcs: Sequence[int], moments: Sequence[int] | None = None) -> Check:
    """Check one path, given as arcs of the graph, with a tick for each if they last."""
    chain, nodes = np.array(arcs, np.int64), np.arange(len(arcs))
    ticks = None if moments is None else np.array(moments, np.int64)
    if not (check := check_forest(query, chain, nodes - 1, nodes[-1:], moments=ticks)):
        return check
    if (query.network.arcs.head[chain[-1]] if len(chain) else query.source) != query.target:
        return Check(False, "target", "the path does not end at the target")
    if query.source in query.rules.avoid:
        return Check(False, "avoid", "the source is an avoided vertex")
    return Check()


def find_hop(network: Network, hop: Sequence[Any]) -> tuple[int, int, int] | None:
    """The graph's arc for `(u, v, t)` or `(u, v, depart, arrive)`, and those two ticks."""
    if not isinstance(hop, tuple | list) or len(hop) not in (3, 4):
        return None
    table, u, v = network.arcs, network.labels.find(hop[0]), network.labels.find(hop[1])
    try:
        depart, arrive = (network.position(time) for time in (hop[2], hop[-1]))
    except InputError:
        return None
    if u is None or v is None or depart.denominator != 1 or arrive.denominator != 1:
        return None
    if not 0 <= depart <= arrive <= network.last_tick:
        return None
    first, last, own = int(depart), int(arrive), slice(*table.first[u : u + 2])
    if network.until is None:
        low, high = (
            find(table.depart, first, own.start, own.stop) for find in (bisect_left, bisect_right)
        )
        fits = table.arrive[(own := slice(low, high))] == last
    else:
        fits = (table.depart[own] <= first) & (network.until[own] >= first) & (first == last)
    arcs = np.flatnonzero(fits & (table.head[own] == v))
    return (int(own.start + arcs[0]), first, last) if len(arcs) else None


def check_hops(query: Query, path: Iterable[Sequence[Any]]) -> Check:
    """Check one path, given in the user's labels and times."""
    if not isinstance(path, Iterable):
        raise InputError(f"a path is a sequence of hops, but this is {quoted(path)}")
    arcs, moments = [], []
    for hop in path:
        if (found := find_hop(query.network, hop)) is None:
            shown = ", ".join(map(quoted, hop)) if isinstance(hop, tuple | list) else quoted(hop)
            return Check(False, "contact", f"the hop ({shown}) is not a contact of the graph")
        arcs.append(found[0])
        moments.append(found[1])
    return check_arcs(query, arcs, moments)


@spelled_out
def check_path(
    graph: TemporalGraph,
    path: Iterable[Sequence[Any]],
    source: Vertex,
    target: Vertex,
    *,
    delta: Delta,
    **keywords: Unpack[RuleKeywords],
) -> Check:
    """Accept a path of hops `(u, v, t)` or `(u, v, depart, arrive)`, or name the broken rule.

    >>> graph = TemporalGraph([("s", "a", 2), ("a", "z", 5)])
    >>> check_path(graph, [("s", "a", 2), ("a", "z", 5)], "s", "z", delta=2).rule
    'delta'
    """
    return check_hops(make_query(graph, source, target, delta, keywords), path)
