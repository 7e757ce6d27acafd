"""What walks over lasting contacts settle, in real time. This is the FPT family's pruning."""

from typing import NamedTuple

import numpy as np

from fpt.core.costs import ANY, NEVER, SHORTEST, Goal, Progress, cost_of
from fpt.core.instance import NO_TARGET, Instance, keeping, reverse
from fpt.core.ordering import ascending
from fpt.core.spreading import Manner, Spread, schedule, spread
from fpt.core.types import UNLIMITED, Array, Scope
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.task import with_all_waits
from restless_cp.time.clock import MAX_SPAN

EVERYWHERE = Scope(0, MAX_SPAN, 0, MAX_SPAN, np.empty(0, np.int32))
# Walks can circle in a long contact for as many steps as delta fits in it, so the steps are capped.
_STEPS, _STEPS_PER_ARC = 20_000_000, 40


class Walker(NamedTuple):
    spells: Instance
    scope: Scope
    undirected: bool
    stop: Array

    def manner(self, objective: int, **settings: bool) -> Manner:
        counts_hops = objective == SHORTEST or self.spells.max_hops < UNLIMITED
        most = _STEPS + _STEPS_PER_ARC * self.spells.arc_count
        bounces = self.undirected and not counts_hops and not settings.get("paths_only")
        return Manner(objective, counts_hops, bounces=bounces, most=most, **settings)

    def walks(self, objective: int = ANY, returns: bool = False) -> Spread:
        return spread(self.spells, self.scope, self.manner(objective, returns=returns), self.stop)

    def paths(
        self, goal: Goal, order: int, seeds: tuple[Array, Array, Array] | None = None
    ) -> Progress:
        """Some paths, the best by `order` that it meets; to the target alone, if there is one."""
        aimed = self.spells.target != NO_TARGET
        manner = self.manner(order, paths_only=True, until_target=aimed)
        found = spread(self.spells, self.scope, manner, self.stop, seeds)
        ends = found.best[[self.spells.target]] if aimed else found.best
        rows, nodes = schedule(
            self.spells, found.pieces, np.sort(ends[ends >= 0]), goal.arrive_from
        )
        arc, parent, moments, hops, departure = rows.T.copy()
        costs = cost_of(goal.objective, hops[nodes], departure[nodes], moments[nodes])
        return Progress(arc, parent, nodes, costs, None, moments)

    def beyond(self, goal: Goal, arcs: list[int], moments: list[int]) -> Progress:
        """Some paths that go on from the end of this one."""
        spells, hops, start = self.spells, len(arcs) - 1, moments[0]
        avoid = np.r_[self.scope.avoid, spells.tail[arcs]].astype(np.int32)
        left = spells.max_hops - hops * (spells.max_hops < UNLIMITED)
        walker = self._replace(
            spells=spells._replace(max_hops=left), scope=self.scope._replace(avoid=avoid)
        )
        seed = np.array(arcs[-1:]), np.array(moments[-1:]), np.array(moments[-1:])
        arc, parent, ends, costs, _, ticks = walker.paths(goal, ANY, seed)
        # Their costs counted from the last hop, which they all share.
        costs = costs + cost_of(goal.objective, hops, start - moments[-1], 0)
        arc, ticks = (
            np.r_[arcs[:-1], arc].astype(np.int64),
            np.r_[moments[:-1], ticks].astype(np.int64),
        )
        return Progress(
            arc, np.r_[np.arange(hops) - 1, parent + hops], ends + hops, costs, None, ticks
        )

    def cut(self, found: Spread) -> Spells:
        """What paths may use of the contacts that these walks crossed."""
        spells, scope = self.spells, self.scope
        if found.is_complete:
            arcs = ascending(found.arcs, spells.arc_count)
            task = Spells(keeping(spells, arcs), arcs).clipped(
                found.first[arcs] - 1, found.last[arcs] - 1
            )
        else:
            avoided = np.isin(spells.tail, scope.avoid) | np.isin(spells.head, scope.avoid)
            task = Spells(spells).keeping(~avoided).clipped(scope.start, scope.end)
        task = with_all_waits(task).without_returns()
        return task.departing_by(scope.depart_by) if scope.depart_by < scope.end else task


def leading_to(task: Spells, first: Array, last: Array, undirected: bool, stop: Array) -> Spells:
    """What is left of the contacts if each vertex is to be entered between its two ticks."""
    task = task.within(0, int(last.max(initial=-1)))
    mirror, order = reverse(task.instance)
    end = int(task.instance.arrive.max(initial=0))
    arcs = np.flatnonzero(first[mirror.tail] <= last[mirror.tail])
    low = np.maximum(mirror.depart[arcs], end - last[mirror.tail[arcs]])
    high = np.minimum(mirror.arrive[arcs], end - first[mirror.tail[arcs]])
    manner = Walker(mirror, EVERYWHERE, undirected, stop).manner(ANY)
    found = spread(mirror, EVERYWHERE, manner, stop, (arcs, low, high))
    if not found.is_complete:
        return task
    begin, until = np.empty((2, len(order)), np.int64)
    begin[order], until[order] = end - (found.last - 1), end - (found.first - 1)
    return task.clipped(begin, until)


def pruned(spells: Instance, undirected: bool, stop: Array) -> Spells:
    """The ticks that are on walks from source to target."""
    walker = Walker(spells, EVERYWHERE, undirected, stop)
    first, last = np.zeros(spells.vertex_count, np.int64), np.full(spells.vertex_count, -1)
    found = walker.walks()
    if found.cost[spells.target] < NEVER or not found.is_complete:
        last[spells.target] = MAX_SPAN
    return leading_to(walker.cut(found), first, last, undirected, stop)
