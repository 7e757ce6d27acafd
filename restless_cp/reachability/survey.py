"""The work that all targets share: bounds from walks, and the sieve's evaluations."""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.types import Array
from restless_cp.paths.objectives import cost_of
from restless_cp.reachability.witnesses import Witnesses
from restless_cp.runtime.limits import Control

NEVER = np.iinfo(np.int64).max


class Survey(NamedTuple):
    """Per vertex, the least cost of a walk and of a known path; NEVER if there is none."""

    lower: Array
    upper: Array
    witnesses: Witnesses
    useful: Array  # Per arc, whether a path from the source might use it.
    by_any_walk: Array


def _cheapest(count: int, vertex: Array, cost: Array) -> Array:
    least = np.full(count, NEVER)
    np.minimum.at(least, vertex, cost)
    return least


def survey(argument: tuple[Instance, str], control: Control) -> Survey:
    from fpt.core.coverage import reached_by_any_walk, walks_from_source

    instance, objective = argument
    sweeps = [walks_from_source(instance, control.stop)]
    if objective in ("latest", "fastest"):
        sweeps.append(walks_from_source(instance, control.stop, latest_first=True))
    first = sweeps[0].tree
    arc, hops, departure, is_path = (
        np.concatenate(parts)
        for parts in zip(
            *((w.tree.arc, w.tree.hops, w.departure, w.is_path) for w in sweeps), strict=True
        )
    )
    later = [np.where(w.tree.parent < 0, -1, w.tree.parent + len(first.arc)) for w in sweeps[1:]]
    vertex, count = instance.head[arc], instance.vertex_count
    cost = cost_of(objective, hops.astype(np.int64), departure, instance.arrive[arc])

    lower = _cheapest(count, vertex, cost)
    lower[np.bincount(instance.head[first.arc], minlength=count) == 0] = NEVER
    upper = _cheapest(count, vertex[is_path], cost[is_path])
    best = np.flatnonzero(is_path & (cost == upper[vertex]))
    vertices, earliest = np.unique(vertex[best], return_index=True)
    witnesses = Witnesses(arc, np.concatenate([first.parent, *later]), vertices, best[earliest])
    useful = np.zeros(instance.arc_count, np.bool_)
    useful[first.arc] = True
    return Survey(lower, upper, witnesses, useful, reached_by_any_walk(instance, control.stop))


def sieve_all(argument: tuple[Instance, str, dict[int, float]], control: Control) -> float:
    """Beat the given cost of each vertex, with one evaluation per length for all of them.

    Reports `(vertex, arcs)` for each best path, and returns the bound on the error.
    """
    from fpt.sieve.detection import Sieve

    instance, objective, to_beat = argument
    sieve = Sieve(instance, control.stop, control.seed, control.threads)
    head, arrive = sieve.levels.head, instance.arrive[sieve.levels.origin]
    upper = np.full(instance.vertex_count, -NEVER)
    upper[list(to_beat)] = [min(cost, NEVER) for cost in to_beat.values()]
    best: dict[int, tuple[int, int]] = {}
    for length in range(1, sieve.most_hops + 1):
        cost = cost_of(objective, np.full(len(head), length), 0, arrive)
        ends = sieve.path_ends(np.flatnonzero(cost < upper[head]), length)
        # Arcs are in order of head and then of falling arrival, so each head's last is its best.
        for arc in ends[np.diff(head[ends], append=-1) != 0].tolist():
            upper[head[arc]], best[int(head[arc])] = cost[arc], (arc, length)
    for vertex, (arc, length) in best.items():
        control.report((vertex, sieve.path_ending_with(arc, length)))
    return sieve.error_bound
