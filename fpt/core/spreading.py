"""Walks over lasting contacts, followed in order of time with no tick written out.

Here an instance's `depart` and `arrive` are the first and the last tick at which each arc may be
crossed, in no time. A piece is an arc with a range of those ticks that one walk can use. Pieces are
taken earliest first, so all that a vertex has to remember is until when it can already be left.
"""

import heapq
from typing import NamedTuple

import numpy as np

from fpt.core.costs import NEVER, cost_of
from fpt.core.instance import Instance
from fpt.core.jit import as_int, inline, kernel, raise_if_stopped, stopped
from fpt.core.sweeping import at_vertex, next_unseen
from fpt.core.types import Array, Scope

# The columns of a piece. Its head can be left until UNTIL, with no gap since SINCE.
_ARC, _PARENT, _LOW, _HIGH, _HOPS, _SINCE, _UNTIL, _OLDER = range(8)

_cost_of = inline(cost_of)


class Manner(NamedTuple):
    objective: int  # One that does not depend on the first hop.
    counts_hops: bool
    paths_only: bool = False  # Then it finds only true paths, but it may miss some.
    returns: bool = False  # Whether walks may go back to the source.
    bounces: bool = False  # Whether each arc can be crossed back at the same ticks.
    until_target: bool = False
    most: int = 2**62  # Give up after so many steps.


class Spread(NamedTuple):
    arcs: Array  # Those that were crossed,
    first: Array  # and for every arc the first and the last tick of that, plus one.
    last: Array
    cost: Array  # Per vertex, the least of a walk that may end there, or NEVER.
    best: Array  # Per vertex, that walk's piece.
    pieces: Array
    is_complete: bool


@inline
def _covered_until(pieces: Array, newest: Array, vertex: int, hops: int, now: int) -> int:
    """Until when walks of at most so many hops can leave the vertex. It drops what has expired."""
    until, newer, piece = -1, -1, newest[vertex]
    while piece >= 0:
        if pieces[piece, _UNTIL] < now and newer >= 0:
            pieces[newer, _OLDER] = pieces[piece, _OLDER]
        else:
            newer = piece
            if pieces[piece, _HOPS] <= hops:
                until = max(until, pieces[piece, _UNTIL])
        piece = pieces[piece, _OLDER] if hops else -1
    return until


@inline
def _is_queued(queued: Array, vertex: int, low: int, high: int, hops: int) -> bool:
    """Per vertex, `queued` has a run of ticks at which pieces arrive, and their most hops."""
    return queued[vertex, 0] <= low and high <= queued[vertex, 1] and queued[vertex, 2] <= hops


@inline
def _note_queued(queued: Array, vertex: int, low: int, high: int, hops: int) -> None:
    if low <= queued[vertex, 1] + 1 and queued[vertex, 0] <= high + 1:
        low, high = min(low, queued[vertex, 0]), max(high, queued[vertex, 1])
        hops = max(hops, queued[vertex, 2])
    queued[vertex, 0], queued[vertex, 1], queued[vertex, 2] = low, high, hops


@inline
def _passes(spells: Instance, pieces: Array, piece: int, vertex: int, oldest: int) -> bool:
    while piece >= oldest and spells.head[pieces[piece, _ARC]] != vertex:
        piece = pieces[piece, _PARENT]
    return piece >= oldest


@inline
def _can_bounce(spells: Instance, arc: int, ticks: int) -> bool:
    """Whether going to and fro turns so many crossings in a row into all the later ones."""
    least = most = 0
    for vertex in (spells.tail[arc], spells.head[arc]):
        shortest, longest = at_vertex(spells.min_wait, vertex), at_vertex(spells.max_wait, vertex)
        if shortest > longest or vertex == spells.target:
            return False
        least, most = least + shortest, most + longest
    return least <= ticks and most > 0


