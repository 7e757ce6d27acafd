"""The size and the parameters of a graph, and the engines that suit a query."""

from typing import Any

import numpy as np

from restless_cp.engines import ENGINES
from restless_cp.graph import TemporalGraph
from restless_cp.query import make_query, make_task, require_graph
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import Control, Limits


def _static_facts(graph: TemporalGraph, _control: Control) -> dict[str, Any]:
    from fpt.core.bounds import static_bounds
    from fpt.core.underlying import feedback_edges, from_edges

    static = from_edges(graph._arcs.tail, graph._arcs.head, len(graph._labels))
    bounds = {source: int(bound) for source, bound in static_bounds(static).items()}
    return {
        "edges": len(static.far) // 2,
        "feedback_edge_number": len(feedback_edges(static)[0]),
        "hop_bound": min(bounds.values()),
        "hop_bounds": bounds,
    }


def _query_facts(instance: Any, control: Control) -> dict[str, Any]:
    from fpt.parameters import measure

    parameters = measure(instance, control.stop, timed_feedback=True)
    suited = [e.name for e in ENGINES if e.problem == "path" and e.suits(parameters)]
    return parameters._asdict() | {"engines": suited}


def describe(
    graph: TemporalGraph, source: Any = None, target: Any = None, **keywords: Any
) -> dict[str, Any]:
    """Facts about a graph. Given a query, `"query"` holds those about the arcs that it can use."""
    arcs, time = require_graph(graph)._arcs, graph._clock.time
    facts = {
        "vertices": len(graph._labels),
        "contacts": len(graph),
        "directed": graph.directed,
        "travel_times": graph.has_travel_times,
        "first_time": time(int(arcs.depart.min())) if len(graph) else None,
        "last_time": time(graph._last_tick) if len(graph) else None,
        "distinct_times": int(np.count_nonzero(np.diff(np.sort(arcs.depart), prepend=-1))),
        "self_loops_dropped": graph._self_loops,
        "repeats_dropped": graph._repeats,
        **call(_static_facts, graph, Limits()),
    }
    if source is not None or target is not None:
        instance = make_task(make_query(graph, source, target, **keywords)).instance
        facts["query"] = call(_query_facts, instance, Limits())
    return facts
