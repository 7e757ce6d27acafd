"""Many path queries under one time limit, and what may be said of them together."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fpt.core.types import Array
from restless_cp.engines.auto import decider
from restless_cp.engines.certifying import certify
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.table import stays_in_process
from restless_cp.graph import TemporalGraph
from restless_cp.keywords import SolvingKeywords, filled
from restless_cp.page.story import kept_keywords
from restless_cp.paths.entries import with_saved
from restless_cp.paths.solve import PathQuestion
from restless_cp.runtime.limits import OUT_OF_TIME, Halt, limits_of


class OutOfPatience(Exception):
    """One query has used up the seconds that it was worth."""


class Inquiry:
    def __init__(self, keywords: Mapping[str, object]) -> None:
        solving, self._started = filled(SolvingKeywords, keywords), time.monotonic()
        self.limits, self.engine, self._certifies = (
            limits_of(keywords),
            solving["engine"],
            solving["certify"],
        )
        self.reason: str | None = None
        self._error_bound, self._may_hurry = 0.0, stays_in_process(solving)
        decider(self.engine)

    @contextmanager
    def until_halted(self) -> Iterator[None]:
        try:
            yield
        except Halt as halt:
            self.reason = str(halt)

    def settled(self, outcome: Outcome) -> Outcome:
        """Raises `Halt` if it is not."""
        self._error_bound += outcome.error_bound
        if not outcome.settled:
            raise Halt(outcome.reason or OUT_OF_TIME)
        return outcome

    def solve(self, question: PathQuestion, seconds: float = math.inf) -> Outcome:
        """A worker that is cut off has to start again, so its queries are never hurried."""
        limits = self.limits.at_most(seconds) if self._may_hurry else self.limits
        outcome = question.solve(self.engine, limits)
        if outcome.reason == OUT_OF_TIME and limits.deadline < self.limits.deadline:
            raise OutOfPatience
        return self.settled(outcome)

    def certify(self, question: PathQuestion, allowed: Array | None = None) -> None:
        """If that was asked for: that there is no path, or none on these arcs. Raises `Halt`."""
        if self._certifies and question.query.source != question.query.target:
            assertion = question.assertion(math.inf)._replace(allowed=allowed)
            certificate = certify(assertion, self.engine, 0, self.limits)
            if certificate.is_fault:
                raise Halt(with_saved(certificate.reason, question.entry()))
            self.reason = self.reason or certificate.reason

    def summary(self, graph: TemporalGraph, stated: Mapping[str, Any]) -> dict[str, Any]:
        """The fields that every result has."""
        certified = self._certifies and self.reason is None
        return {
            "reason": self.reason,
            "certified": certified,
            "error_bound": self._error_bound * (not certified),
            "seconds": time.monotonic() - self._started,
            "asked": (graph, kept_keywords(stated)),
        }
