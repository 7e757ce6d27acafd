"""Following the steps of a refutation. Nothing in a step is trusted, not even its form."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from restless_cp.checkers.paths import Array
from restless_cp.checkers.refutations import lasting
from restless_cp.checkers.refutations.cases import Case, first_case
from restless_cp.checkers.refutations.claims import FAR, Claim, Rejected
from restless_cp.checkers.refutations.lemmas import NO_LEMMAS, Lemmas, concluded
from restless_cp.results import Check

KINDS = (
    "narrow",
    "lemmas",
    "prices",
    "clashes",
    "ends",
    "split",
    "turn",
    "close",
    "grid",
    "moments",
)
_MAX_PRICE, _MAX_PASSES, _MAX_TRACKED, _MAX_DEPTH = 2**20, 1000, 1000, 10_000


class Step(NamedTuple):
    kind: str
    words: Array


class _Level(NamedTuple):
    case: Case
    lemmas: Lemmas = NO_LEMMAS
    opened_by: str = ""
    chosen: Array | None = None  # The arcs of the case above that this one is about.


def _within(values: Array, low: int | Array, high: int | Array, what: str) -> Array:
    if ((values < low) | (values > high)).any():
        raise Rejected(f"{what} is out of range")
    return values


def _split(words: Array, *sizes: int) -> list[Array]:
    """Parts of these sizes, and the rest."""
    if min(sizes) < 0 or sum(sizes) > len(words):
        raise Rejected("it is too short")
    return np.split(words, np.cumsum(sizes))


def _with_more(old: Lemmas, words: Array, claim: Claim) -> Lemmas:
    (count,), words = _split(words, 1)
    arc, hops, skipped, sizes, uses, words = _split(words, *[int(count)] * 5)
    _within(np.r_[sizes, uses], 0, len(words), "a count")
    vertices, back, _ = _split(words, int(sizes.sum()), int(uses.sum()))
    number = np.repeat(len(old.arc) + np.arange(count), uses)
    starts = np.r_[0, np.unique(claim.arcs.depart[claim.arcs.tail == claim.source]) + 1]
    new = Lemmas(
        _within(arc, 0, len(claim.arcs.tail) - 1, "an arc"),
        _within(hops, 0, FAR, "a hop limit"),
        np.where(
            skipped > 0, starts[_within(skipped, 0, len(starts) - 1, "a start")].clip(min=1), 0
        ),
        old.vertex_ends[-1] + sizes.cumsum(),
        old.hint_ends[-1] + uses.cumsum(),
        _within(vertices, 0, len(claim.bound) - 1, "a vertex"),
        number - _within(back, 1, number, "a hint"),
    )
    return Lemmas(*map(np.concatenate, zip(old, new, strict=True)))


class Checker:
    def __init__(self, claim: Claim) -> None:
        self._contacts = lasting.swept(claim) if claim.lasts else None
        self._grid: tuple[int, Array] | None = None
        self._levels = [] if claim.lasts else [_Level(first_case(claim))]

    @property
    def case(self) -> Case:
        if not self._levels:
            raise Rejected("lasting contacts need a grid or their moments first")
        return self._levels[-1].case

    @property
    def is_convinced(self) -> bool:
        if not self._levels:
            return not len(self.contacts().arcs.tail)
        return len(self._levels) == 1 and self.case.is_refuted

    def contacts(self) -> Claim:
        """What is left of the lasting contacts. This ends the use of a grid."""
        if self._contacts is None or len(self._levels) > 1:
            raise Rejected("this step is for lasting contacts, outside any case")
        if self._grid:
            self._contacts = lasting.swept(
                lasting.within_cells(self._contacts, self.case.arcs, *self._grid)
            )
        self._grid, self._levels = None, []
        return self._contacts

    def _use_grid(self, words: Array) -> None:
        (width,), cuts = _split(_within(words, 0, FAR, "a grid"), 1)
        if not len(cuts) or cuts[0] or (np.diff(cuts, append=width) <= 0).any():
            raise Rejected("the cuts do not ascend from 0 to below the width")
        self._levels = [_Level(first_case(lasting.on_grid(self.contacts(), int(width), cuts)))]
        self._grid = int(width), cuts

    def _open(self, kind: str, words: Array) -> None:
        case, chosen = self.case, self.case.among(words[kind == "split" :])
        if kind == "split":
            entering = case.arcs.head == _split(words, 1)[0]
            case, chosen = case.keeping(chosen | ~entering), chosen & entering
        else:
            case = case.ending_with(chosen) if kind == "ends" else case.turned()
        if len(self._levels) >= _MAX_DEPTH:
            raise Rejected("the cases are nested too deeply")
        self._levels.append(_Level(case, NO_LEMMAS, kind, chosen))

    def _close(self) -> Case:
        if len(self._levels) < 2 or not (self.case.is_refuted or self.case.narrowed().is_refuted):
            raise Rejected("there is no refuted case to close")
        _, _, kind, chosen = self._levels.pop()
        assert chosen is not None
        if kind == "ends":
            return self.case.without_ends(chosen)
        return self.case.keeping(~chosen & (kind == "split"))

    def _narrower(self, kind: str, words: Array) -> Case:
        case, count = self.case, len(self.case.claim.bound)
        if kind == "lemmas":
            old = self._levels[-1].lemmas
            self._levels[-1] = self._levels[-1]._replace(lemmas=_with_more(old, words, case.claim))
            return concluded(case, self._levels[-1].lemmas, len(old.arc))
        if kind == "prices":
            (toll,), vertices, prices, _ = _split(words, 1, *[len(words) // 2] * 2)
            each = np.zeros(count, np.int64)
            each[_within(vertices, 0, count - 1, "a vertex")] = prices
            _within(np.r_[toll, prices], 0, _MAX_PRICE, "a price")
            return case.priced(int(toll), each)
        if kind == "clashes":
            passes, tracked = _split(words[: _MAX_TRACKED + 1], 1)
            _within(passes, 0, _MAX_PASSES, "the number of passes")
            return case.without_clashes(int(passes[0]), _within(tracked, 0, count - 1, "a vertex"))
        return self._close() if kind == "close" else case.narrowed()

    def follow(self, step: Step) -> None:
        """Raises `Rejected`, or `TooMany`."""
        kind, words = step
        if kind == "grid":
            self._use_grid(words)
        elif kind == "moments":
            self._levels = [_Level(first_case(lasting.at_moments(self.contacts())))]
        elif kind in ("ends", "split", "turn"):
            self._open(kind, words)
        else:
            case = self._narrower(kind, words)
            self._levels[-1] = self._levels[-1]._replace(case=case)


def check_refutation(claim: Claim, steps: Iterable[Step]) -> Check:
    checker = Checker(claim)
    for number, step in enumerate(steps, 1):
        try:
            checker.follow(step)
        except Rejected as fault:
            return Check(False, "refutation", f"in step {number:,} ({step.kind}), {fault}")
        except lasting.TooMany:
            return Check(
                False, "refutation", f"step {number:,} needs over {lasting.MAX_ARCS:,} arcs"
            )
    if not checker.is_convinced:
        return Check(False, "refutation", "it ends before every path is ruled out")
    return Check()
