"""The `search` engine: walks first, then a learning search from both ends.

What makes hard queries hard is a few places that walks cross and paths cannot. Searching from
the source meets each of them under countless prefixes. So every round first probes each arc
on its own, latest first, and deletes those from which no path reaches the target at all.
"""

from itertools import count

import numpy as np

from fpt.core.instance import Derived, Instance, make_instance, restrict, reverse
from fpt.core.jit import as_int, kernel, raise_if_stopped, stopped
from fpt.core.ordering import sort_order
from fpt.core.radix import radix_sort
from fpt.core.types import UNLIMITED, Array
from fpt.core.walks import Core, prune, sweep
from fpt.search import backtrack
from fpt.search.backtrack import (
    FOUND,
    FULL,
    PATH_LENGTH,
    PAUSED,
    REFUTED,
    WORK,
    Memory,
    Space,
    descend,
)

_FIRST_PROBE_WORK = 100
_UNDECIDED_RANK = 2**20


@kernel
def _probe(
    space: Space,
    memory: Memory,
    arcs: Array,
    hops_before: Array,
    max_hops: int,
    work_each: int,
    stop: Array,
) -> Array:
    """Which arcs may still start a path to the target. Those that do are ranked by its length."""
    viable = np.ones(len(arcs), np.bool_)
    for arc in arcs:
        if stopped(stop):
            break
        hops = max_hops - hops_before[arc] if max_hops < UNLIMITED else max_hops
        limit = memory.counters[WORK] + work_each
        outcome = descend(space, memory, as_int(arc), hops, limit, stop)
        if outcome == FOUND:
            space.rank[arc] = memory.counters[PATH_LENGTH]
        elif outcome == REFUTED:
            viable[arc] = False
        else:
            space.rank[arc] += _UNDECIDED_RANK
    return viable


@kernel
def _try_first_hops(
    space: Space, memory: Memory, arcs: Array, viable: Array, max_hops: int, work: int, stop: Array
) -> int:
    """Search from each of these arcs in turn, and strike out those that are refuted."""
    limit = memory.counters[WORK] + work
    for arc in arcs:
        if viable[arc]:
            outcome = descend(space, memory, as_int(arc), max_hops, limit, stop)
            if outcome != REFUTED:
                return outcome
            viable[arc] = False
    return REFUTED


def _probe_all(core: Core, space: Space, memory: Memory, work_each: int, stop: Array) -> Array:
    instance, before = core.instance, core.hops_from_source - 1
    order = sort_order(instance.depart.max() - instance.depart, core.hops_to_target)
    return _probe(space, memory, order, before, instance.max_hops, work_each, stop)


def _first_hop_work(arcs: int, probing: int, probe_work: int) -> int:
    return 1000 + 2 * arcs + probing // 2 + 16 * probe_work


def _round(core: Core, probe_work: int, stop: Array) -> tuple[list[int] | None, Array]:
    """Search one way. Gives a path if it finds one, and the arcs that were not ruled out."""
    instance = core.instance
    space = backtrack.make_space(instance, core.hops_to_target)
    memory = backtrack.make_memory(space, instance.vertex_count)
    viable = np.ones(instance.arc_count, np.bool_)
    if probe_work:
        viable = _probe_all(core, space, memory, probe_work, stop)
    starts = np.arange(instance.first[instance.source], instance.first[instance.source + 1])
    starts = starts[np.argsort(space.rank[starts], kind="stable")]
    work = _first_hop_work(instance.arc_count, int(memory.counters[WORK]), probe_work)
    outcome = _try_first_hops(space, memory, starts, viable, instance.max_hops, work, stop)
    raise_if_stopped(stop)
    if outcome == FOUND:
        return memory.path[: memory.counters[PATH_LENGTH]].tolist(), viable
    if outcome == FULL:
        raise MemoryError("the search stack is full")
    return None, viable & ~memory.dead[space.state] & (outcome == PAUSED)


def find_path(instance: Instance, stop: Array) -> list[int] | None:
    """The arcs of a restless path, or None if there is none.

    When waiting is unlimited, or forbidden and nothing takes time, a shortest walk is a path:
    cutting out a loop would leave a legal wait. The first sweep answers those cases.
    """
    tree = sweep(instance, stop, until_target=True)
    if not len(tree.arc) or instance.head[tree.arc[-1]] != instance.target:
        return None
    walk = tree.walk_to(len(tree.arc) - 1)
    if len(set(instance.head[walk].tolist())) == len(walk):
        return walk
    del tree

    core = prune(instance, stop)
    for turn in count():
        if not core.instance.arc_count:
            break
        probe_work = 0 if turn < 2 else int(_FIRST_PROBE_WORK * 1.7 ** min(turn - 2, 50))
        path, viable = _round(core, probe_work, stop)
        if path is not None:
            return core.original(path[::-1] if turn % 2 else path)
        rest = Derived(core.instance, core.origin).then(
            restrict(core.instance, np.flatnonzero(viable))
        )
        rest = rest.then(reverse(rest.instance))
        core = prune(rest.instance, stop)
        core = core._replace(origin=rest.origin[core.origin])
    return None


def load_kernels(stop: Array) -> None:
    """Compile or load everything that `find_path` needs, so that a later call's time is its own."""
    tail, head = np.array([0, 1, 1, 2, 3]), np.array([1, 2, 4, 3, 1])
    time = np.array([0, 1, 4, 2, 3])
    loop = make_instance(tail, head, time, time, max_wait=np.ones(5), source=0, target=4)
    radix_sort(np.zeros(1, np.uint64), np.zeros(1, np.uint64), 0, 0)
    _round(prune(loop, stop), _FIRST_PROBE_WORK, stop)
