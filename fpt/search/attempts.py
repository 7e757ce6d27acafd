"""One target on its own, for when what all the targets share has not settled it."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from fpt.core.costs import ANY, NEVER, Goal
from fpt.core.types import Array
from fpt.search.forest import path_at
from fpt.search.probing import Prober
from fpt.search.proof import NO_PROOF, Proof
from fpt.search.splitting import Splitter
from fpt.search.two_way import TwoWay

# Work per arc at effort 1.
_SPLITTING, _PROBING = 1200, 10
_WORTH_TURNING_ROUND = 9

Verdict = tuple[bool, list[int] | None]
"""Whether it is decided, and the origins of a path's arcs if there is one."""


def aimed_prober(arcs: TwoWay, stop: Array, proof: Proof = NO_PROOF) -> Prober:
    """For which any path to the instance's target is of interest, and no other."""
    to_beat = np.full(arcs.forward.vertex_count, -NEVER)
    to_beat[arcs.forward.target] = NEVER
    return Prober(arcs, Goal(ANY), to_beat, stop, proof)


def _from_its_own_end(arcs: TwoWay, work_each: int, stop: Array, proof: Proof) -> Verdict:
    """Probe towards the target. Some instances are far easier in that direction of time."""
    mirror = arcs.turned
    proof.add("turn")
    prober, work = aimed_prober(mirror, stop, proof), work_each * len(arcs) // 4
    for probes in (prober.probe(work_each), prober.probe(work, True, work)):
        if prober.narrow():
            deque(probes, maxlen=0)
    if path := path_at(prober.forest, prober.forest.best[mirror.forward.target]):
        return True, mirror.origin[path[::-1]].tolist()
    if prober.narrow():
        return False, None
    prober.proof.finish()
    proof.add("close")
    return True, None


def _decide(arcs: TwoWay, effort: float, stop: Array, proof: Proof) -> Verdict:
    proof.add("narrow")
    if not len(arcs := arcs.pruned(stop)):
        return True, None
    splitter = Splitter(arcs, stop, draft := proof.draft())
    if splitter.decides(int(_SPLITTING * effort * len(arcs))):
        proof.steps.extend(draft.steps)
        return True, splitter.path
    if effort < _WORTH_TURNING_ROUND:
        return False, None
    return _from_its_own_end(arcs, int(_PROBING * effort), stop, proof)


def attempt(prober: Prober, ends: Array, effort: float) -> Iterator[None]:
    """Settle these wanted arcs into one target, as far as the effort goes."""
    arcs, head, tail = prober.arcs, prober.arcs.forward.head, prober.arcs.forward.tail
    target = int(head[ends[0]])
    while len(ends := prober.still_open(ends)):
        limits = prober.limits(ends)
        # The limit on the start depends on the arrival only for `fastest`.
        hops, start, alike = int(limits[0][0]), int(limits[1][0]), limits[1] == limits[1][0]
        usable = (head != target) & (tail != target) & (prober.demands.start <= start)
        usable[ends[alike]] = True
        case = arcs.keeping(usable & prober.alive[arcs.origin]).aimed(target, hops)
        decided, path = _decide(case, effort, prober.stop, draft := prober.proof.draft())
        if not decided:
            return
        if path:
            prober.adopt(np.array(path))
        else:
            prober.proof.add("ends", arcs=arcs.origin[ends[alike]])
            prober.proof.steps.extend(draft.steps)
            prober.proof.add("close")
            prober.refute(ends[alike], hops, start)
            ends = ends[~alike]
        yield
