"""The size and the parameters of a graph, and the engines that suit a query."""

from typing import Any, Unpack

import numpy as np

from fpt.core.instance import Instance
from fpt.core.types import TooLarge
from restless_cp.engines.lasting.grid import first_grid
from restless_cp.engines.lasting.moments import exact_moments
from restless_cp.engines.lasting.spells import make_spells
from restless_cp.engines.table import ENGINES
from restless_cp.engines.task import make_task
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import Delta, RuleKeywords, Vertex, spelled_out
from restless_cp.network import Network
from restless_cp.query import Query, make_query
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import Control, Limits

_FEW_MOMENTS = 200_000


def _static_facts(network: Network, _control: Control) -> dict[str, Any]:
    from fpt.core.bounds import static_bounds
    from fpt.core.underlying import feedback_edges, from_edges

    static = from_edges(network.arcs.tail, network.arcs.head, len(network.labels))
    bounds = {source: int(bound) for source, bound in static_bounds(static).items()}
    return {
        "edges": len(static.far) // 2,
        "feedback_edge_number": len(feedback_edges(static)[0]),
        "hop_bound": min(bounds.values()),
        "hop_bounds": bounds,
    }


def _pruned_facts(instance: Instance, control: Control) -> dict[str, Any]:
    from fpt.parameters import measure

    parameters = measure(instance, control.stop)
    suited = [e.name for e in ENGINES if e.problem == "path" and e.suits(parameters)]
    return parameters._asdict() | {"engines": suited}


def _described(query: Query) -> Instance:
    """Lasting contacts are measured at their exact moments or, if those are many, on a grid."""
    if query.network.until is None:
        return make_task(query).instance
    spells = make_spells(query).instance
    try:
        return exact_moments(spells, _FEW_MOMENTS).instance
    except TooLarge:
        return first_grid(spells).task(spells).instance


def query_facts(query: Query) -> dict[str, Any]:
    return call(_pruned_facts, _described(query), Limits())


@spelled_out
def describe(
    graph: TemporalGraph,
    source: Vertex = None,
    target: Vertex = None,
    *,
    delta: Delta | None = None,
    **keywords: Unpack[RuleKeywords],
) -> dict[str, Any]:
    """Facts about a graph. Given a query, `"query"` holds those about the arcs that it can use.

    >>> triangle = TemporalGraph([("a", "b", 1), ("b", "c", 2), ("c", "a", 3)])
    >>> describe(triangle)["feedback_edge_number"]
    1
    >>> describe(triangle, "a", "c", delta=1)["query"]["arcs"]
    3
    """
    network = network_of(graph)
    arcs, time = network.arcs, network.clock.time
    ends = arcs.depart[:0] if network.until is None else network.until
    facts = {
        "vertices": len(network.labels),
        "contacts": len(graph),
        "directed": graph.directed,
        "travel_times": graph.has_travel_times,
        "lasting_contacts": graph.has_lasting_contacts,
        "first_time": time(int(arcs.depart.min())) if len(graph) else None,
        "last_time": time(network.last_tick) if len(graph) else None,
        "distinct_times": int(
            np.count_nonzero(np.diff(np.sort(np.r_[arcs.depart, ends]), prepend=-1))
        ),
        "self_loops_dropped": network.self_loops,
        "repeats_dropped": network.repeats,
        **call(_static_facts, network, Limits()),
    }
    if source is not None or target is not None:
        if delta is None:
            raise InputError("the query has no delta")
        facts["query"] = query_facts(make_query(graph, source, target, delta, keywords))
    return facts
