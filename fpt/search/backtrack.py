"""Depth-first search from an arc back to the source, which learns why it fails.

It runs in the mirror image, so the source is its goal whichever arc it starts from, and what one
search learns serves all. A state is a range of arcs that may be taken next. When a state fails,
the vertices of the path that blocked it are stored as a nogood: it fails again whenever they are
all on the path. When it succeeds, it remembers the path that it joined.
"""

from typing import NamedTuple

import numpy as np

from fpt.core.jit import as_int, inline, stopped
from fpt.core.types import UNLIMITED, Array
from fpt.search.forest import HOPS, PARENT, START, VERTEX, Forest
from fpt.search.log import PENDING, Log, make_log, note_hint, note_lemma, note_root

FOUND, REFUTED, PAUSED, FULL = range(4)

# A nogood is a run of the pool: these fields, then its vertices. It holds for paths of at most so
# many more hops whose start has at most this rank.
OLDER, MOST_HOPS, LAST_START, SIZE, FIELDS = range(5)
POOL_SIZE = 2**24  # Pages that are never written cost nothing.
# Entries of `Memory.counters`.
POOL_END, WORK, KEPT_PER_STATE, DEPTH, JOINED, _TOP = range(6)
# Columns of `Memory.frames`.
TAKEN, _CURSOR, _TIER, _NEXT_TIER, _FIRST_BLOCKER, _FAILS_WITHIN, _FAILS_UNTIL = range(7)
_FIRST_HINT, _ID, _OLDEST = range(7, 10)


class Space(NamedTuple):
    """The arcs and states of the mirror image."""

    tail: Array
    head: Array
    state: Array  # The state that each arc leads to.
    hops: Array  # Per arc, a lower bound on the hops to the goal, itself included.
    start: Array  # Per arc, a lower bound on the rank of the start.
    rank: Array  # Per arc; lower ranks are tried first, and UNLIMITED ones are deleted.
    low: Array  # The arcs out of a state are low[state]:high[state].
    high: Array
    newest: Array  # Per state, its first nogood in the pool, or 0.
    dead: Array  # Per state, whether it fails on any path.
    way: Array  # Per state, the forest's node of a path from it, or -1.
    goal: int


class Memory(NamedTuple):
    """The nogoods, and the stack."""

    pool: Array
    counters: Array
    on_path: Array
    mark: Array  # Per vertex, the last frame that listed it as a blocker.
    blockers: Array
    frames: Array
    log: Log


def make_memory(vertex_count: int, with_log: bool = False) -> Memory:
    size = max(POOL_SIZE, vertex_count + FIELDS + 1)
    return Memory(
        pool=np.empty(size, np.int32),
        counters=np.array([1, 0, 0, 0, 0, 0], np.int64),
        on_path=np.zeros(vertex_count, np.bool_),
        mark=np.zeros(vertex_count, np.int64),
        blockers=np.empty(min((vertex_count + 2) ** 2, 2**25 + 2 * vertex_count), np.int32),
        frames=np.empty((vertex_count + 1, _OLDEST + 1), np.int64),
        log=make_log(size * with_log),
    )


@inline
def _matching_nogood(space: Space, memory: Memory, state: int, hops: int, start: int) -> int:
    """A nogood that makes this state fail within these limits, or 0. It moves to the front."""
    pool, newest = memory.pool, space.newest
    newer, nogood, tried = 0, newest[state], 0
    while nogood:
        if pool[nogood + MOST_HOPS] >= hops and pool[nogood + LAST_START] >= start:
            index, end = nogood + FIELDS, nogood + FIELDS + pool[nogood + SIZE]
            while index < end and memory.on_path[pool[index]]:
                index += 1
            if index == end:
                if newer:
                    pool[newer + OLDER] = pool[nogood + OLDER]
                    pool[nogood + OLDER] = newest[state]
                    newest[state] = nogood
                break
        tried += 1
        if tried == memory.counters[KEPT_PER_STATE]:
            pool[nogood + OLDER] = 0
        newer, nogood = nogood, pool[nogood + OLDER]
    memory.counters[WORK] += tried >> 2
    return nogood


