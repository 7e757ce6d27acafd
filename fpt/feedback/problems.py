"""The two feedback problems as arrays. Importing this module does not import Numba."""

from typing import NamedTuple

import numpy as np

from fpt.core.ordering import distinct_rows, run_starts, sort_order
from fpt.core.types import Array


class SubsetProblem(NamedTuple):
    u: Array
    v: Array
    terminal: Array  # This and `undeletable` have one truth value per vertex.
    undeletable: Array


class Kernel(NamedTuple):
    """A solution of `problem`, under these names and with `taken`, solves a larger one."""

    problem: SubsetProblem
    names: Array
    taken: list[int]


class TimedProblem(NamedTuple):
    """Link i joins the appearances `one[i]` and `other[i]`; `owner` is each one's vertex."""

    owner: Array
    one: Array
    other: Array


def appearances(
    tail: Array, head: Array, depart: Array, arrive: Array
) -> tuple[TimedProblem, Array]:
    """The problem that arcs pose, and each appearance's time.

    An arc joins its tail at its departure to its head at its arrival. Direction is ignored.
    """
    vertex, time = np.concatenate([tail, head]), np.concatenate([depart, arrive])
    order = sort_order(vertex, time)
    fresh = run_starts(vertex[order], time[order])
    number = np.empty(len(order), np.int32)
    number[order] = np.cumsum(fresh) - 1
    ends = number[: len(tail)], number[len(tail) :]
    one, other = distinct_rows([np.minimum(*ends), np.maximum(*ends)])
    return TimedProblem(vertex[order[fresh]], one, other), time[order[fresh]]
