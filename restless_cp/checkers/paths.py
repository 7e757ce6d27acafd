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
    "delta": "waits longer than delta",
    "start": "departs before the start",
    "end": "arrives after the end",
    "avoid": "uses an avoided vertex",
    "repeat": "returns to a vertex that the path has visited",
    "max_hops": "is one more than the {} allowed",
}
_WORTH_COMPILING = 20_000
_hops_checked = 0
_wide: Any = np.int64


def _first_fault(
    table: tuple[Array, Array, Array, Array],
    forest: tuple[Array, Array, Array],
    max_wait: Array,
    avoid: Array,
    limits: tuple[int, int, int],
    strict: bool,
    backward: bool,
) -> tuple[int, int]:
    """The first broken rule and a node that breaks it, or node -1. Rule -1 is a bad arc."""
    (near, far, depart, arrive), (arcs, parent, sources), (start, end, max_hops) = (
        table,
        forest,
        limits,
    )
    child, sibling = np.full(len(arcs) + 1, -1), np.full(len(arcs), -1)
    for node in range(len(arcs) - 1, -1, -1):
        if not (0 <= arcs[node] < len(near) and -1 <= parent[node] < node):
            return -1, node
        sibling[node], child[parent[node]] = child[parent[node]], node
    visits = {_wide(-1): 0}  # How often the path has entered each vertex; negative if it may not.
    for vertex in avoid:
        visits[vertex] = -len(arcs) - 1
    fault, node, hops, source = (99, -1), -1, 0, -1
    while node >= 0 or child[node] >= 0:
        if child[node] < 0:
            visits[_wide(far[arcs[node]])] -= 1
            node, hops = parent[node], hops - 1
            continue
        above, node, hops = node, child[node], hops + 1
        child[above], arc, before, inner = sibling[node], arcs[node], arcs[above], above >= 0
        here, there = _wide(near[arc]), _wide(far[arc])
        source = source if inner else sources[node]
        wait = depart[before] - arrive[arc] if backward else depart[arc] - arrive[before]
        visits[there] = visits.get(there, 0) + 1
        broken = (
            sources[node] != source or (not inner and here != source),
            inner and here != far[before],
            inner and wait < 0,
            inner and wait == 0 and strict,
            inner and wait > max_wait[min(here, len(max_wait) - 1)],
            depart[arc] < start,
            arrive[arc] > end,
            visits[there] < 0 or visits.get(here, 0) < 0,
            visits[there] > 1 or there == source,
            hops == max_hops + 1,
        )
        for rule in range(len(broken)):
            if broken[rule] and rule < fault[0]:
                fault = rule, node
    return fault


def check_forest(
    query: Query, arcs: Array, parent: Array, backward: bool = False, sources: Array | None = None
) -> Check:
    """Check paths from the source that share prefixes. `parent` is an earlier index, or -1.

    With `backward`, the paths end at the source and `parent` is the next hop. `sources` gives each
    node a source of its own.
    """
    global _hops_checked
    _hops_checked += len(arcs)
    (_, tail, head, depart, arrive), rules = query.network.arcs, query.rules
    most = len(arcs) if rules.max_hops is None else min(rules.max_hops, len(arcs))
    forest = np.empty((3, len(arcs)), np.int64)
    forest[0], forest[1], forest[2] = arcs, parent, query.source if sources is None else sources
    rule, node = (compiled(_first_fault) if _hops_checked > _WORTH_COMPILING else _first_fault)(
        (head, tail, depart, arrive) if backward else (tail, head, depart, arrive),
        (forest[0], forest[1], forest[2]),
        rules.max_wait,
        np.array(list(rules.avoid), np.int64),
        (rules.start, rules.end, most),
        rules.strict,
        backward,
    )
    if node < 0:
        return Check()
    if rule < 0:
        return Check(False, "contact", "a hop is not a contact of the graph")
    (name, how), (u, v, time, _) = list(_RULES.items())[rule], query.network.hop(int(arcs[node]))
    return Check(
        False, name, f"the hop from {quoted(u)} to {quoted(v)} at {time} {how.format(most)}"
    )


def check_arcs(query: Query, arcs: Sequence[int]) -> Check:
    """Check one path, given as arcs of the graph."""
    chain = np.array(arcs, np.int64)
    if not (check := check_forest(query, chain, np.arange(len(chain)) - 1)):
        return check
    if (query.network.arcs.head[chain[-1]] if len(chain) else query.source) != query.target:
        return Check(False, "target", "the path does not end at the target")
    if query.source in query.rules.avoid:
        return Check(False, "avoid", "the source is an avoided vertex")
    return Check()


def find_arc(network: Network, hop: Sequence[Any]) -> int | None:
    """The graph's arc for `(u, v, t)` or `(u, v, depart, arrive)`."""
    if not isinstance(hop, tuple | list) or len(hop) not in (3, 4):
        return None
    table, u, v = network.arcs, network.labels.find(hop[0]), network.labels.find(hop[1])
    try:
        depart, arrive = (network.position(time) for time in (hop[2], hop[-1]))
    except InputError:
        return None
    if u is None or depart.denominator != 1 or not 0 <= depart <= network.last_tick:
        return None
    bounds = int(table.first[u]), int(table.first[u + 1])
    low, high = (find(table.depart, int(depart), *bounds) for find in (bisect_left, bisect_right))
    matches = (a for a in range(low, high) if table.head[a] == v and int(table.arrive[a]) == arrive)
    return next(matches, None)


def check_hops(query: Query, path: Iterable[Sequence[Any]]) -> Check:
    """Check one path, given in the user's labels and times."""
    if not isinstance(path, Iterable):
        raise InputError(f"a path is a sequence of hops, but this is {quoted(path)}")
    arcs = []
    for hop in path:
        if (arc := find_arc(query.network, hop)) is None:
            shown = ", ".join(map(quoted, hop)) if isinstance(hop, tuple | list) else quoted(hop)
            return Check(False, "contact", f"the hop ({shown}) is not a contact of the graph")
        arcs.append(arc)
    return check_arcs(query, arcs)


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
