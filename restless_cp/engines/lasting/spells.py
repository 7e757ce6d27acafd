"""A query on lasting contacts, and the ways to narrow it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fpt.core.instance import restrict
from fpt.core.ordering import sort_order
from fpt.core.types import Array
from restless_cp.engines.task import Task, task_on, whole_instance
from restless_cp.query import Query


@dataclass(frozen=True, eq=False)
class Spells(Task):
    """Its instance's `depart` and `arrive` are each arc's first and last tick.

    No engine may take that for an ordinary instance, in which they would be a journey.
    """

    def clipped(self, first: Array | int, last: Array | int) -> Self:
        """With each arc's ticks narrowed to these, and without the arcs that have none left."""
        old = self.instance
        task = self.changed(
            depart=np.maximum(old.depart, first), arrive=np.minimum(old.arrive, last)
        )
        task = task.keeping(task.instance.depart <= task.instance.arrive)
        _, tail, head, begin, end = task.instance[:5]
        if ((begin[1:] >= begin[:-1]) | (tail[1:] > tail[:-1])).all():
            return task
        order = sort_order(tail, begin)
        instance = task.instance._replace(head=head[order], depart=begin[order], arrive=end[order])
        return type(self)(instance, task.origins(order))

    def within(self, start: int, end: int) -> Self:
        return self.clipped(start, end)

    def departing_by(self, last: int) -> Self:
        instance = self.instance
        return self.clipped(0, np.where(instance.tail == instance.source, last, instance.arrive))

    def arriving_from(self, first: int) -> Self:
        instance = self.instance
        return self.clipped(np.where(instance.head == instance.target, first, 0), instance.arrive)

    def without_returns(self) -> Self:
        instance = self.instance
        return self.keeping((instance.head != instance.source) & (instance.tail != instance.target))

    def compact(self) -> Self:
        """With only the vertices that have arcs."""
        every = np.arange(self.instance.arc_count)
        return type(self)(restrict(self.instance, every).instance, self.origin)


def make_spells(query: Query) -> Spells:
    """Apply the windows and `avoid` to every arc, with no pruning by either family."""
    return task_on(Spells(whole_instance(query)), query).without_returns()
