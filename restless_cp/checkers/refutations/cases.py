"""What is left of a claim, and the steps that narrow it.

A counterexample is a path that would prove the claim wrong. A case holds every arc that one might
use, and it is refuted once no arc is left that one might end with.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from restless_cp.checkers.compiling import compiled
from restless_cp.checkers.paths import Array
from restless_cp.checkers.refutations import walks
from restless_cp.checkers.refutations.claims import FAR, Arcs, Claim, Rejected
from restless_cp.checkers.refutations.walks import UNREACHED, Side, side_of


class Facts(NamedTuple):
    """Per arc. A path's start is its first departure."""

    name: Array  # What the refutation calls it.
    wanted: Array  # Whether a counterexample may end with it,
    own_hops: Array  # which then has at most these hops,
    own_start: Array  # and starts no earlier than this.
    most_hops: Array  # The same two for the part up to here of any counterexample that uses it.
    least_start: Array
    hops: Array  # No walk that ends with it has fewer hops,
    start: Array  # or starts later.

    def take(self, chosen: Array) -> "Facts":
        return Facts(*(column.take(chosen) for column in self))


def _fresh_facts(name: Array, wanted: Array, own_hops: Array, own_start: Array) -> Facts:
    loosest = (np.full(len(name), value) for value in (FAR, 0, 1, FAR))
    return Facts(name, wanted, own_hops, own_start, *loosest)


