"""Depth-first search for a restless path that learns why it failed.

A state is a range of arcs that may be taken next. When a state fails, the vertices of the
path that blocked it are stored as a nogood: it fails again whenever they are all on the path.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import inline, kernel, stopped
from fpt.core.ordering import run_starts, sort_order
from fpt.core.types import UNLIMITED, Array
from fpt.core.walks import windows

FOUND, REFUTED, PAUSED, FULL = 0, 1, 2, 3

# A nogood is a run of the pool: these fields, then its vertices.
_OLDER, _HOPS, _SIZE, _FIELDS = 0, 1, 2, 3
_KEPT_PER_STATE = 64
_POOL_SIZE = 2**25  # Pages that are never written cost nothing.
# Entries of `Memory.counters`.
POOL_END, WORK, PATH_LENGTH = 0, 1, 2


class Space(NamedTuple):
    """The states of an instance."""

    tail: Array
    head: Array
    state: Array  # The state that each arc leads to.
    low: Array  # The arcs out of a state are low[state]:high[state].
    high: Array
    distance: Array  # Per arc, a lower bound on the hops to the target, itself included.
    rank: Array  # Per arc; lower ranks are tried first.
    target: int


class Memory(NamedTuple):
    """What the search has learnt, and its stack."""

    newest: Array  # Per state, its first nogood in the pool, or 0.
    dead: Array  # Per state, whether it fails on any path.
    pool: Array
    counters: Array
    on_path: Array
    mark: Array  # Per vertex, the last frame that listed it as a blocker.
    blockers: Array
    path: Array  # This and the following have one entry per depth.
    cursor: Array
    tier: Array
    next_tier: Array
    first_blocker: Array
    fails_within: Array
    frame: Array


def make_space(instance: Instance, distance: Array) -> Space:
    low, high = windows(instance)
    order = sort_order(low, high)
    fresh = run_starts(low[order], high[order], instance.head[order])
    state = np.empty_like(low)
    state[order] = np.cumsum(fresh) - 1
    chosen = order[fresh]
    return Space(
        instance.tail,
        instance.head,
        state,
        low[chosen],
        high[chosen],
        distance,
        distance.copy(),
        instance.target,
    )


def make_memory(space: Space, vertex_count: int, pool_size: int = _POOL_SIZE) -> Memory:
    def per_depth(dtype: type = np.int32) -> Array:
        return np.zeros(vertex_count + 1, dtype)

    return Memory(
        newest=np.zeros(len(space.low), np.int32),
        dead=np.zeros(len(space.low), np.bool_),
        pool=np.empty(max(pool_size, vertex_count + _FIELDS + 1), np.int32),
        counters=np.array([1, 0, 0], np.int64),
        on_path=per_depth(np.bool_),
        mark=per_depth(np.int64),
        blockers=np.empty(min((vertex_count + 2) ** 2, _POOL_SIZE + 2 * vertex_count), np.int32),
        path=per_depth(),
        cursor=per_depth(),
        tier=per_depth(),
        next_tier=per_depth(),
        first_blocker=per_depth(),
        fails_within=per_depth(),
        frame=per_depth(np.int64),
    )


@inline
def _matching_nogood(newest: Array, pool: Array, on_path: Array, state: int, hops: int) -> int:
    """A nogood that makes this state fail with `hops` left, or 0. It moves to the front."""
    newer, nogood, tried = 0, newest[state], 0
    while nogood:
        if pool[nogood + _HOPS] >= hops:
            index, end = nogood + _FIELDS, nogood + _FIELDS + pool[nogood + _SIZE]
            while index < end and on_path[pool[index]]:
                index += 1
            if index == end:
                if newer:
                    pool[newer + _OLDER] = pool[nogood + _OLDER]
                    pool[nogood + _OLDER] = newest[state]
                    newest[state] = nogood
                break
        tried += 1
        if tried == _KEPT_PER_STATE:
            pool[nogood + _OLDER] = 0
        newer, nogood = nogood, pool[nogood + _OLDER]
    return nogood


@kernel
def descend(
    space: Space, memory: Memory, root: int, max_hops: int, work_limit: int, stop: Array
) -> int:
    """Search for a path that starts with the arc `root`, until the work counter hits its limit.

    After FOUND the path is at the start of `memory.path`. FULL means that the stack is.
    """
    head, state_of, distance, rank = space.head, space.state, space.distance, space.rank
    newest, dead, pool, on_path = memory.newest, memory.dead, memory.pool, memory.on_path
    mark, blockers, path, frame = memory.mark, memory.blockers, memory.path, memory.frame
    cursor, tier, next_tier = memory.cursor, memory.tier, memory.next_tier
    first_blocker, fails_within = memory.first_blocker, memory.fails_within
    pool_end, work = memory.counters[POOL_END], memory.counters[WORK]
    limited = max_hops < UNLIMITED
    on_path[space.tail[root]] = True
    depth, top, arc, outcome = -1, 0, root, PAUSED
    while True:
        # Try `arc`: it ends the search, fails by a nogood, or opens a frame.
        work += 1
        nogood = 0
        if arc >= 0:
            path[depth + 1] = arc
            if head[arc] == space.target:
                memory.counters[PATH_LENGTH] = depth + 2
                outcome = FOUND
                break
            state = state_of[arc]
            nogood = _matching_nogood(
                newest, pool, on_path, state, max_hops - depth - 2 if limited else 0
            )
            if not nogood:
                if work > work_limit or stopped(stop):
                    break
                depth += 1
                on_path[head[arc]] = True
                cursor[depth], tier[depth], next_tier[depth] = space.low[state], -1, UNLIMITED
                first_blocker[depth], fails_within[depth], frame[depth] = top, UNLIMITED, work
        else:
            # The frame has no arc left: its blockers become a nogood.
            state, size = state_of[path[depth]], top - first_blocker[depth]
            if pool_end + _FIELDS + size > len(pool):
                newest[:] = 0  # Forgetting costs time, never an answer.
                pool_end = 1
            nogood = pool_end
            pool[nogood + _OLDER], newest[state] = newest[state], nogood
            pool[nogood + _HOPS], pool[nogood + _SIZE] = fails_within[depth], size
            for index in range(size):
                pool[nogood + _FIELDS + index] = blockers[top - 1 - index]
            pool_end += _FIELDS + size
            dead[state] = size == 0 and fails_within[depth] == UNLIMITED
            on_path[head[path[depth]]] = False
            top = first_blocker[depth]
            depth -= 1
            if depth >= 0:
                for index in range(first_blocker[depth], top):
                    mark[blockers[index]] = frame[depth]
        if depth < 0:
            outcome = REFUTED
            break
        if top + depth + 2 > len(blockers):
            outcome = FULL
            break

        here, state = head[path[depth]], state_of[path[depth]]
        if nogood:
            if pool[nogood + _HOPS] < fails_within[depth]:
                fails_within[depth] = pool[nogood + _HOPS] + 1
            for index in range(nogood + _FIELDS, nogood + _FIELDS + pool[nogood + _SIZE]):
                vertex = pool[index]
                if vertex != here and mark[vertex] != frame[depth]:
                    mark[vertex], blockers[top] = frame[depth], vertex
                    top += 1

        # Pick the next arc. The window is scanned once per rank, which spares sorting it.
        arc, position = -1, cursor[depth]
        while arc < 0:
            if position == space.high[state]:
                if next_tier[depth] == UNLIMITED:
                    break
                position, tier[depth], next_tier[depth] = (
                    space.low[state],
                    next_tier[depth],
                    UNLIMITED,
                )
                work += (space.high[state] - position) >> 3
            if rank[position] > tier[depth]:
                next_tier[depth] = min(next_tier[depth], rank[position])
            elif rank[position] == tier[depth] and not dead[state_of[position]]:
                vertex = head[position]
                if limited and depth + 1 + distance[position] > max_hops:
                    fails_within[depth] = min(fails_within[depth], distance[position] - 1)
                elif not on_path[vertex]:
                    arc = position
                elif mark[vertex] != frame[depth]:
                    mark[vertex], blockers[top] = frame[depth], vertex
                    top += 1
            position += 1
        cursor[depth] = position

    on_path[space.tail[root]] = False
    for level in range(depth + 1):
        on_path[head[path[level]]] = False
    memory.counters[POOL_END], memory.counters[WORK] = pool_end, work
    return outcome
