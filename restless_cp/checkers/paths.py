"""Is this a restless path?"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import Any, Unpack

import numpy as np
import numpy.typing as npt

from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Delta, RuleKeywords, Vertex, spelled_out
from restless_cp.network import Network
from restless_cp.query import Query, make_query
from restless_cp.results import Check

Array = npt.NDArray[Any]


def _hop_faults(
    query: Query, arcs: Array, parent: Array, backward: bool
) -> Iterable[tuple[str, Array, str]]:
    """For each rule about a hop and the one before it: its name, who breaks it, and how."""
    table, rules = query.network.arcs, query.rules
    near, far = (table.head, table.tail) if backward else (table.tail, table.head)
    inner, before = parent >= 0, arcs[parent]
    earlier, later = (arcs, before) if backward else (before, arcs)
    wait = table.depart[later] - table.arrive[earlier]
    yield "source", ~inner & (near[arcs] != query.source), "does not leave the source"
    yield "chain", inner & (near[arcs] != far[before]), "does not start where the hop before ends"
    yield "order", inner & (wait < 0), "departs before the hop before it arrives"
    yield "strict", inner & (wait == 0) & rules.strict, "does not wait, but the path must be strict"
    yield "delta", inner & (wait > rules.max_wait[near[arcs]]), "waits longer than delta"
    yield "start", table.depart[arcs] < rules.start, "departs before the start"
    yield "end", table.arrive[arcs] > rules.end, "arrives after the end"
    if avoid := list(rules.avoid):
        yield (
            "avoid",
            np.isin(near[arcs], avoid) | np.isin(far[arcs], avoid),
            "uses an avoided vertex",
        )


def check_tree(query: Query, arcs: Array, parent: Array, backward: bool = False) -> Check:
    """Check paths from the source that share prefixes. `parent` is an earlier index, or -1.

    With `backward`, the paths end at the source and `parent` is the next hop.
    """
    table = query.network.arcs
    if ((arcs < 0) | (arcs >= len(table.tail)) | (parent >= np.arange(len(arcs)))).any():
        return Check(False, "contact", "a hop is not a contact of the graph")

    def rejected(rule: str, node: int, how: str) -> Check:
        u, v, depart, _ = query.network.hop(int(arcs[node]))
        return Check(False, rule, f"the hop from {quoted(u)} to {quoted(v)} at {depart} {how}")

    for rule, broken, how in _hop_faults(query, arcs, parent, backward):
        if broken.any():
            return rejected(rule, int(np.argmax(broken)), how)

    children: list[list[int]] = [[] for _ in range(len(arcs) + 1)]
    for node, above in enumerate(parent.tolist()):
        children[above].append(node)
    vertex = (table.tail if backward else table.head)[arcs].tolist()
    most = len(arcs) if query.rules.max_hops is None else query.rules.max_hops
    on_path, pending = {query.source}, children[-1]
    while pending:
        node = pending.pop()
        if node < 0:
            on_path.remove(vertex[~node])
        elif vertex[node] in on_path:
            return rejected("repeat", node, "returns to a vertex that the path has visited")
        elif len(on_path) > most:
            return rejected("max_hops", node, f"is one more than the {most} allowed")
        else:
            on_path.add(vertex[node])
            pending += [~node, *children[node]]
    return Check()


def check_arcs(query: Query, arcs: Sequence[int]) -> Check:
    """Check one path, given as arcs of the graph."""
    chain = np.array(arcs, np.int64)
    if not (check := check_tree(query, chain, np.arange(len(chain)) - 1)):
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
