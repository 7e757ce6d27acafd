"""From a claim about lasting contacts to an ordinary one that implies it."""

import heapq
from typing import Any

import numpy as np

from restless_cp.checkers.compiling import compiled
from restless_cp.checkers.paths import Array
from restless_cp.checkers.refutations.claims import FAR, Arcs, Claim
from restless_cp.checkers.refutations.walks import Side, side_of

MAX_ARCS = 20_000_000


class TooMany(Exception):
    """The ordinary claim would have too many arcs."""


def _earliest(side: Side, first: Array) -> None:
    """Lower each contact's first tick to when it is reached. It then counts to its end."""
    (_, head, begin, end), cursor = side.arcs, side.first.copy()
    seeds = np.flatnonzero(first < FAR)
    heap: list[tuple[int, Any]] = [(first[arc] + side.shortest[head[arc]], arc) for arc in seeds]
    heapq.heapify(heap)
    while heap:
        ready, arc = heapq.heappop(heap)
        vertex = head[arc]
        if side.shortest[vertex] > side.longest[vertex]:
            continue
        for after in range(cursor[vertex], side.first[vertex + 1]):
            if begin[after] > end[arc] + side.longest[vertex]:
                break
            cursor[vertex] += 1
            if ready <= end[after] and max(ready, begin[after]) < first[after]:
                first[after] = max(ready, begin[after])
                heapq.heappush(heap, (first[after] + side.shortest[head[after]], after))


def _sorted(arcs: Arcs) -> Arcs:
    arcs = arcs.take(np.flatnonzero(arcs.depart <= arcs.arrive))
    return arcs.take(arcs.order())


def _with(claim: Claim, arcs: Arcs, **changes: object) -> Claim:
    return claim._replace(arcs=arcs, usable=np.ones(len(arcs.tail), np.bool_), **changes)  # type: ignore[arg-type]


def swept(claim: Claim) -> Claim:
    """With each contact cut to the ticks between which a counterexample might cross it."""
    arcs = claim.arcs.take(np.flatnonzero(claim.usable))
    first = np.where(arcs.tail == claim.source, arcs.depart, FAR)
    compiled(_earliest)(side_of(claim, arcs), first)
    arcs = arcs._replace(depart=first).take(np.flatnonzero(first < FAR))
    bound = claim.bound[arcs.head]
    last = np.minimum(arcs.arrive, bound - 1 if claim.objective == "foremost" else FAR)
    if not (wanted := (bound > -FAR) & (last >= arcs.depart.clip(min=claim.arrive_from))).any():
        return _with(claim, arcs.take(last[:0]))
    order = arcs.turned().order()
    first, mirror = np.where(wanted, -last, FAR)[order], arcs.turned().take(order)
    compiled(_earliest)(side_of(claim, mirror), first)
    return _with(claim, _sorted(mirror._replace(depart=first).turned()))


def _ordinary(claim: Claim, contacts: Array, times: Array) -> Claim:
    order = np.lexsort((contacts, times, claim.arcs.tail[contacts]))
    contacts, times = contacts[order], times[order]
    new = (np.diff(contacts, prepend=-1) != 0) | (np.diff(times, prepend=-1) != 0)
    arcs = claim.arcs.take(contacts[new])._replace(depart=times[new], arrive=times[new])
    return _with(claim, arcs, lasts=False)


def cells(ticks: Array, width: int, cuts: Array) -> Array:
    return ticks // width * len(cuts) + np.searchsorted(cuts, ticks % width, "right") - 1


