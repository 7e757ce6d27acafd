"""Lasting contacts on a grid of cells. Every real path is a path there, so a `no` is final."""

import numpy as np

from fpt.core.instance import Instance
from fpt.core.ordering import group_starts, ranges, sort_order
from fpt.core.types import Array
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.task import Task

_FIRST_GRID = 200_000  # Arcs, beside two for each contact.


def at_moments(spells: Instance, arcs: Array, moments: Array) -> Task:
    """An ordinary task with each of these arcs at its moment."""
    order = sort_order(spells.tail[arcs], moments)
    arcs, moments = arcs[order], moments[order]
    tail = spells.tail[arcs]
    first = group_starts(tail, spells.vertex_count)
    instance = spells._replace(
        first=first, tail=tail, head=spells.head[arcs], depart=moments, arrive=moments
    )
    return Task(instance, arcs)


def grid_size(spells: Instance, width: int) -> float:
    return float((spells.arrive // width - spells.depart // width + 1).sum(dtype=np.float64))


def first_width(spells: Instance) -> int:
    """About delta, unless that would make too many cells."""
    ticks = (spells.arrive - spells.depart).sum(dtype=np.float64)
    usual = int(np.sort(spells.max_wait)[spells.vertex_count // 2])
    longest = int((spells.arrive - spells.depart).max(initial=0))
    return max(min(usual, longest), int(ticks / _FIRST_GRID), 1)


def on_grid(spells: Instance, width: int) -> Task:
    """Each arc in each cell that it touches, with the waits rounded outwards."""
    first = spells.depart // width
    task = at_moments(spells, *ranges(first, spells.arrive // width - first + 1))
    stuck = spells.min_wait > spells.max_wait
    return task.changed(
        min_wait=np.where(stuck, 1, spells.min_wait // width),
        max_wait=np.where(stuck, 0, -(-spells.max_wait // width)),
    )


def surviving(spells: Spells, grid: Task, kept: Array, width: int) -> Spells:
    """The real contacts, each from the first to the last of its cells that were kept."""
    arcs, cells = grid.origins(kept), grid.instance.depart[kept]
    first = np.full(spells.instance.arc_count, cells.max(initial=0) + 1)
    last = np.full(spells.instance.arc_count, -1)
    np.minimum.at(first, arcs, cells)
    np.maximum.at(last, arcs, cells)
    return spells.clipped(first * width, last * width + (width - 1))
