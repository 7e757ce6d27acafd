"""Lasting contacts on a grid of cells. Every real path is a path there, so a `no` is final."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.ordering import group_starts, ranges, sort_order
from fpt.core.types import Array
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.task import Task

_FIRST_GRID = 200_000  # Arcs, beside a few for each contact.
_WORTH_EXACT_WAITS = 8  # So many times the cells.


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


def _common_step(spells: Instance) -> int:
    """What divides every wait that can matter; 0 if anything does."""
    waits = np.r_[spells.min_wait, spells.max_wait]
    return int(np.gcd.reduce(waits[waits <= spells.arrive.max(initial=0)]))


class Grid(NamedTuple):
    """Time in periods of one width, each cut into cells in the same way.

    If the width divides the waits, they are exact in cells, and only the contacts are rounded.
    A cut where a contact begins then ends its rounding.
    """

    width: int
    cuts: tuple[int, ...] = (0,)  # Where in a period each cell begins, in ascending order from 0.

    def cell(self, ticks: Array) -> Array:
        period, rest = np.divmod(ticks, self.width)
        return period * len(self.cuts) + np.searchsorted(self.cuts, rest, "right") - 1

    def first_tick(self, cells: Array) -> Array:
        period, rest = np.divmod(cells, len(self.cuts))
        return period * self.width + np.take(self.cuts, rest)

    def size(self, spells: Instance) -> float:
        return float(
            (self.cell(spells.arrive) - self.cell(spells.depart) + 1).sum(dtype=np.float64)
        )

    def task(self, spells: Instance) -> Task:
        """Each arc in each cell that it touches, with the waits rounded outwards."""
        first, stuck = self.cell(spells.depart), spells.min_wait > spells.max_wait
        task = at_moments(spells, *ranges(first, self.cell(spells.arrive) - first + 1))
        longest = np.minimum(spells.max_wait, spells.arrive.max(initial=0))
        return task.changed(
            min_wait=np.where(stuck, 1, spells.min_wait // self.width * len(self.cuts)),
            max_wait=np.where(stuck, 0, -(-longest // self.width) * len(self.cuts)),
        )

    def surviving(self, spells: Spells, task: Task, kept: Array) -> Spells:
        """The real contacts, each from the first to the last of its cells that were kept."""
        arcs, cells = task.origins(kept), task.instance.depart[kept]
        first = np.full(spells.instance.arc_count, cells.max(initial=0) + 1)
        last = np.full(spells.instance.arc_count, -1)
        np.minimum.at(first, arcs, cells)
        np.maximum.at(last, arcs, cells)
        return spells.clipped(self.first_tick(first), self.first_tick(last + 1) - 1)

    def finer(self, spells: Instance, beginnings: list[int]) -> "Grid":
        """Given the beginnings that kept a path of this grid from being real, likeliest first."""
        if (step := _common_step(spells)) % self.width:
            return Grid(max((self.width + 1) // 2, step if step < self.width else 1))
        new = dict.fromkeys(
            cut for tick in beginnings if (cut := tick % self.width) not in self.cuts
        )
        return Grid(self.width, tuple(sorted([*self.cuts, *islice(new, len(self.cuts) // 2 + 1)])))


def first_grid(spells: Instance) -> Grid:
    """Cells of about delta, unless those would be too many."""
    lengths, step = spells.arrive - spells.depart, _common_step(spells)
    usual = int(np.sort(spells.max_wait)[spells.vertex_count // 2])
    least = max(int(lengths.sum(dtype=np.float64) / (_FIRST_GRID + 2 * spells.arc_count)), 1)
    width = max(min(usual, int(lengths.max(initial=0))), least)
    return Grid(step if least <= step and width <= _WORTH_EXACT_WAITS * step else width)