@inline
def _is_clear(
    forest: Forest, memory: Memory, node: int, oldest: int, hops: int, start: int
) -> bool:
    """Whether a known path fits the limits and misses ours, none of whose vertices is older."""
    nodes = forest.nodes
    if node < 0 or nodes[node, HOPS] > hops or nodes[node, START] > start:
        return False
    steps = 0
    while node >= oldest and not memory.on_path[nodes[node, VERTEX]]:
        node, steps = nodes[node, PARENT], steps + 1
    memory.counters[WORK] += steps >> 4
    return node < oldest


@inline
def _open(space: Space, memory: Memory, depth: int, oldest: int) -> None:
    frames, arc = memory.frames, memory.frames[depth, TAKEN]
    memory.on_path[space.head[arc]] = True
    frames[depth, _CURSOR] = space.high[space.state[arc]]
    frames[depth, _TIER], frames[depth, _NEXT_TIER] = -1, -1
    frames[depth, _FAILS_WITHIN] = frames[depth, _FAILS_UNTIL] = UNLIMITED
    frames[depth, _FIRST_BLOCKER] = memory.counters[_TOP]
    frames[depth, _FIRST_HINT] = memory.log.ends[PENDING]
    frames[depth, _ID], frames[depth, _OLDEST] = memory.counters[WORK], oldest


@inline
def _block(memory: Memory, depth: int, vertex: int) -> None:
    if memory.mark[vertex] != memory.frames[depth, _ID]:
        memory.mark[vertex] = memory.frames[depth, _ID]
        memory.blockers[memory.counters[_TOP]] = vertex
        memory.counters[_TOP] += 1


@inline
def _write_down(memory: Memory, nogood: int, arc: int, first_hint: int) -> None:
    pool = memory.pool
    fields = arc, as_int(pool[nogood + MOST_HOPS]), as_int(pool[nogood + LAST_START])
    vertices = pool[nogood + FIELDS : nogood + FIELDS + pool[nogood + SIZE]]
    note_lemma(memory.log, nogood, fields, vertices, first_hint)


@inline
def _write_down_root(memory: Memory, nogood: int, arc: int) -> None:
    """A nogood that another arc has left is stated again for this one."""
    if arc >= 0:
        note_hint(memory.log, nogood, as_int(0))
        _write_down(memory, nogood, arc, as_int(0))
    note_root(memory.log)


@inline
def _close(space: Space, memory: Memory, depth: int) -> int:
    """The frame has no arc left, so its blockers become a nogood."""
    pool, counters, frames = memory.pool, memory.counters, memory.frames
    arc, top = frames[depth, TAKEN], counters[_TOP]
    state, size = space.state[arc], top - frames[depth, _FIRST_BLOCKER]
    if counters[POOL_END] + FIELDS + size > len(pool):
        for other in range(len(space.newest)):
            space.newest[other] = 0  # Forgetting costs time, never an answer.
        counters[POOL_END] = 1
    nogood, hops, start = (
        counters[POOL_END],
        frames[depth, _FAILS_WITHIN],
        frames[depth, _FAILS_UNTIL],
    )
    pool[nogood + OLDER], space.newest[state] = space.newest[state], nogood
    pool[nogood + MOST_HOPS], pool[nogood + LAST_START], pool[nogood + SIZE] = hops, start, size
    for index in range(size):
        pool[nogood + FIELDS + index] = memory.blockers[top - 1 - index]
    counters[POOL_END] += FIELDS + size
    space.dead[state] = size == 0 and min(hops, start) == UNLIMITED
    if len(memory.log.number):
        _write_down(memory, nogood, arc, frames[depth, _FIRST_HINT])
        if space.dead[state]:
            note_root(memory.log)
    memory.on_path[space.head[arc]] = False
    counters[_TOP] = top - size
    for index in range(frames[depth - 1, _FIRST_BLOCKER] if depth else top, top - size):
        memory.mark[memory.blockers[index]] = frames[depth - 1, _ID]
    return nogood


