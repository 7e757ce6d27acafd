"""The moments at which lasting contacts need to be crossed, which give an exact ordinary instance.

Move each hop of a path as early as it can go. It then happens as its own contact begins; or as an
earlier one begins, plus the shortest waits since; or as a later one begins, less the longest waits
until then. How many such moments there are does not depend on the unit of time.

Move a path as late as it can go, and it starts as one of its contacts ends, less the shortest waits
until then. That makes it no longer, so those starts are enough for `latest` and `fastest`.

Saved proofs refer to the formula for exactly these moments: see `encoders.paths.sat.ENCODING`.
"""

from collections.abc import Callable

import numpy as np

from fpt.core.instance import Instance
from fpt.core.ordering import distinct_rows, ranges, run_starts, sort_order
from fpt.core.types import Array, TooLarge
from restless_cp.engines.lasting.grid import Grid, at_moments
from restless_cp.engines.lasting.spells import make_spells
from restless_cp.engines.task import Task, make_task
from restless_cp.query import Query

MAX_MOMENTS = 20_000_000

Points = tuple[Array, Array]
"""Arcs, or vertices, each with a tick."""


def _too_many(most: float) -> TooLarge:
    return TooLarge(f"the lasting contacts have more than {most:,.0f} moments that matter")


def _covering(spells: Instance, ends: Array, states: Points, most: float) -> Points:
    """For sorted vertices with ticks: each arc that has one as its end and is open then."""
    vertex, tick = states
    present = np.zeros(spells.vertex_count, np.bool_)
    present[vertex] = True
    arcs, ticks = np.flatnonzero(present[ends]), np.unique(tick)
    keys, base = (
        vertex * np.int64(len(ticks)) + np.searchsorted(ticks, tick),
        ends[arcs] * np.int64(len(ticks)),
    )
    low = np.searchsorted(keys, base + np.searchsorted(ticks, spells.depart[arcs]))
    counts = (
        np.searchsorted(keys, base + np.searchsorted(ticks, spells.arrive[arcs], "right")) - low
    )
    if counts.sum() > most:
        raise _too_many(most)
    index, state = ranges(low, counts)
    return arcs[index], tick[state]


def _unseen(seen: Points, states: Points) -> tuple[Points, Points]:
    """The new states, sorted, and all of them together."""
    vertex, tick = (np.concatenate(both) for both in zip(seen, states, strict=True))
    order = sort_order(vertex, tick)
    order = order[run_starts(vertex[order], tick[order])]
    fresh = order[order >= len(seen[0])]
    return (vertex[fresh], tick[fresh]), (vertex[order], tick[order])


def _chains(
    spells: Instance,
    points: Points,
    waits: Array,
    forwards: bool,
    most: float,
    check: Callable[[], None],
) -> Points:
    """These points, and all that chains of exactly these waits lead to."""
    near, far = (spells.tail, spells.head) if forwards else (spells.head, spells.tail)
    found, seen, last = [points], (near[:0], points[1][:0]), spells.arrive.max(initial=0)
    size = len(points[0])
    for _ in range(min(spells.max_hops, len(np.unique(spells.head))) - 1):
        check()
        vertex = far[found[-1][0]]
        tick = found[-1][1] + waits[vertex] * (1 if forwards else -1)
        inside = (tick >= 0) & (tick <= last)
        states, seen = _unseen(seen, (vertex[inside], tick[inside]))
        if not len(states[0]):
            break
        try:
            found.append(_covering(spells, near, states, most - size))
        except TooLarge:
            raise _too_many(most) from None
        size += len(found[-1][0])
    return np.concatenate([arcs for arcs, _ in found]), np.concatenate(
        [ticks for _, ticks in found]
    )


def _late_starts(spells: Instance, most: float, check: Callable[[], None]) -> Points:
    ends = np.arange(spells.arc_count), spells.arrive
    arcs, ticks = _chains(spells, ends, spells.min_wait, False, most, check)
    return arcs[is_first := spells.tail[arcs] == spells.source], ticks[is_first]


def useful_starts(spells: Instance, check: Callable[[], None]) -> Array:
    """Sorted ticks among which a fastest path starts. Raises `TooLarge`."""
    own = slice(*spells.first[spells.source : spells.source + 2])
    first, last = spells.depart[own], spells.arrive[own]
    ticks = (last - first + 1).sum(dtype=np.float64)
    try:
        return np.unique(
            _late_starts(spells, min(ticks + 8 * spells.arc_count, MAX_MOMENTS), check)[1]
        )
    except TooLarge:
        if ticks > MAX_MOMENTS:
            raise
    return np.unique(ranges(first, last - first + 1)[1])


def exact_moments(
    spells: Instance,
    most: float = MAX_MOMENTS,
    *,
    arrive_from: int = 0,
    late_starts: bool = False,
    check: Callable[[], None] = lambda: None,
) -> Task:
    """An ordinary task that has an earliest path for each real one. Raises `TooLarge`.

    Its origins are the given arcs. `arrive_from` is a time at which paths to any vertex may end.
    """
    if spells.arc_count > most:
        raise _too_many(most)
    every = np.arange(spells.arc_count)
    across = np.flatnonzero((spells.depart < arrive_from) & (spells.arrive >= arrive_from))
    seeds = [(every, spells.depart), (across, np.full(len(across), arrive_from))]
    seeds += [_late_starts(spells, most, check)] if late_starts else []
    arcs, ticks = (np.concatenate(parts) for parts in zip(*seeds, strict=True))
    # Data that was recorded in steps has all those moments on a few multiples of one step.
    span, waits = int(spells.arrive.max(initial=0)), np.r_[spells.min_wait, spells.max_wait]
    unit = int(np.gcd.reduce(np.r_[ticks - ticks[:1].sum(), waits[waits <= span]])) or span + 1
    if Grid(unit).size(spells) <= min(8 * spells.arc_count, most):
        arcs, steps = ranges(every * 0, (spells.arrive - spells.depart) // unit + 1)
        return at_moments(spells, arcs, spells.depart[arcs] + steps * unit)
    later = _chains(spells, (arcs, ticks), spells.min_wait, True, most, check)
    earlier = _chains(spells, (arcs, ticks), spells.max_wait, False, most, check)
    return at_moments(spells, *distinct_rows(list(later), list(earlier)))


def ordinary_task(query: Query) -> Task:
    """The query for any engine, with no pruning. Raises `TooLarge`."""
    if query.network.until is None:
        return make_task(query)
    spells = make_spells(query)
    return spells.then(exact_moments(spells.instance))