@dataclass(frozen=True, eq=False)
class Case:
    claim: Claim  # Its arcs are those that have names, in the order of their names.
    arcs: Arcs
    facts: Facts
    back: Array  # The order of the arcs in the mirror image.

    @property
    def is_refuted(self) -> bool:
        return not self.facts.wanted.any()

    @cached_property
    def forward(self) -> Side:
        return side_of(self.claim, self.arcs)

    @cached_property
    def backward(self) -> Side:
        return side_of(self.claim, self.arcs.take(self.back).turned())

    def knowing(self, **facts: Array) -> "Case":
        return replace(self, facts=self.facts._replace(**facts))

    def keeping(self, alive: Array) -> "Case":
        if alive.all():
            return self
        kept, back = np.flatnonzero(alive), (alive.cumsum() - 1)[self.back[alive[self.back]]]
        return Case(self.claim, self.arcs.take(kept), self.facts.take(kept), back)

    def among(self, names: Array) -> Array:
        return np.isin(self.facts.name, names)

    def from_source(self, levels: Array, price: Array) -> Array:
        seeds = np.flatnonzero(self.arcs.tail == self.claim.source)
        usable = np.ones(len(levels), np.bool_)
        return walks.cheapest(self.forward, usable, seeds, levels[seeds], price)

    def from_ends(self, levels: Array, price: Array) -> Array:
        seeds, cost = np.flatnonzero(self.facts.wanted[self.back]), np.empty_like(levels)
        usable, levels = np.ones(len(levels), np.bool_), levels[self.back[seeds]]
        cost[self.back] = walks.cheapest(self.backward, usable, seeds, levels, price)
        return cost

    def _only_target(self) -> int | None:
        heads = self.arcs.head[self.facts.wanted]
        return int(heads[0]) if len(heads) and (heads == heads[0]).all() else None

    def _aimed(self) -> "Case":
        """A path visits its last vertex only at its end."""
        if (target := self._only_target()) is None:
            return self
        return self.keeping(
            self.facts.wanted | (self.arcs.tail != target) & (self.arcs.head != target)
        )

    def narrowed(self) -> "Case":
        """Without the arcs on no walk from the source to a wanted arc within its limits."""
        case, count = self._aimed(), len(self.claim.bound)
        facts, each, free = case.facts, np.ones(count, np.int64), np.zeros(count, np.int64)
        is_timed = facts.own_start.any()
        hops = case.from_source(np.ones_like(facts.hops), each)
        start = -case.from_source(-case.arcs.depart, free) if is_timed else facts.start
        wanted = facts.wanted & (hops <= facts.own_hops) & (start >= facts.own_start)
        case = case.knowing(wanted=wanted, hops=hops, start=start).keeping(hops < UNREACHED)
        facts = case.facts
        most = -case.from_ends(-facts.own_hops, each)
        least = case.from_ends(facts.own_start, free) if is_timed else facts.least_start
        case = case.knowing(most_hops=most, least_start=least)
        return case.keeping((facts.hops <= most) & (facts.start >= least))

    def priced(self, toll: int, each: Array) -> "Case":
        """A path pays for each vertex once, and a toll for each hop. Drop what it cannot afford."""
        tail, head, price = self.arcs.tail, self.arcs.head, each + toll
        most_hops = self.facts.own_hops[self.facts.wanted].max(initial=0)
        budget = each[np.bincount(head, minlength=len(each)) > 0].sum() + toll * most_hops
        before = self.from_source(price[head], price)
        after = self.from_ends(price[head] + price[tail], price) - price[head] - price[tail]
        return self.keeping(before <= budget - after)

    def without_clashes(self, passes: int, tracked: Array) -> "Case":
        """Drop each arc whose walks all need one of these vertices both before it and after it."""
        bits = np.zeros((len(self.claim.bound), len(tracked) // 64 + 1), np.uint64)
        word, bit = np.divmod(np.arange(len(tracked)), 64)
        np.bitwise_or.at(bits, (tracked, word), np.uint64(1) << bit.astype(np.uint64))
        case, known = self, bits[self.arcs.head]
        for is_back in [False, True] * passes:
            side, order = (case.backward, case.back) if is_back else (case.forward, slice(None))
            reached = case.facts.wanted if is_back else case.arcs.tail == self.claim.source
            arcs, seeds, ahead = side.arcs, reached[order].copy(), known[order]
            low, high = compiled(walks.windows)(side, arcs.head, arcs.arrive)
            by_time, alive = np.argsort(arcs.depart, kind="stable"), np.empty_like(seeds)
            known[order] = compiled(walks.unavoidable)(arcs, low, high, by_time, seeds, bits, ahead)
            alive[order] = seeds
            case, known = case.keeping(alive), known[alive]
        return case

    def turned(self) -> "Case":
        """The same case seen from its only target, with no limit on the start."""
        if (target := self._only_target()) is None:
            raise Rejected("time is turned round where there is not exactly one target")
        case = self._aimed()
        arcs, old = case.backward.arcs, case.facts.take(case.back)
        hops, wanted = (
            np.full_like(old.hops, old.own_hops[old.wanted].max()),
            arcs.head == self.claim.source,
        )
        facts = _fresh_facts(old.name, wanted, hops * wanted, np.zeros_like(hops))
        claim = self.claim._replace(arcs=self.claim.arcs.turned(), source=target)
        return Case(claim, arcs, facts, np.argsort(case.back))

    def ending_with(self, ends: Array) -> "Case":
        facts = self.facts
        return replace(self, facts=_fresh_facts(facts.name, ends, facts.own_hops, facts.own_start))

    def without_ends(self, ends: Array) -> "Case":
        """Given that no counterexample ends with one of these arcs."""
        facts = self.facts
        covered = (facts.own_hops >= facts.most_hops) & (facts.own_start <= facts.least_start)
        return self.knowing(wanted=facts.wanted & ~ends).keeping(~(ends & covered))


def first_case(claim: Claim) -> Case:
    """The arcs that are left after narrowing get their names, in their order."""
    count, (tail, *_) = len(claim.bound), claim.arcs
    seeds = np.flatnonzero((tail == claim.source) & claim.usable)
    hops = walks.cheapest(
        side_of(claim, claim.arcs),
        claim.usable,
        seeds,
        np.ones_like(seeds),
        np.ones(count, np.int64),
    )
    reached = np.flatnonzero(hops <= claim.max_hops)
    arcs, hops = claim.arcs.take(reached), hops[reached]
    bound, objective = claim.bound[arcs.head], claim.objective
    is_open = (bound > -FAR) & (arcs.arrive >= claim.arrive_from)
    is_open &= (arcs.arrive < bound) | (objective != "foremost")
    own_hops = np.minimum(bound - 1 if objective == "shortest" else FAR, claim.max_hops) * is_open
    own_start = (arcs.arrive * (objective == "fastest") + 1 - bound).clip(min=0)
    own_start *= is_open & (objective in ("latest", "fastest"))
    facts = _fresh_facts(reached, hops <= own_hops, own_hops, own_start)
    if not facts.wanted.any():
        arcs, facts = arcs.take(seeds[:0]), facts.take(seeds[:0])
    case = Case(claim, arcs, facts, arcs.turned().order()).narrowed()
    named = case.knowing(name=np.arange(len(case.back)))
    return replace(named, claim=claim._replace(arcs=case.arcs))
