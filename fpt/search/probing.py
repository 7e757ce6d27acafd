"""Probing arcs: is there a path from the source that ends with this one?

What makes real queries hard is a few places that walks cross and paths cannot. A search meets
each of them under countless prefixes. Probing the arcs one by one, earliest first, refutes each
place once and deletes it for every target.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpt.core.costs import Goal
from fpt.core.instance import Instance
from fpt.core.jit import as_int, inline, lean, raise_if_stopped, stopped
from fpt.core.ordering import sort_order
from fpt.core.types import UNLIMITED, Array
from fpt.search.backtrack import (
    DEPTH,
    FOUND,
    FULL,
    JOINED,
    KEPT_PER_STATE,
    REFUTED,
    TAKEN,
    WORK,
    Memory,
    Space,
    descend,
    make_memory,
)
from fpt.search.forest import (
    ARC,
    HOPS,
    START,
    Forest,
    add_hop,
    add_path,
    has_room,
    make_forest,
    own_limits,
    own_limits_of,
    with_room,
)
from fpt.search.narrowing import Demands, narrow
from fpt.search.proof import NO_PROOF, Proof
from fpt.search.two_way import TwoWay

_UNDECIDED_RANK, _KEPT_PER_STATE = 2**20, 64
_SLICE, _ENDLESS = 2**22, 2**60


class _Ledger(NamedTuple):
    """What is known of each arc, by its origin."""

    origin: Array  # Per arc of the space.
    known: Array  # The node of a path that ends with it, or -1.
    may_end: Array
    demands: Demands  # Per arc of the space.


class _Effort(NamedTuple):
    ends_only: bool
    work_each: int
    work_limit: int


@inline
def _keep_way(
    instance: Instance, space: Space, memory: Memory, forest: Forest, ledger: _Ledger
) -> None:
    node = memory.counters[JOINED]
    for depth in range(memory.counters[DEPTH], -1, -1):
        arc = memory.frames[depth, TAKEN]
        space.way[space.state[arc]] = node
        node = add_hop(forest, instance, node, as_int(ledger.origin[arc]))
        ledger.known[ledger.origin[arc]], space.rank[arc] = node, forest.nodes[node, HOPS]


@lean
def _probe(
    instance: Instance,
    space: Space,
    memory: Memory,
    forest: Forest,
    ledger: _Ledger,
    order: Array,
    effort: _Effort,
    stop: Array,
) -> int:
    """Probe arcs until the work counter or the forest is at its limit. Gives how many, or -1."""
    demands, (ends_only, work_each, work_limit) = ledger.demands, effort
    for done in range(len(order)):
        arc = as_int(order[done])
        origin = as_int(ledger.origin[arc])
        while space.rank[arc] < UNLIMITED:
            if memory.counters[WORK] > work_limit or not has_room(forest) or stopped(stop):
                return done
            node, hops, start = (
                ledger.known[origin],
                demands.most_hops[arc],
                demands.last_start[arc],
            )
            if ends_only or (
                node >= 0
                and forest.nodes[node, HOPS] <= hops
                and forest.nodes[node, START] <= start
            ):
                hops, start = own_limits(instance, forest, origin)
                if not ledger.may_end[origin] or space.hops[arc] > hops or space.start[arc] > start:
                    break
            outcome = descend(
                space, memory, forest, arc, as_int(hops), as_int(start), work_each, stop
            )
            if outcome == FOUND:
                _keep_way(instance, space, memory, forest, ledger)
            elif outcome == FULL:
                return -1
            elif outcome != REFUTED:
                space.rank[arc] |= _UNDECIDED_RANK
                break
            elif hops >= demands.most_hops[arc] and start >= demands.last_start[arc]:
                space.rank[arc] = UNLIMITED
            else:
                ledger.may_end[origin] = False
    return len(order)


class Prober:
    """The arcs that are left of an instance, and what probes from them to its source have learnt.

    `arcs` and `demands` are as the last `narrow` left them. Origins are arcs of `instance`.
    """

    def __init__(
        self, arcs: TwoWay, goal: Goal, to_beat: Array, stop: Array, proof: Proof = NO_PROOF
    ) -> None:
        if arcs.forward.max_hops >= arcs.forward.vertex_count:
            arcs = arcs.aimed(arcs.forward.target, UNLIMITED)
        self.instance, self.arcs, self.stop = arcs.forward, arcs.renumbered(), stop
        self.forest = make_forest(self.instance, goal, to_beat)
        self.proof = proof.about(arcs.origin)
        self.memory = make_memory(self.instance.vertex_count, bool(proof))
        self.alive, self.may_end = np.ones((2, len(arcs)), np.bool_)
        self._known, self._way = np.full((2, len(arcs)), -1, np.int32)
        self._newest = np.zeros(len(arcs), np.int32)

    @property
    def work(self) -> int:
        return int(self.memory.counters[WORK])

    def keep_only(self, arcs: TwoWay) -> None:
        self.alive[self.arcs.origin] = False
        self.alive[arcs.origin] = True

    def narrow(self) -> bool:
        """Drop the arcs that no longer matter, and say whether any is left."""
        rest = self.arcs.keeping(self.alive[self.arcs.origin])
        arcs, self.demands = narrow(self.instance, rest, self.forest, self.may_end, self.stop)
        self.keep_only(arcs)
        self.arcs = arcs
        self.proof.add("narrow")
        return bool(self.demands.wanted.any())

    def limits(self, ends: Array) -> tuple[Array, Array]:
        """The most hops and the last start of a path of interest that ends with each of these."""
        return own_limits_of(self.instance, self.forest, self.arcs.origin[ends])

    def still_open(self, ends: Array) -> Array:
        """Those that the paths found since `narrow` have not made needless."""
        hops, start = self.limits(ends)
        return ends[(self.demands.hops[ends] <= hops) & (self.demands.start[ends] <= start)]

    def open_ends(self) -> Array:
        """The wanted arcs, earliest first."""
        ends = np.flatnonzero(self.demands.wanted)
        return ends[np.argsort(self.arcs.forward.arrive[ends], kind="stable")]

    def adopt(self, path: Array) -> bool:
        """Add a path that was found in another way. Says whether it is the best to its end."""
        self.forest = forest = with_room(self.forest)
        add_path(forest, self.instance, path.astype(np.int32), self._known, self._way)
        return bool(forest.best[self.instance.head[path[-1]]] == forest.size[0] - 1)

    def refute(self, ends: Array, hops: int, start: int) -> None:
        """No path within these limits ends with one of these arcs."""
        _, _, most_hops, last_start, _ = self.demands
        self.may_end[self.arcs.origin[ends]] = False
        self.alive[
            self.arcs.origin[ends[(most_hops[ends] <= hops) & (last_start[ends] <= start)]]
        ] = False

    def make_space(self, demands: Demands) -> Space:
        """`demands` are in the order of the mirror image."""
        mirror = self.arcs.turned
        low, high, state = mirror.windows
        chosen, known = np.empty(state.max() + 1, np.int32), self._known[mirror.origin]
        chosen[state] = np.arange(len(state), dtype=np.int32)
        way = self._way[mirror.origin[chosen]]
        # States merge as arcs go, and a way that ended with such an arc may fit only one of them.
        some = np.flatnonzero(way >= 0)
        way[some[~self.alive[self.forest.nodes[way[some], ARC]]]] = -1
        return Space(
            mirror.forward.tail,
            mirror.forward.head,
            state,
            demands.hops,
            demands.start,
            np.where(known < 0, demands.hops, self.forest.nodes[known, HOPS]),
            low[chosen],
            high[chosen],
            self._newest[mirror.origin[chosen]],
            np.zeros(len(chosen), np.bool_),
            way,
            self.instance.source,
        )

    def probe(
        self, work_each: int, ends_only: bool = False, work: int = _ENDLESS
    ) -> Iterator[None]:
        """Probe all arcs or the wanted ones, earliest first. It yields often, for the news."""
        origin = self.arcs.turned.origin
        demands = Demands(*(values.take(self.arcs.twin) for values in self.demands))
        space, ledger = (
            self.make_space(demands),
            _Ledger(origin, self._known, self.may_end, demands),
        )
        order = np.flatnonzero(demands.wanted | (not ends_only)).astype(np.int32)
        order = order[sort_order(self.instance.arrive[origin[order]], demands.hops[order])]
        limit = self.work + work
        # A long search comes back to a state under many more paths.
        self.memory.counters[KEPT_PER_STATE] = _KEPT_PER_STATE * max(
            min(work_each, 2**16) // 500, 1
        )
        while len(order) and self.work <= limit:
            self.forest = with_room(self.forest)
            effort = _Effort(ends_only, min(work_each, _ENDLESS), min(limit, self.work + _SLICE))
            done = _probe(
                self.instance, space, self.memory, self.forest, ledger, order, effort, self.stop
            )
            raise_if_stopped(self.stop)
            if done < 0:
                raise MemoryError("the search stack is full")
            order = order[done:]
            yield
        self.proof.add_lemmas(self.memory.log, origin, len(self.forest.starts))
        self.alive[origin[(space.rank == UNLIMITED) | space.dead[space.state]]] = False
        self._newest[origin], self._way[origin] = space.newest[space.state], space.way[space.state]
