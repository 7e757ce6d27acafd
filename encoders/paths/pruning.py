"""Dropping the arcs that no restless walk from source to target can use.

Saved proofs refer to the formula built from exactly these arcs: see `sat.ENCODING`.
"""

import numpy as np

from encoders.compiling import compiled
from encoders.paths.problem import MAX_ARCS, PathProblem
from encoders.types import Array, ModelTooLarge

_FAR = 2**40


@compiled
def _spread(
    tail: Array, head: Array, order: Array, low: Array, high: Array, hops: Array, limit: int
) -> None:
    """Breadth-first search from the arcs with one hop, never straight back along an arc."""
    count = len(order)
    queue = np.empty(count, np.int64)
    size = 0
    for arc in range(count):
        if hops[arc] == 1:
            queue[size] = arc
            size += 1
    # Arcs that have been reached are unlinked, so wide windows are not scanned again.
    link = np.arange(count + 1)
    # Nor are those straight back: all that are linked from place p up to `alike[p]` share a head.
    alike, passed = np.arange(count) + 1, np.empty(count, np.int64)
    done = 0
    while done < size and hops[queue[done]] < limit:
        arc = queue[done]
        done += 1
        place, backs = low[arc], 0
        while place < high[arc]:
            if link[place] != place:
                link[place] = link[link[place]]
                place = link[place]
                continue
            following = order[place]
            if head[following] == tail[arc]:
                passed[backs] = place
                backs += 1
                place = alike[place]
                continue
            link[place] = place + 1
            hops[following] = hops[arc] + 1
            queue[size] = following
            size += 1
            place += 1
        for back in passed[:backs]:  # The window has no other arcs left.
            alike[back] = place


def hops_from_source(problem: PathProblem) -> Array:
    hops = np.where(problem.tail == problem.source, 1, _FAR)
    limit = _FAR if problem.max_hops is None else problem.max_hops
    _spread(problem.tail, problem.head, *problem.successors(), hops, limit)
    return hops


def prune(problem: PathProblem) -> tuple[PathProblem, Array]:
    """The problem on its useful arcs, and their indices."""
    limit = _FAR - 1 if problem.max_hops is None else problem.max_hops
    kept = np.flatnonzero((problem.head != problem.source) & (problem.tail != problem.target))
    before = hops_from_source(problem.select(kept))
    kept, before = kept[before <= limit], before[before <= limit]
    after = hops_from_source(problem.select(kept).mirrored())
    kept = kept[before + after - 1 <= limit]
    if len(kept) > MAX_ARCS:
        raise ModelTooLarge(f"the model needs {len(kept):,} arcs; the limit is {MAX_ARCS:,}")
    return problem.select(kept), kept
