"""Writing down each nogood as a lemma, with the earlier ones that it rests on."""

from typing import NamedTuple

import numpy as np

from fpt.core.jit import inline, lean
from fpt.core.types import Array

# The columns of a lemma. It is a root if an arc is deleted by it.
ARC, HOPS, START, VERTEX_COUNT, HINT_COUNT, IS_ROOT = range(6)
# Entries of `Log.ends`.
LEMMAS, VERTICES, HINTS, PENDING, EARLIER, IS_FULL = range(6)

_ROOM = 2**23  # Pages that are never written cost nothing.


class Log(NamedTuple):
    """The lemmas of one pass of probes. One with no room is switched off."""

    lemmas: Array
    vertices: Array
    hints: Array
    pending: Array  # The hints of the frames that are still open.
    number: Array  # For each place in the pool of nogoods, its lemma.
    ends: Array


def make_log(pool_size: int) -> Log:
    room = _ROOM * bool(pool_size)
    shapes = (room, 6), 8 * room, 8 * room, room, pool_size
    return Log._make([*(np.empty(shape, np.int32) for shape in shapes), np.zeros(6, np.int64)])


@inline
def note_hint(log: Log, nogood: int, first: int) -> None:
    top = log.ends[PENDING]
    if top == len(log.pending):
        log.ends[IS_FULL] = 1
    elif top == first or log.pending[top - 1] != log.number[nogood]:
        log.pending[top], log.ends[PENDING] = log.number[nogood], top + 1


@inline
def note_lemma(
    log: Log, nogood: int, fields: tuple[int, int, int], vertices: Array, first: int
) -> None:
    """`fields` are its arc and limits. Its hints are those pending from `first` on."""
    ends, row, hints = log.ends, log.ends[LEMMAS], log.pending[first : log.ends[PENDING]]
    ends[PENDING] = first
    most = max(ends[VERTICES] + len(vertices), ends[HINTS] + len(hints))
    if row == len(log.lemmas) or most > len(log.hints):
        ends[IS_FULL] = 1
        return
    for column, value in enumerate((*fields, len(vertices), len(hints), 0)):
        log.lemmas[row, column] = value
    for index, vertex in enumerate(vertices):
        log.vertices[ends[VERTICES] + index] = vertex
    for index, hint in enumerate(hints):
        log.hints[ends[HINTS] + index] = hint
    log.number[nogood], ends[LEMMAS] = ends[EARLIER] + row, row + 1
    ends[VERTICES] += len(vertices)
    ends[HINTS] += len(hints)


@inline
def note_root(log: Log) -> None:
    log.lemmas[max(log.ends[LEMMAS] - 1, 0), IS_ROOT] = 1


@lean
def mark_needed(hint_counts: Array, hints: Array, needed: Array) -> None:
    """Add all that the needed lemmas rest on."""
    end = len(hints)
    for lemma in range(len(needed) - 1, -1, -1):
        if needed[lemma]:
            for hint in hints[end - hint_counts[lemma] : end]:
                needed[hint] = True
        end -= hint_counts[lemma]