@kernel
def _spread(
    spells: Instance, seeds: tuple[Array, Array, Array], scope: Scope, manner: Manner, stop: Array
) -> Spread:
    head, begin, end = spells.head, spells.depart, spells.arrive
    count = len(spells.first) - 1
    first, last = np.zeros(len(head), np.int64), np.zeros(len(head), np.int64)
    crossed, expired = np.empty(len(head) + 1, np.int32), np.zeros(len(head) + 1, np.int32)
    cost, best, newest = np.full(count, NEVER), np.full(count, -1), np.full(count, -1)
    oldest, closed = np.full(count, NEVER), np.zeros(count, np.bool_)
    queued = np.full((count, 3), -2)
    for vertex in scope.avoid:
        closed[vertex] = True
    pieces, size, arcs, steps = np.empty((64, _OLDER + 1), np.int64), 0, 0, 0
    step = as_int(manner.counts_hops)
    waiting = [(as_int(0), as_int(0), as_int(0), as_int(0), as_int(0))][:0]
    fresh = [(as_int(seeds[0][i]), seeds[1][i], seeds[2][i]) for i in range(len(seeds[0]))]
    piece, hops, now = -1, 0, 0
    while not stopped(stop) and steps <= manner.most:
        # Queue the last piece's successors, unless they can tell nothing new.
        for arc, low, high in fresh:
            vertex = as_int(head[arc])
            if closed[vertex] or (vertex == spells.source and not manner.returns):
                continue
            crossed[arcs], arcs = arc, arcs + (last[arc] == 0)
            first[arc] = min(first[arc], low + 1) if last[arc] else low + 1
            last[arc] = max(last[arc], high + 1)
            until = min(high + at_vertex(spells.max_wait, vertex), scope.end)
            arrival = max(low, scope.arrive_from)
            is_best = (
                arrival <= high
                and _cost_of(manner.objective, hops + step, 0, arrival) < cost[vertex]
            )
            if (
                not _is_queued(queued, vertex, low, high, hops + step)
                and (is_best or until > _covered_until(pieces, newest, vertex, hops + step, now))
                and not (
                    manner.paths_only and _passes(spells, pieces, piece, vertex, oldest[vertex])
                )
            ):
                _note_queued(queued, vertex, low, high, hops + step)
                heapq.heappush(waiting, (low, hops + step, -high, arc, piece))
        fresh.clear()
        if not waiting:
            break
        now, hops, high, arc, parent = heapq.heappop(waiting)
        vertex, high, steps = as_int(head[arc]), -high, steps + 1
        shortest, longest = at_vertex(spells.min_wait, vertex), at_vertex(spells.max_wait, vertex)
        covered, until = (
            _covered_until(pieces, newest, vertex, hops, now),
            min(high + longest, scope.end),
        )
        goes_on = until > covered and shortest <= longest and vertex != spells.target
        goes_on = goes_on and (hops < spells.max_hops or not step)
        arrival = max(now, scope.arrive_from)
        price = _cost_of(manner.objective, hops, 0, arrival) if arrival <= high else NEVER
        if not goes_on and price >= cost[vertex]:
            continue
        if size == len(pieces):
            pieces = np.concatenate((pieces, np.empty_like(pieces)))
        piece, size, oldest[vertex] = size, size + 1, min(oldest[vertex], size)
        pieces[piece, _ARC], pieces[piece, _PARENT], pieces[piece, _HOPS] = arc, parent, hops
        pieces[piece, _LOW], pieces[piece, _HIGH] = now, high
        if price < cost[vertex]:
            cost[vertex], best[vertex] = price, piece
            if manner.until_target and vertex == spells.target:
                break
        if not goes_on:
            continue
        since, low = now + shortest, max(now + shortest, covered + 1)
        pieces[piece, _SINCE] = (
            since if since > covered + 1 or covered < 0 else pieces[newest[vertex], _SINCE]
        )
        pieces[piece, _UNTIL], pieces[piece, _OLDER], newest[vertex] = until, newest[vertex], piece
        onward = next_unseen(expired, spells.first[vertex])
        while onward < spells.first[vertex + 1] and begin[onward] <= until:
            steps, high = steps + 1, min(end[onward], until)
            if end[onward] < since:
                expired[onward] = 1
            elif low <= high and not (manner.paths_only and head[onward] == spells.tail[arc]):
                ticks = high - max(begin[onward], pieces[piece, _SINCE]) + 1
                if manner.bounces and _can_bounce(spells, onward, ticks):
                    high = min(end[onward], scope.end)
                fresh.append((onward, max(begin[onward], low), high))
            onward = next_unseen(expired, onward + 1)
    return Spread(crossed[:arcs], first, last, cost, best, pieces[:size], steps <= manner.most)


def spread(
    spells: Instance,
    scope: Scope,
    manner: Manner,
    stop: Array,
    seeds: tuple[Array, Array, Array] | None = None,
) -> Spread:
    """From the source, or else from the given arcs with their first and last ticks."""
    if seeds is None:
        arcs = np.arange(*spells.first[spells.source : spells.source + 2])
        last = (
            min(scope.end, scope.depart_by)
            if spells.max_hops and spells.source not in scope.avoid
            else -1
        )
        seeds = (
            arcs,
            np.maximum(spells.depart[arcs], scope.start),
            np.minimum(spells.arrive[arcs], last),
        )
    usable = seeds[1] <= seeds[2]
    found = _spread(
        spells, (seeds[0][usable], seeds[1][usable], seeds[2][usable]), scope, manner, stop
    )
    raise_if_stopped(stop)
    return found


@kernel
def schedule(spells: Instance, pieces: Array, ends: Array, arrive_from: int) -> tuple[Array, Array]:
    """Choose the earliest moments along the walks to these pieces, sharing hops where they agree.

    Gives a forest, whose rows are an arc, a parent, a moment, the hops and the first moment; and
    each walk's last row.
    """
    rows, size = np.empty((len(ends) + len(pieces), 5), np.int64), 0
    # Most walks cross a piece as early as they can, and the rest mostly as the one before did.
    known, nodes = np.full((len(pieces), 2), -1), np.empty(len(ends), np.int64)
    for index, piece in enumerate(ends):
        moment, node = max(pieces[piece, _LOW], arrive_from), -1
        pending = [(piece, moment)][:0]
        while piece >= 0:
            node = known[piece, as_int(moment > pieces[piece, _LOW])]
            if node >= 0 and rows[node, 2] == moment:
                break
            pending.append((piece, moment))
            piece, node = pieces[piece, _PARENT], -1
            if piece >= 0:
                longest = at_vertex(spells.max_wait, spells.head[pieces[piece, _ARC]])
                moment = max(pieces[piece, _LOW], moment - longest)
        while pending:
            piece, moment = pending.pop()
            if size == len(rows):
                rows = np.concatenate((rows, np.empty_like(rows)))
            rows[size, 0], rows[size, 1], rows[size, 2] = pieces[piece, _ARC], node, moment
            rows[size, 3], rows[size, 4] = (
                (rows[node, 3] + 1, rows[node, 4]) if node >= 0 else (1, moment)
            )
            node = known[piece, as_int(moment > pieces[piece, _LOW])] = size
            size += 1
        nodes[index] = node
    return rows[:size], nodes