@inline
def _blame(space: Space, memory: Memory, depth: int, nogood: int) -> None:
    """An arc out of this frame has failed by the nogood, so the frame inherits its reasons."""
    pool, frames = memory.pool, memory.frames
    if pool[nogood + MOST_HOPS] < frames[depth, _FAILS_WITHIN]:
        frames[depth, _FAILS_WITHIN] = pool[nogood + MOST_HOPS] + 1
    frames[depth, _FAILS_UNTIL] = min(frames[depth, _FAILS_UNTIL], pool[nogood + LAST_START])
    if len(memory.log.number):
        note_hint(memory.log, nogood, frames[depth, _FIRST_HINT])
    here = space.head[frames[depth, TAKEN]]
    for index in range(nogood + FIELDS, nogood + FIELDS + pool[nogood + SIZE]):
        if pool[index] != here:
            _block(memory, depth, pool[index])


@inline
def _next_arc(space: Space, memory: Memory, depth: int, hops: int, start: int) -> int:
    """The frame's next arc, or -1. The window is scanned once per rank, which spares sorting it."""
    frames, rank = memory.frames, space.rank
    state = space.state[frames[depth, TAKEN]]
    low, high = space.low[state], space.high[state]
    place, tier, next_tier = frames[depth, _CURSOR], frames[depth, _TIER], frames[depth, _NEXT_TIER]
    arc = -1
    while arc < 0 and (place < high or next_tier < UNLIMITED):
        if place == high:
            place, tier, next_tier = low, next_tier, UNLIMITED
            memory.counters[WORK] += (high - low) >> 3
            continue
        if rank[place] > tier:
            next_tier = min(next_tier, rank[place])
        elif rank[place] == tier and not space.dead[space.state[place]]:
            if space.hops[place] > hops:
                frames[depth, _FAILS_WITHIN] = min(
                    frames[depth, _FAILS_WITHIN], space.hops[place] - 1
                )
            elif space.start[place] > start:
                frames[depth, _FAILS_UNTIL] = min(
                    frames[depth, _FAILS_UNTIL], space.start[place] - 1
                )
            elif memory.on_path[space.head[place]]:
                _block(memory, depth, space.head[place])
            else:
                arc = place
        place += 1
    frames[depth, _CURSOR], frames[depth, _TIER], frames[depth, _NEXT_TIER] = place, tier, next_tier
    return arc


@inline
def descend(
    space: Space,
    memory: Memory,
    forest: Forest,
    root: int,
    max_hops: int,
    start: int,
    work: int,
    stop: Array,
) -> int:
    """Search for a way from the arc `root` to the goal, for about this much work.

    After FOUND the way is the arcs TAKEN down to DEPTH, and then the forest's path JOINED.
    FULL means that the stack is.
    """
    counters, frames = memory.counters, memory.frames
    work_limit, per_hop = counters[WORK] + work, max_hops < UNLIMITED
    memory.on_path[space.tail[root]], counters[_TOP], memory.log.ends[PENDING] = True, 0, 0
    depth, arc, outcome = as_int(-1), root, PAUSED
    while True:
        counters[WORK] += 1
        if arc < 0:
            nogood = _close(space, memory, depth)
            depth -= 1
        else:
            frames[depth + 1, TAKEN], state = arc, space.state[arc]
            hops, arrived = max_hops - (depth + 2) * per_hop, space.head[arc] == space.goal
            nogood = 0 if arrived else _matching_nogood(space, memory, state, hops, start)
            if not nogood:
                oldest = forest.oldest[space.tail[arc]]
                oldest = min(oldest, frames[depth, _OLDEST]) if depth >= 0 else oldest
                if arrived or _is_clear(forest, memory, space.way[state], oldest, hops, start):
                    counters[DEPTH], counters[JOINED] = depth + 1, space.way[state]
                    outcome = FOUND
                    break
                if counters[WORK] > work_limit or stopped(stop):
                    break
                depth += 1
                _open(space, memory, depth, oldest)
        if depth < 0 or counters[_TOP] + depth + 2 > len(memory.blockers):
            outcome = REFUTED if depth < 0 else FULL
            if depth < 0 and len(memory.log.number):
                _write_down_root(memory, nogood, arc)
            break
        if nogood:
            _blame(space, memory, depth, nogood)
        arc = _next_arc(space, memory, depth, max_hops - (depth + 1) * per_hop, start)
    memory.on_path[space.tail[root]] = False
    for level in range(depth + 1):
        memory.on_path[space.head[frames[level, TAKEN]]] = False
    return outcome
