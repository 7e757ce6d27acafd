"""What the two solvers see of a feedback problem, and the loop that they share."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple, Protocol

Report = Callable[[list[int] | None, float], None]
"""Hears of a valid set, if there is a new one, and of a proven lower bound."""


class Cut(NamedTuple):
    """At least `least` of these variables are true. `~v` stands for "v is false"."""

    literals: frozenset[int]
    least: int = 1


class Covering(Protocol):
    """Variable i deletes `items[i]`, at cost 1. Any further variables are free."""

    items: list[int]
    variable_count: int

    def first_cuts(self) -> Iterable[Cut]: ...

    def inequalities(self) -> Iterable[tuple[dict[int, int], int]]:
        """Weighted sums with their lower bounds: redundant, but of help to an LP."""

    def forest_edges(self) -> Iterable[tuple[int, int, list[int]]]:
        """Edges of which those that stay form a forest, each with the variables that remove it."""

    def variable_of(self, vertex: int, /) -> int | None:
        """The one that removes a vertex of those edges, if there is one."""

    def more_cuts(self) -> Iterable[Cut]:
        """Worth their cost only to a solver for which each round is dear."""

    def separate(self, true: Collection[int]) -> tuple[set[Cut], list[int]]:
        """Cuts that these true variables violate, and the variables of a valid set near them."""


class Progress:
    """The bounds on one covering. `enough` is a lower bound that would end the work."""

    def __init__(self, covering: Covering, enough: float, changed: Callable[[], None]) -> None:
        self.covering, self.enough, self._changed = covering, enough, changed
        self.lower = 0
        self.fresh_cuts, self.best = covering.separate(())

    @property
    def ceiling(self) -> int:
        """Only sets smaller than this are of interest."""
        return int(min(len(self.best), self.enough))

    @property
    def finished(self) -> bool:
        return self.lower >= self.ceiling

    def examine(self, true: Collection[int]) -> None:
        """Learn from a solver's solution, which may miss some cycles."""
        cuts, repaired = self.covering.separate(true)
        self.fresh_cuts |= cuts
        if len(repaired) < len(self.best):
            self.best = repaired
            self._changed()

    def prove(self, lower: int) -> None:
        if min(lower, self.ceiling) > self.lower:
            self.lower = min(lower, self.ceiling)
            self._changed()

    def take_cuts(self) -> list[Cut]:
        cuts, self.fresh_cuts = self.fresh_cuts, set()
        return sorted(cuts, key=lambda cut: (len(cut.literals), sorted(cut.literals)))


def solve_parts(
    forced: list[int],
    parts: Sequence[Covering],
    minimise: Callable[[Progress], None],
    report: Report,
    known: float = math.inf,
) -> tuple[list[int], int]:
    """Solve independent parts, small ones first. Gives a valid set and a lower bound.

    The two are equal in size unless the bound has reached `known`, the size of another set.
    """
    progress: list[Progress] = []

    def bounds() -> tuple[list[int], int]:
        members = [part.covering.items[index] for part in progress for index in part.best]
        return forced + members, len(forced) + sum(part.lower for part in progress)

    for covering in sorted(parts, key=lambda part: len(part.items)):
        progress.append(Progress(covering, math.inf, lambda: report(*bounds())))
    report(*bounds())
    for part in progress:
        part.enough = known - bounds()[1]
        if not part.finished:
            minimise(part)
    return bounds()
