"""Arcs that need one vertex twice: on every way on from them, and on every way to them."""

import numpy as np

from encoders.compiling import compiled
from encoders.paths.problem import PathProblem
from encoders.types import Array

_WATCHED, _MOST_PAIRS, _MOST_SWEEPS = 512, 30_000_000, 200


@compiled
def _sweep(
    ends: Array, successors: Array, steps: Array, own: Array, other: Array, need: Array, able: Array
) -> bool:
    """One round of: an arc needs its head, and what all the arcs that can follow it need.

    `other` is what an arc needs on its other side. Says whether anything has changed.
    """
    (tail, head), (order, low, high), changed = ends, successors, False
    for arc in steps:
        for place in range(low[arc], high[arc]):
            following = order[place]
            fits = able[following] and head[following] != tail[arc]
            for word in range(own.shape[1] * fits):
                fits &= need[following, word] & (other[arc, word] | own[head[arc], word]) == 0
            for word in range(own.shape[1] * fits):
                less = need[arc, word] & (need[following, word] | own[head[arc], word])
                changed |= less != need[arc, word] or not able[arc]
                need[arc, word] = less
            able[arc] |= fits
    return changed


def _needs(problem: PathProblem, own: Array, other: Array) -> tuple[Array, Array] | None:
    """Which arcs can reach the target, and the vertices from its head on that each one needs."""
    successors, ends = (
        np.array(problem.successors()),
        np.array([problem.tail, problem.head], np.int64),
    )
    if (successors[2] - successors[1]).sum() > _MOST_PAIRS:
        return None
    able, need = problem.head == problem.target, np.full_like(other, -1)
    need[able], steps = 0, np.argsort(-problem.depart, kind="stable")
    for _ in range(_MOST_SWEEPS):
        if not _sweep(ends, successors, steps, own, other, need, able):
            return able, need
    return None  # Only the fixed point is sure to be right.


def without_double_needs(problem: PathProblem) -> Array:
    """The arcs that are left of a pruned problem."""
    entries = np.bincount(problem.head, minlength=len(problem.max_wait))
    watched = np.argsort(-entries, kind="stable")[: min(np.count_nonzero(entries), _WATCHED)]
    own, index = np.zeros((len(entries), len(watched) // 64 + 1), np.int64), np.arange(len(watched))
    own[watched, index // 64] = 1 << index % 64
    kept, other, idle = np.arange(len(problem.tail)), own[problem.tail], 0
    while idle < 2 and len(kept) and (found := _needs(problem, own, other)):
        able, need = found
        idle = (idle + 1) * (able.mean() > 0.99)
        problem, kept, other = problem.select(able).mirrored(), kept[able], need[able]
    return kept
