"""A query as the path engines get it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fpt.core.instance import Instance, make_instance
from fpt.core.types import Array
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
    arcs, rules = query.network.arcs, query.rules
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
