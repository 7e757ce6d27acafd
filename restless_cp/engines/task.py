"""A query as the path engines get it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fpt.core.instance import Instance, keeping
from fpt.core.types import UNLIMITED, Array
from restless_cp.arcs import Arcs
from restless_cp.query import Query
from restless_cp.time.clock import MAX_SPAN


@dataclass(frozen=True, eq=False)
class Task:
    """What an engine is asked: an instance, and the graph's arc for each of its arcs."""

    instance: Instance
    origin: Array | None = None  # None if the arcs are the graph's own.

    def in_graph(self, arcs: Array | list[int]) -> list[int]:
        return [int(arc) for arc in (arcs if self.origin is None else self.origin[arcs])]

    def keeping(self, usable: Array) -> "Task":
        """The task on the arcs where `usable` is true."""
        if usable.all():
            return self
        kept = np.flatnonzero(usable)
        return Task(
            keeping(self.instance, kept), kept if self.origin is None else self.origin[kept]
        )

    def within(self, start: int, end: int) -> "Task":
        return self.keeping((self.instance.depart >= start) & (self.instance.arrive <= end))

    def changed(self, **fields: Any) -> "Task":
        return Task(self.instance._replace(**fields), self.origin)


def whole_instance(query: Query, arcs: Arcs | None = None) -> Instance:
    """All the graph's arcs, with no regard to the window or `avoid`. This copies nothing."""
    arcs, rules = arcs or query.network.arcs, query.rules
    max_hops = UNLIMITED if rules.max_hops is None else min(rules.max_hops, UNLIMITED)
    return Instance(*arcs, rules.max_wait, int(rules.strict), max_hops, query.source, query.target)


def make_task(query: Query) -> Task:
    """Apply the window and `avoid` to every arc, with no pruning by either family."""
    arcs, rules, count = query.network.arcs, query.rules, len(query.network.labels)
    task = Task(whole_instance(query)).changed(
        max_wait=np.broadcast_to(rules.max_wait, count).copy()
    )
    if rules.avoid:
        allowed = np.ones(count, np.bool_)
        allowed[list(rules.avoid)] = False
        task = task.keeping(allowed[arcs.tail] & allowed[arcs.head])
    if rules.start > 0 or rules.end < MAX_SPAN:
        task = task.within(rules.start, rules.end)
    return task
