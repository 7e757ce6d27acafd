"""Choosing real moments along one sequence of vertices, or of lasting contacts."""

from bisect import bisect_left
from itertools import pairwise

import numpy as np

from fpt.core.instance import Instance

Span = tuple[int, int]


def _waits(spells: Instance, vertex: int) -> Span:
    return spells.min_wait.item(vertex), spells.max_wait.item(vertex)


def _departures(arrivals: list[tuple[int, int, int]], shortest: int, longest: int) -> list[Span]:
    """Disjoint and sorted, from sorted arrivals."""
    merged: list[Span] = []
    for low, high, _ in arrivals if shortest <= longest else ():
        if merged and low + shortest <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(merged[-1][1], high + longest)
        else:
            merged.append((low + shortest, high + longest))
    return merged


def contacts_along(spells: Instance, vertices: list[int]) -> list[int] | None:
    """Arcs that make a restless path of these vertices. It carries all the feasible times along."""
    leaving: list[Span] = [(0, 2**62)]
    steps = []
    for tail, head in pairwise(vertices):
        first, last = spells.first[tail : tail + 2]
        arcs, crossings = first + np.flatnonzero(spells.head[first:last] == head), []
        for arc, begin, end in zip(
            arcs.tolist(), spells.depart[arcs].tolist(), spells.arrive[arcs].tolist(), strict=True
        ):
            place = bisect_left(leaving, begin, key=lambda span: span[1])
            while place < len(leaving) and leaving[place][0] <= end:
                crossings.append((max(begin, leaving[place][0]), min(end, leaving[place][1]), arc))
                place += 1
        if not crossings:
            return None
        steps.append(sorted(crossings))
        leaving = _departures(steps[-1], *_waits(spells, head))
    chosen, earliest, latest = [], 0, 2**62
    for tail, crossings in zip(vertices[-2::-1], reversed(steps), strict=True):
        low, _, arc = next(c for c in crossings if c[0] <= latest and c[1] >= earliest)
        moment, (shortest, longest) = max(low, earliest), _waits(spells, tail)
        chosen.append(arc)
        earliest, latest = moment - longest, moment - shortest
    return chosen[::-1]


def beginnings_to_blame(spells: Instance, arcs: list[int]) -> list[int]:
    """For contacts that cannot be crossed in turn: those that begin too late, then the rest."""
    begins, ends, blamed = spells.depart[arcs].tolist(), spells.arrive[arcs].tolist(), []
    low, high, cause = begins[0], ends[0], begins[0]
    for vertex, begin, end in zip(
        spells.tail[arcs[1:]].tolist(), begins[1:], ends[1:], strict=True
    ):
        shortest, longest = _waits(spells, vertex)
        cause = begin if begin >= low + shortest else cause
        low, high = max(begin, low + shortest), min(end, high + longest)
        if low > high:
            blamed.append(cause)
            low, high, cause = begin, end, begin
    return blamed + begins


def _feasible(spans: list[Span], waits: list[Span]) -> list[Span] | None:
    """For each hop, all the moments that it has in some schedule."""
    spans = list(spans)
    for hop, (shortest, longest) in enumerate(waits):
        (low, high), (begin, end) = spans[hop : hop + 2]
        spans[hop + 1] = max(begin, low + shortest), min(end, high + longest)
    if any(low > high for low, high in (*spans, *waits)):
        return None
    for hop, (shortest, longest) in reversed(list(enumerate(waits))):
        (begin, end), (low, high) = spans[hop : hop + 2]
        spans[hop] = max(begin, low - longest), min(end, high - shortest)
    return spans


def best_moments(
    spells: Instance, arcs: list[int], starts_late: bool, waits_little: bool
) -> list[int] | None:
    """The earliest schedule; among those that start latest, or whose longest wait is least."""
    spans = list(zip(spells.depart[arcs].tolist(), spells.arrive[arcs].tolist(), strict=True))
    waits = [_waits(spells, vertex) for vertex in spells.tail[arcs[1:]].tolist()]

    def capped(cap: int) -> list[Span] | None:
        return _feasible(spans, [(shortest, min(longest, cap)) for shortest, longest in waits])

    found = _feasible(spans, waits)
    if found and waits_little:
        found = capped(
            bisect_left(range(found[-1][1] + 1), True, key=lambda cap: bool(capped(cap)))
        )
    if found and starts_late:
        found = _feasible([(found[0][1], found[0][1]), *found[1:]], waits)
    return [low for low, _ in found] if found else None