def on_grid(claim: Claim, width: int, cuts: Array) -> Claim:
    """Each contact in each cell that it touches, with waits and bounds rounded outwards."""
    low, high = cells(claim.arcs.depart, width, cuts), cells(claim.arcs.arrive, width, cuts)
    if (sizes := high - low + 1).sum(dtype=np.float64) > MAX_ARCS:
        raise TooMany
    contacts = np.repeat(np.arange(len(sizes)), sizes)
    times = np.arange(len(contacts)) - (sizes.cumsum() - sizes - low)[contacts]
    last, stuck = claim.arcs.arrive.max(initial=0), claim.shortest > claim.longest

    def rounded_up(durations: Array) -> Array:
        return np.minimum(-(-durations.clip(max=last) // width) * len(cuts), last)

    bound, finite = claim.bound.copy(), abs(claim.bound) < FAR
    if claim.objective == "foremost":
        bound[finite] = cells(bound[finite] - 1, width, cuts) + 1
    elif claim.objective == "latest":
        bound[finite] = 1 - cells(1 - bound[finite], width, cuts)
    elif claim.objective == "fastest":
        bound[finite] = rounded_up(bound[finite] - 1) + 1
    return _ordinary(claim, contacts, times)._replace(
        shortest=np.where(stuck, 1, claim.shortest // width * len(cuts)),
        longest=np.where(stuck, 0, rounded_up(claim.longest)),
        arrive_from=int(cells(np.array([claim.arrive_from]), width, cuts)[0]),
        bound=bound,
    )


def within_cells(claim: Claim, left: Arcs, width: int, cuts: Array) -> Claim:
    """Each contact from the first to the last of its cells that a counterexample might use."""
    # Pairs and cells get ranks, so that one sorted key finds a contact's cells among its pair's.
    count, arcs = np.int64(len(claim.bound)), claim.arcs
    pairs = np.r_[arcs.tail, left.tail] * count + np.r_[arcs.head, left.head]
    rank = np.unique(pairs, return_inverse=True)[1]
    times = np.unique(left.depart)
    base, own = np.split(rank * (len(times) + 1), [len(arcs.tail)])
    keys = np.sort(own + np.searchsorted(times, left.depart))
    low = np.searchsorted(keys, base + np.searchsorted(times, cells(arcs.depart, width, cuts)))
    high = np.searchsorted(
        keys, base + np.searchsorted(times, cells(arcs.arrive, width, cuts), "right")
    )
    some = np.flatnonzero(low < high)
    first, beyond = (
        cell // len(cuts) * width + cuts[cell % len(cuts)]
        for cell in (
            times[keys[low[some]] - base[some]],
            times[keys[high[some] - 1] - base[some]] + 1,
        )
    )
    arcs = arcs.take(some)
    return _with(
        claim,
        _sorted(
            arcs._replace(
                depart=arcs.depart.clip(min=first), arrive=arcs.arrive.clip(max=beyond - 1)
            )
        ),
    )


def _chains(side: Side, contacts: Array, ticks: Array, hops: int, most: int) -> tuple[Array, Array]:
    """These crossings, and all that follow after exactly the shortest waits."""
    _, head, begin, end = side.arcs
    found = [(contacts[index], ticks[index]) for index in range(len(ticks))]
    seen, done = {(np.int32(-1), 0)}, 0
    for _ in range(hops - 1):
        level, done = found[done:], len(found)
        for contact, tick in level:
            vertex, ready = state = head[contact], tick + side.shortest[head[contact]]
            if state not in seen and len(found) <= most:
                seen.add(state)
                for after in range(side.first[vertex], side.first[vertex + 1]):
                    if begin[after] <= ready <= end[after]:
                        found.append((after, ready))
    return np.array([contact for contact, _ in found]), np.array([tick for _, tick in found])


def at_moments(claim: Claim, most: int = MAX_ARCS) -> Claim:
    """Each contact at each moment that it can have in a path whose hops are as early as can be.

    For `latest` and `fastest`, the first hop is as late as can be, and then the others are early.
    """
    arcs, order = claim.arcs, claim.arcs.turned().order()
    forward, backward = side_of(claim, arcs), side_of(claim, arcs.turned().take(order))
    every, place = np.arange(len(order)), np.argsort(order)

    def chains(side: Side, contacts: Array, ticks: Array) -> tuple[Array, Array]:
        found = compiled(_chains)(side, contacts, ticks, claim.max_hops, most)
        if len(found[0]) > most:
            raise TooMany
        return found

    across = np.flatnonzero((arcs.depart < claim.arrive_from) & (claim.arrive_from <= arcs.arrive))
    contacts, ticks = np.r_[every, across], np.r_[arcs.depart, across * 0 + claim.arrive_from]
    if claim.objective in ("latest", "fastest"):
        late, when = chains(backward, place, -arcs.arrive)
        starts = arcs.tail[order[late]] == claim.source
        contacts, ticks = np.r_[contacts, order[late[starts]]], np.r_[ticks, -when[starts]]
    later, when = chains(forward, contacts, ticks)
    earlier, then = chains(backward._replace(shortest=claim.longest), place[contacts], -ticks)
    return _ordinary(claim, np.r_[later, order[earlier]], np.r_[when, -then])
