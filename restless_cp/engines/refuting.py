"""`search` refutes what the checker's own sweeps leave open, and the checker follows it."""

from typing import NamedTuple

import numpy as np

from fpt.core.costs import NEVER, OBJECTIVES, Goal
from fpt.core.instance import Instance, make_instance
from fpt.core.types import Array, Stopped
from restless_cp.checkers.refutations import lasting
from restless_cp.checkers.refutations.checker import Checker, Step
from restless_cp.checkers.refutations.claims import FAR, Claim, Rejected
from restless_cp.engines.lasting.grid import Grid, first_grid
from restless_cp.engines.lasting.timing import beginnings_to_blame
from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.runtime.limits import Control, Halt

_FEW_MOMENTS, _WORTH_BEING_EXACT = 20_000, 1.5  # So many times the size of the grid.
_NO_WORDS = np.empty(0, np.int64)


def _instance(claim: Claim) -> Instance:
    return make_instance(
        *claim.arcs,
        max_wait=claim.longest,
        min_wait=claim.shortest,
        source=claim.source,
        max_hops=claim.max_hops,
    )


class _Writer(NamedTuple):
    checker: Checker
    steps: list[Step]
    stop: Array

    def take(self, step: Step) -> None:
        if self.stop[0]:
            raise Stopped
        self.checker.follow(step)
        self.steps.append(step)

    def search(self) -> list[list[int]]:
        """Refute the open case, or give some of its counterexamples."""
        if self.checker.is_convinced:
            return []
        from fpt.search.rounds import refute_all

        claim = self.checker.case.claim
        to_beat = np.where(abs(claim.bound) < FAR, claim.bound, np.sign(claim.bound) * NEVER)
        goal = Goal(OBJECTIVES.index(claim.objective), claim.arrive_from)
        steps, paths = refute_all(_instance(claim), goal, to_beat, self.stop)
        for kind, words in steps:
            if not self.checker.is_convinced:
                self.take(Step(kind, words))
        return paths


def _blamed(contacts: Claim, on_grid: Claim, grid: Grid, paths: list[list[int]]) -> list[int]:
    """Ticks at which a cut may tell these paths of a grid from real ones, likeliest first."""
    spells, (tail, head, cell, _) = _instance(contacts), on_grid.arcs
    low, high = grid.cell(spells.depart), grid.cell(spells.arrive)

    def contact(arc: int) -> int:
        own = slice(*spells.first[tail[arc] : tail[arc] + 2])
        fits = (spells.head[own] == head[arc]) & (low[own] <= cell[arc]) & (cell[arc] <= high[own])
        return own.start + int(fits.argmax())

    lists = []
    for path in paths[:100]:
        bound = int(contacts.bound[head[path[-1]]])
        edge = {"foremost": bound, "latest": 1 - bound}.get(contacts.objective, 0) * (bound < FAR)
        blamed = beginnings_to_blame(spells, list(map(contact, path)))
        lists.append([*blamed[: -len(path)], edge, *blamed[-len(path) :], contacts.arrive_from])
    return [tick for _, tick in sorted((i, t) for each in lists for i, t in enumerate(each))]


def _on_lasting(writer: _Writer) -> list[list[int]]:
    """Finer grids, for as long as they are smaller than the exact moments. Those are final."""
    checker, patience = writer.checker, _WORTH_BEING_EXACT
    grid: Grid | None = first_grid(_instance(checker.contacts()))
    while not checker.is_convinced:
        spells = _instance(contacts := checker.contacts())
        size = grid.size(spells) if grid else np.inf
        try:
            lasting.at_moments(contacts, int(min(patience * size + _FEW_MOMENTS, lasting.MAX_ARCS)))
        except lasting.TooMany:
            if not grid or size > lasting.MAX_ARCS:
                raise MemoryError(
                    "the lasting contacts have too many moments that matter"
                ) from None
        else:
            writer.take(Step("moments", _NO_WORDS))
            return writer.search()
        writer.take(Step("grid", np.array([grid.width, *grid.cuts])))
        if not (paths := writer.search()):
            break
        finer = grid.finer(spells, _blamed(contacts, checker.case.claim, grid, paths))
        grid, patience = None if finer == grid else finer, 1.3 * patience
    return []


def refute(claim: Claim, control: Control) -> list[Step]:
    """The steps that convinced the checker. Raises `Halt`."""
    writer = _Writer(Checker(claim), [], control.stop)
    if writer.checker.is_convinced:
        return []
    try:
        if _on_lasting(writer) if claim.lasts else writer.search():
            raise Halt(f"{INVALID_WITNESS}: search has found a path that the answer rules out")
        if not writer.checker.is_convinced:
            raise Rejected("it ends before every path is ruled out")
    except Rejected as fault:
        raise Halt(f"{INVALID_WITNESS}: in the refutation from search, {fault}") from None
    return writer.steps
