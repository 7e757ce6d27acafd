"""The rounds of `search`, for one target or for all at once.

The source is the goal of every probe, so all the targets share what is learnt. After each step the
arcs that no longer matter are dropped, and each round has three times the effort of the last.
"""

from collections import deque
from collections.abc import Iterator
from itertools import chain, count, islice

import numpy as np

from fpt.core.costs import ANY, NEVER, Goal, Progress, cost_of
from fpt.core.instance import Instance, make_instance
from fpt.core.radix import radix_sort
from fpt.core.trees import trimmed
from fpt.core.types import Array, Stopped
from fpt.core.walks import is_path, prune, shortest_walk
from fpt.search.attempts import aimed_prober, attempt
from fpt.search.forest import ARC, PARENT, path_at
from fpt.search.negotiation import Negotiation
from fpt.search.probing import Prober
from fpt.search.proof import Proof
from fpt.search.splitting import Splitter
from fpt.search.two_way import two_way
from fpt.search.unavoidable import drop_clashes

_GROWTH = 3.0
_GLANCE_EACH, _GLANCE_PER_ARC = 1000, 5
_PROBE_WORK, _PATIENCE = 30, 12  # At effort 1.
QUICK_STEPS = 2
"""So many steps take time linear in the arcs."""

Steps = Iterator[None]


def _glance(prober: Prober) -> Steps:
    """Most targets fall to a short search from their own arcs."""
    return prober.probe(_GLANCE_EACH, True, _GLANCE_EACH + _GLANCE_PER_ARC * len(prober.arcs))


def _drop_clashes(prober: Prober) -> Steps:
    is_end = np.zeros_like(prober.alive)
    is_end[prober.arcs.origin[prober.demands.wanted]] = True
    prober.keep_only(drop_clashes(prober.arcs, is_end, prober.stop, prober.proof)[0])
    yield


def _attempt_each(prober: Prober, effort: float) -> Steps:
    """The earliest first, because a target that cannot be reached may be the way to later ones."""
    tried = np.zeros(prober.instance.vertex_count, np.bool_)
    while len(ends := (ends := prober.open_ends())[~tried[prober.arcs.forward.head[ends]]]):
        heads, has_news = prober.arcs.forward.head[ends], False
        tried[heads[0]] = True
        for _ in attempt(prober, ends[heads == heads[0]], effort):
            has_news = True
            yield
        if has_news and prober.narrow():
            yield from _glance(prober)
            prober.narrow()


def _plan(prober: Prober) -> Iterator[Steps]:
    yield _glance(prober)
    yield prober.probe(_PROBE_WORK)
    negotiation = Negotiation(prober)
    for turn in count():
        effort = _GROWTH ** min(turn, 25)
        yield _drop_clashes(prober)
        yield negotiation.run(int(_PATIENCE * effort))
        yield prober.probe(int(_PROBE_WORK * effort))
        yield _attempt_each(prober, effort)


def rounds(prober: Prober, most_steps: int | None = None) -> Steps:
    """Go on until no path of interest is left to find. It yields whenever there may be news."""
    plan = islice(_plan(prober), most_steps)
    while prober.narrow():
        yield
        if (step := next(plan, None)) is None:
            raise Stopped
        yield from step


def _bounds(prober: Prober) -> Array:
    instance, (hops, start, *_, wanted), forest = prober.arcs.forward, prober.demands, prober.forest
    least = cost_of(
        forest.objective, hops[wanted], -forest.starts[start[wanted]], instance.arrive[wanted]
    )
    lower = forest.to_beat.copy()
    np.minimum.at(lower, instance.head[wanted], least)
    return lower


def beat_all(
    instance: Instance, goal: Goal, to_beat: Array, stop: Array, most_steps: int | None = None
) -> Iterator[Progress]:
    """Find each vertex's best path, if that costs less than `to_beat`, and tell of the progress."""
    prober, told = Prober(two_way(instance), goal, to_beat.copy(), stop), to_beat.copy()
    for _ in chain(rounds(prober, most_steps), [None]):
        forest = prober.forest
        better = np.flatnonzero(forest.to_beat < told)
        told[better], nodes = (
            forest.to_beat[better],
            forest.nodes[: forest.size[0] * bool(len(better))],
        )
        paths = trimmed(nodes[:, ARC].copy(), nodes[:, PARENT].copy(), forest.best[better])
        yield Progress(*paths, told[better], _bounds(prober))


def find_path(instance: Instance, stop: Array, most_steps: int | None = None) -> list[int] | None:
    """The arcs of a restless path, or None if there is none.

    When waiting is unlimited, or forbidden and nothing takes time, a shortest walk is a path:
    cutting out a loop would leave a legal wait. The first sweep answers those cases.
    """
    if is_path(instance, walk := shortest_walk(instance, stop)):
        return walk or None
    core = prune(instance, stop)
    prober, target = aimed_prober(two_way(core.instance), stop), core.instance.target
    for _ in rounds(prober, most_steps):
        if prober.forest.best[target] >= 0:
            break
    return core.original(path_at(prober.forest, prober.forest.best[target]) or None)


def refute_all(
    instance: Instance, goal: Goal, to_beat: Array, stop: Array
) -> tuple[list[tuple[str, Array]], list[list[int]]]:
    """The steps that show that no path beats its bound; or else none, and some paths that do."""
    proof = Proof(np.arange(instance.arc_count))
    prober = Prober(two_way(instance), goal, to_beat.copy(), stop, proof)
    for _ in chain(rounds(prober), [None]):
        if len(ends := prober.forest.best[prober.forest.best >= 0]):
            return [], [path_at(prober.forest, node) for node in ends.tolist()]
    prober.proof.finish()
    return proof.steps, []


def load_kernels(stop: Array) -> None:
    """Compile or load every kernel, so that a later call's time is its own."""
    tail, head = np.array([0, 1, 1, 2, 3]), np.array([1, 2, 4, 3, 1])
    time = np.array([0, 1, 4, 2, 3])
    radix_sort(np.zeros(1, np.uint64), np.zeros(1, np.uint64), 0, 0)
    loop = make_instance(tail, head, time, time, max_wait=np.ones(5), source=0, target=4)
    find_path(loop, stop)
    deque(beat_all(loop, Goal(ANY), np.full(5, NEVER), stop), maxlen=0)
    prober = Prober(two_way(loop), Goal(ANY), np.full(5, NEVER), stop)
    prober.narrow()
    deque(chain(Negotiation(prober).run(1), _drop_clashes(prober)), maxlen=0)
    Splitter(two_way(loop), stop).decides(1)
