"""A path query, checked and translated into vertex numbers and ticks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from fpt.core.instance import NO_TARGET, Instance, make_instance
from fpt.core.types import Array
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph
from restless_cp.labels import as_collection
from restless_cp.time.clock import MAX_SPAN
from restless_cp.time.values import is_infinite


@dataclass(frozen=True, eq=False)
class Rules:
    """Everything about a query but its two ends."""

    max_wait: Array  # Ticks, per vertex.
    strict: bool
    max_hops: int | None
    start: int
    end: int
    avoid: frozenset[int]


@dataclass(frozen=True, eq=False)
class Query:
    graph: TemporalGraph
    rules: Rules
    source: int
    target: int = NO_TARGET


def whole_number(value: Any, name: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(
            f"{name} must be a whole number from {least} up, but it is {quoted(value)}"
        )
    return int(value)


def require_graph(graph: Any) -> TemporalGraph:
    if not isinstance(graph, TemporalGraph):
        raise InputError(
            f"expected a TemporalGraph, but got a {type(graph).__name__}; "
            "make one with read() or TemporalGraph()"
        )
    return graph


def max_waits(graph: TemporalGraph, delta: Any, ends: tuple[int, ...]) -> Array:
    labels, clock = graph._labels, graph._clock
    if not hasattr(delta, "items"):
        return np.full(len(labels), clock.wait_ticks(delta), np.int64)
    waits = np.full(len(labels), -1, np.int64)
    waits[list(ends)] = 0  # Nobody waits at the two ends, so they need no entry.
    known: dict[tuple[type, Any], int] = {}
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
    graph: TemporalGraph,
    *,
    delta: Any,
    strict: bool = False,
    max_hops: int | None = None,
    start: Any = None,
    end: Any = None,
    avoid: Any = (),
    ends: tuple[int, ...] = (),
) -> Rules:
    clock = require_graph(graph)._clock
    if strict not in (True, False):
        raise InputError(f"strict must be True or False, but it is {quoted(strict)}")
    open_start = start is None or (isinstance(start, float) and start == -math.inf)
    first = 0 if open_start else math.ceil(clock.position(start, "start"))
    last = MAX_SPAN if end is None or is_infinite(end) else math.floor(clock.position(end, "end"))
    return Rules(
        max_waits(graph, delta, ends),
        bool(strict),
        None if max_hops is None else whole_number(max_hops, "max_hops"),
        min(max(first, 0), MAX_SPAN + 1),
        min(max(last, -1), MAX_SPAN),
        frozenset(graph._labels.number(label, "vertex to avoid") for label in as_collection(avoid)),
    )


def make_query(graph: TemporalGraph, source: Any, target: Any, **keywords: Any) -> Query:
    labels = require_graph(graph)._labels
    ends = labels.number(source, "source"), labels.number(target, "target")
    return Query(graph, make_rules(graph, ends=ends, **keywords), *ends)


@dataclass(frozen=True, eq=False)
class Task:
    """What an engine is asked: an instance, and the graph's arc for each of its arcs."""

    instance: Instance
    origin: Array | None = None  # None if the arcs are the graph's own.

    def in_graph(self, arcs: Any) -> list[int]:
        return [int(arc) for arc in (arcs if self.origin is None else self.origin[arcs])]

    def keeping(self, usable: Array) -> "Task":
        """The task on the arcs where `usable` is true."""
        if usable.all():
            return self
        old, kept = self.instance, np.flatnonzero(usable)
        depart = old.depart[kept]
        instance = old._replace(
            first=np.searchsorted(kept, old.first),
            tail=old.tail[kept],
            head=old.head[kept],
            depart=depart,
            arrive=depart if old.arrive is old.depart else old.arrive[kept],
        )
        return Task(instance, kept if self.origin is None else self.origin[kept])

    def within(self, start: int, end: int) -> "Task":
        return self.keeping((self.instance.depart >= start) & (self.instance.arrive <= end))

    def changed(self, **fields: Any) -> "Task":
        return Task(self.instance._replace(**fields), self.origin)


def make_task(query: Query) -> Task:
    """Apply the window and `avoid`, which is why no engine has to know about them."""
    arcs, rules = query.graph._arcs, query.rules
    task = Task(
        make_instance(
            arcs.tail,
            arcs.head,
            arcs.depart,
            arcs.arrive,
            first=arcs.first,
            max_wait=rules.max_wait,
            source=query.source,
            target=query.target,
            min_wait=int(rules.strict),
            max_hops=rules.max_hops,
        )
    )
    if rules.avoid:
        allowed = np.ones(len(rules.max_wait), np.bool_)
        allowed[list(rules.avoid)] = False
        task = task.keeping(allowed[arcs.tail] & allowed[arcs.head])
    if rules.start > 0 or rules.end < MAX_SPAN:
        task = task.within(rules.start, rules.end)
    return task
