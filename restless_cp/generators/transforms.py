"""The paper's reductions from the problem to itself."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from restless_cp.errors import InputError, whole_number
from restless_cp.generators.generated import Generated, require_size
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import TIME_KEYWORDS
from restless_cp.query import make_query
from restless_cp.results import Status


def _plain(instance: Generated) -> tuple[list[tuple[Any, ...]], Any, Any, int]:
    """The contacts, source, target and delta of an instance like those of the paper."""
    graph, query = instance.graph, instance.query
    if network_of(graph).clock.style != "int" or any(
        query.get(key) not in (None, [], ()) for key in (*TIME_KEYWORDS, "avoid")
    ):
        raise InputError("this reduction needs whole-number times, and no window or avoid")
    if query.get("min_wait") or network_of(graph).until is not None:
        raise InputError("this reduction takes no min_wait and no lasting contacts")
    delta = whole_number(query.get("delta"), "delta")
    ends = make_query(graph, query.get("source"), query.get("target"), delta, {})
    if ends.source == ends.target:
        raise InputError("this reduction needs a source that is not the target")
    return list(graph), graph.vertices[ends.source], graph.vertices[ends.target], delta


def all_but_one_edge(instance: Generated) -> Generated:
    """The same question, with every pair of vertices but the source and the target in contact.

    The added contacts are useless: they come before the source's first or after the target's last.

    >>> from restless_cp.generators import from_cnf
    >>> print(all_but_one_edge(from_cnf([[1], [-1]])).answer)
    no
    """
    contacts, source, target, _ = _plain(instance)
    graph = instance.graph
    require_size(len(graph.vertices) ** 2)
    origin = network_of(graph).clock.origin
    before, after = origin - 1, origin + network_of(graph).last_tick + 1
    for u, v in combinations(graph.vertices, 2):
        if source not in (u, v):
            contacts.append((u, v, before))
        elif target not in (u, v):
            contacts.append((u, v, after))
    return instance._replace(graph=TemporalGraph(contacts, graph.directed, vertices=graph.vertices))


def pad_delta(instance: Generated) -> Generated:
    """The same question at delta + 1: an empty layer goes in after every delta layers.

    >>> from restless_cp.generators import from_cnf
    >>> pad_delta(from_cnf([[1]])).query["delta"]
    2
    """
    contacts, _, _, delta = _plain(instance)
    padded = [
        (u, v, *(t + (t // delta if delta else t) for t in times)) for u, v, *times in contacts
    ]
    graph = TemporalGraph(padded, instance.graph.directed, vertices=instance.graph.vertices)
    return Generated(graph, instance.query | {"delta": delta + 1}, instance.answer)


def or_composition(instances: Sequence[Generated]) -> Generated:
    """A `yes` exactly if one of these is, on no more vertices than the largest of them has.

    >>> from restless_cp.generators import from_cnf
    >>> print(or_composition([from_cnf([[1], [-1]]), from_cnf([[1]])]).answer)
    yes
    """
    rules = {
        (
            i.graph.directed,
            str(i.query.get("delta")),
            bool(i.query.get("strict")),
            i.query.get("max_hops"),
        )
        for i in instances
    }
    if len(rules) != 1:
        raise InputError(
            "give one or more instances with the same direction, delta, strict and max_hops"
        )
    composed: list[tuple[Any, ...]] = []
    start = 0
    for instance in instances:
        contacts, source, target, delta = _plain(instance)
        inner = [vertex for vertex in instance.graph.vertices if vertex not in (source, target)]
        name = {source: "s", target: "z"} | {v: f"v{index}" for index, v in enumerate(inner, 1)}
        shift = start - network_of(instance.graph).clock.origin
        composed += [(name[u], name[v], *(t + shift for t in times)) for u, v, *times in contacts]
        start += network_of(instance.graph).last_tick + delta + 1
    answers = {instance.answer for instance in instances}
    answer = Status.YES if Status.YES in answers else None if None in answers else Status.NO
    graph = TemporalGraph(composed, instances[0].graph.directed, vertices=["s", "z"])
    return Generated(graph, instances[0].query | {"source": "s", "target": "z"}, answer)
