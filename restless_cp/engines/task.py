"""A query as the path engines get it."""

from dataclasses import dataclass
from typing import Any, Self, TypeVar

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

    def origins(self, arcs: Array) -> Array:
        return arcs if self.origin is None else self.origin[arcs]

    def then(self, later: "AnyTask") -> "AnyTask":
        """A task that was derived from this one's instance, with this one's origins."""
        every = np.arange(later.instance.arc_count)
        return type(later)(later.instance, self.origins(later.origins(every)))

    def in_graph(self, arcs: Array | list[int]) -> list[int]:
        return self.origins(np.asarray(arcs, np.int64)).tolist()

    def keeping(self, usable: Array) -> Self:
        """The task on the arcs where `usable` is true."""
        if usable.all():
            return self
        kept = np.flatnonzero(usable)
        return type(self)(keeping(self.instance, kept), self.origins(kept))

    def within(self, start: int, end: int) -> Self:
        return self.keeping((self.instance.depart >= start) & (self.instance.arrive <= end))

    def departing_by(self, last: int) -> Self:
        instance = self.instance
        return self.keeping((instance.tail != instance.source) | (instance.depart <= last))

    def arriving_from(self, first: int) -> Self:
        instance = self.instance
        return self.keeping((instance.head != instance.target) | (instance.arrive >= first))

    def changed(self, **fields: Any) -> Self:
        return type(self)(self.instance._replace(**fields), self.origin)


AnyTask = TypeVar("AnyTask", bound=Task)


def whole_instance(query: Query, arcs: Arcs | None = None) -> Instance:
    """All the graph's arcs, with no regard to the windows or `avoid`. This copies nothing.

    If contacts last, `arrive` holds the last tick of each.
    """
    network, rules = query.network, query.rules
    if arcs is None:
        arcs = (
            network.arcs if network.until is None else network.arcs._replace(arrive=network.until)
        )
    max_hops = UNLIMITED if rules.max_hops is None else min(rules.max_hops, UNLIMITED)
    min_wait = np.maximum(rules.min_wait, 1) if rules.strict else rules.min_wait
    return Instance(*arcs, rules.max_wait, min_wait, max_hops, query.source, query.target)


def with_all_waits(task: AnyTask) -> AnyTask:
    count = task.instance.vertex_count
    max_wait, min_wait = (np.broadcast_to(waits, count).copy() for waits in task.instance[5:7])
    return task.changed(max_wait=max_wait, min_wait=min_wait)


def task_on(whole: AnyTask, query: Query) -> AnyTask:
    """Apply the windows and `avoid` to every arc, with no pruning by either family."""
    task, rules = with_all_waits(whole), query.rules
    if rules.avoid:
        allowed = np.ones(task.instance.vertex_count, np.bool_)
        allowed[list(rules.avoid)] = False
        task = task.keeping(allowed[task.instance.tail] & allowed[task.instance.head])
    if rules.start > 0 or rules.end < MAX_SPAN:
        task = task.within(rules.start, rules.end)
    if rules.depart_by < MAX_SPAN or rules.arrive_from > 0:
        task = task.departing_by(rules.depart_by).arriving_from(rules.arrive_from)
    return task


def make_task(query: Query) -> Task:
    assert query.network.until is None
    return task_on(Task(whole_instance(query)), query)
