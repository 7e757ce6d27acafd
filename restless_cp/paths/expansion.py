"""The paper's delta-(s,z)-expansion, for study. No engine builds it."""

from typing import TYPE_CHECKING, Unpack

import numpy as np

from restless_cp.engines.lasting.grid import Grid
from restless_cp.engines.lasting.spells import make_spells
from restless_cp.engines.task import Task, make_task
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import Delta, RuleKeywords, Vertex, spelled_out
from restless_cp.query import Query, make_query

if TYPE_CHECKING:
    import networkx as nx

MAX_EDGES = 5_000_000


def _every_tick(query: Query) -> Task:
    spells = make_spells(query)
    if (size := Grid(1).size(spells.instance)) > MAX_EDGES:
        raise InputError(f"the lasting contacts have {size:,.0f} ticks; the limit is {MAX_EDGES:,}")
    return spells.then(Grid(1).task(spells.instance))


@spelled_out
def expansion(
    graph: TemporalGraph,
    source: Vertex,
    target: Vertex,
    delta: Delta,
    **keywords: Unpack[RuleKeywords],
) -> "nx.DiGraph":
    """A networkx digraph whose source-target paths are the restless walks.

    A node is `(vertex, arrival time)`; the two ends are `(source, None)` and `(target, None)`.
    Each edge holds a contact that it stands for as `hop`. Restless paths are the paths that take
    one node per vertex at most. It takes no `max_hops`.

    >>> list(expansion(TemporalGraph([("s", "a", 2), ("a", "z", 3)]), "s", "z", 1).edges)
    [(('s', None), ('a', 2)), (('a', 2), ('z', None))]
    """
    import networkx as nx

    from fpt.core.walks import windows

    if keywords.get("max_hops") is not None:
        raise InputError("the expansion has no hop limit; limit the length of its paths instead")
    query = make_query(graph, source, target, delta, keywords)
    task = make_task(query) if query.network.until is None else _every_tick(query)
    task = task.keeping((task.instance.head != query.source) & (task.instance.tail != query.target))
    instance, (low, high) = task.instance, windows(task.instance)
    ends = zip(instance.head.tolist(), instance.arrive.tolist(), strict=True)
    arriving = {state: arc for arc, state in enumerate(ends)}.values()
    if (size := sum(int(high[arc] - low[arc]) for arc in arriving)) > MAX_EDGES:
        raise InputError(f"the expansion has {size:,} edges; the limit is {MAX_EDGES:,}")
    hops = query.network.path(
        task.in_graph(np.arange(instance.arc_count)), instance.depart.tolist()
    )
    start, goal = (graph.vertices[query.source], None), (graph.vertices[query.target], None)
    node = [goal if hop.target == goal[0] else (hop.target, hop.arrive) for hop in hops]
    digraph = nx.DiGraph()
    digraph.add_nodes_from([start, goal])
    leaving = [(start, range(*instance.first[query.source : query.source + 2]))]
    for tail, arcs in leaving + [(node[arc], range(low[arc], high[arc])) for arc in arriving]:
        digraph.add_node(tail)
        digraph.add_edges_from((tail, node[arc], {"hop": hops[arc]}) for arc in arcs)
    return digraph
