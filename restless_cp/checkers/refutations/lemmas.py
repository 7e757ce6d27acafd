"""Lemmas. Each is about the window of arcs that may come before one arc, and says:

No path from the source ends in this window if it has to keep out of these vertices, has at most so
many hops, and starts no earlier than this.
"""

from typing import NamedTuple

import numpy as np

from restless_cp.checkers.compiling import compiled
from restless_cp.checkers.paths import Array
from restless_cp.checkers.refutations import walks
from restless_cp.checkers.refutations.cases import Case, Facts
from restless_cp.checkers.refutations.claims import Arcs, Rejected


class Lemmas(NamedTuple):
    arc: Array
    hops: Array
    start: Array
    vertex_ends: Array  # Lemma i has `vertices[vertex_ends[i] : vertex_ends[i + 1]]`,
    hint_ends: Array  # and likewise its hints, which are earlier lemmas.
    vertices: Array
    hints: Array


_NONE, _ZERO = np.empty(0, np.int64), np.zeros(1, np.int64)
NO_LEMMAS = Lemmas(_NONE, _NONE, _NONE, _ZERO, _ZERO, _NONE, _NONE)


class _Named(NamedTuple):
    """Per named arc, even if it has been deleted."""

    arcs: Arcs
    low: Array  # Its window, in the mirror image. Two windows are equal if `low + high` is.
    high: Array
    place: Array  # Its own place there, or -1.


def _first_false(
    lemmas: Lemmas, old: int, named: _Named, facts: Facts, alive: Array, source: int, count: int
) -> int:
    """Check the new lemmas and draw their conclusions. `facts` are in the mirror image's order."""
    (tail, head, _, _), low, high, place = named
    state, before = (low + high)[facts.name], tail[facts.name]
    used, covered = np.full(count, -1), np.full(2 * len(alive) + 1, -1)
    dead = np.zeros(len(covered), np.bool_)
    for lemma in range(old, len(lemmas.arc)):
        arc, hops, start = lemmas.arc[lemma], lemmas.hops[lemma], lemmas.start[lemma]
        own, needs_others = low[arc] + high[arc], False
        for index in range(lemmas.vertex_ends[lemma], lemmas.vertex_ends[lemma + 1]):
            used[lemmas.vertices[index]] = lemma
            needs_others |= lemmas.vertices[index] != head[arc]
        if used[source] == lemma:
            return lemma
        used[tail[arc]], is_known = lemma, False
        for index in range(lemmas.hint_ends[lemma], lemmas.hint_ends[lemma + 1]):
            hint = lemmas.hints[index]
            applies = lemmas.hops[hint] >= hops - 1 and lemmas.start[hint] <= start
            for at in range(lemmas.vertex_ends[hint], lemmas.vertex_ends[hint + 1]):
                applies &= used[lemmas.vertices[at]] == lemma
            if applies:
                theirs = low[lemmas.arc[hint]] + high[lemmas.arc[hint]]
                covered[theirs] = lemma
                is_known |= theirs == own and lemmas.hops[hint] >= hops
        for at in range(low[arc], low[arc] if is_known else high[arc]):
            if not (
                not alive[at]
                or used[before[at]] == lemma
                or (before[at] != source and (covered[state[at]] == lemma or dead[state[at]]))
                or facts.hops[at] > hops
                or facts.start[at] < start
            ):
                return lemma
        is_free = lemmas.vertex_ends[lemma] == lemmas.vertex_ends[lemma + 1]
        dead[own] |= is_free and hops >= count and start == 0
        if place[arc] >= 0 and not needs_others and tail[arc] != source:
            at = place[arc]
            alive[at] &= hops + 1 < facts.most_hops[at] or start > facts.least_start[at]
            facts.wanted[at] &= hops + 1 < facts.own_hops[at] or start > facts.own_start[at]
    for at in range(len(alive)):
        alive[at] &= before[at] == source or not dead[state[at]]
    return -1


def concluded(case: Case, lemmas: Lemmas, old: int) -> Case:
    """The case after the lemmas past the first `old`, which are known to hold."""
    claim, facts = case.claim, case.facts.take(case.back)
    low, high = compiled(walks.windows)(case.backward, claim.arcs.tail, -claim.arcs.depart)
    place, alive = np.full(len(low), -1), np.ones(len(case.back), np.bool_)
    place[facts.name] = np.arange(len(alive))
    named = _Named(claim.arcs, low, high, place)
    false = compiled(_first_false)(lemmas, old, named, facts, alive, claim.source, len(claim.bound))
    if false >= 0:
        raise Rejected(f"lemma {false:,} does not follow")
    places = place[case.facts.name]
    return case.knowing(wanted=facts.wanted[places]).keeping(alive[places])
