"""What is known about a minimisation. Deciding is the case where every solution costs 0."""

import math
from dataclasses import dataclass

from restless_cp.results import Status

INVALID_WITNESS = "invalid witness"


@dataclass
class Outcome:
    """The least cost lies in [lower, upper]. Both are infinite if there is no solution."""

    engine: str
    lower: float = -math.inf
    upper: float = math.inf
    witness: list[int] | None = None  # Arcs or members. It is checked, and it costs `upper`.
    reason: str | None = None
    error_bound: float = 0.0
    seconds: float = 0.0
    moments: list[int] | None = None  # When a path's hops depart.
    certified: bool = False

    @property
    def settled(self) -> bool:
        return self.lower >= self.upper

    @property
    def status(self) -> Status:
        if self.witness is not None:
            return Status.YES
        return Status.NO if self.lower == math.inf else Status.UNKNOWN

    def offer(
        self, witness: list[int], cost: int, engine: str, moments: list[int] | None = None
    ) -> None:
        if cost < self.upper:
            self.witness, self.upper, self.engine, self.moments = witness, cost, engine, moments
