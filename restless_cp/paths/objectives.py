"""The objectives, as integer costs to minimise."""

from collections.abc import Sequence
from operator import sub
from typing import Any

import numpy as np

from fpt.core.costs import OBJECTIVES, cost_of
from fpt.core.types import Array
from restless_cp.errors import InputError, quoted
from restless_cp.network import Network
from restless_cp.time.clock import Clock

LEAST_DELTA = "smallest_delta"  # The longest wait. It has its own function, as it takes no delta.


def require_objective(objective: str) -> str:
    if objective not in OBJECTIVES:
        choices = ", ".join(OBJECTIVES)
        raise InputError(f"there is no objective {quoted(objective)}; choose from {choices}")
    return objective


def path_cost(objective: str, depart: Sequence[int], arrive: Sequence[int]) -> int:
    """From the ticks of each hop."""
    if objective == LEAST_DELTA:
        return max(map(sub, depart[1:], arrive), default=0)
    return cost_of(OBJECTIVES.index(objective), len(depart), depart[0], arrive[-1])


def possible_costs(objective: str, departures: Array, arrivals: Array, below: int) -> Sequence[int]:
    """In ascending order, the costs below `below` that a path might have."""
    if objective in ("foremost", "latest"):
        costs = arrivals if objective == "foremost" else -departures[::-1]
        return costs[: np.searchsorted(costs, below)].tolist()
    return range(objective == "shortest", below)


def value_of(objective: str, cost: int, clock: Clock) -> object:
    """A cost in the user's terms."""
    if objective in ("foremost", "latest"):
        return clock.time(abs(cost))
    if objective in ("fastest", LEAST_DELTA):
        return clock.duration(cost)
    return cost if objective == "shortest" else None


def cost_of_hops(network: Network, objective: str, path: Sequence[Sequence[Any]]) -> int:
    """For a path in the user's terms, which has been checked."""
    depart, arrive = ([int(network.position(hop[end])) for hop in path] for end in (2, 3))
    return path_cost(objective, depart, arrive) if path else 0
