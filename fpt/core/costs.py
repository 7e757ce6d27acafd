"""The objectives as integer costs to minimise. Importing this module does not import Numba."""

from typing import NamedTuple, TypeVar

from fpt.core.types import Array

Cost = TypeVar("Cost", int, Array)

OBJECTIVES = ("any", "shortest", "foremost", "latest", "fastest")
ANY, SHORTEST, FOREMOST, LATEST, FASTEST = range(len(OBJECTIVES))

NEVER = 2**63 - 1
"""The cost of having no path."""


def cost_of(objective: int, hops: Cost | int, depart: Cost | int, arrive: Cost) -> Cost:
    """The cost of a path with these hops, first departure and last arrival; or of many."""
    return (
        hops * (objective == SHORTEST)
        + arrive * (objective in (FOREMOST, FASTEST))
        - depart * (objective in (LATEST, FASTEST))
    )


class Goal(NamedTuple):
    """Which paths count when every vertex is a target. One that arrives too early may go on."""

    objective: int
    arrive_from: int = 0


class Progress(NamedTuple):
    """New paths from the source as a forest, and perhaps new bounds."""

    arc: Array
    parent: Array  # An earlier node, or -1.
    ends: Array  # The last node of each path.
    costs: Array
    lower: (
        Array | None
    )  # Per vertex: any path that costs less than the cost to beat costs this much.
    moments: Array | None = None  # If contacts last, when each node crosses its own.
