"""What the library gives back."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from restless_cp import display
from restless_cp.graph import Hop


class Status(StrEnum):
    YES = "yes"
    NO = "no"
    UNKNOWN = "unknown"


class Verdict(StrEnum):
    AGREED = "agreed"
    UNCONFIRMED = "unconfirmed"
    UNDECIDED = "undecided"
    DISAGREED = "disagreed"


@dataclass(frozen=True, repr=False)
class Result:
    """The answer to one path query.

    `value` is the path's hops, arrival, departure or duration under the objective, and `bound`
    is the best value not ruled out. `reason` says why the status is unknown or the path may not
    be optimal. `error_bound` limits the chance that a randomised `no` or `optimal` is wrong.
    """

    status: Status
    path: tuple[Hop, ...] | None
    optimal: bool
    engine: str
    seconds: float
    objective: str = "any"
    value: Any = None
    bound: Any = None
    reason: str | None = None
    error_bound: float = 0.0

    def __bool__(self) -> bool:
        raise TypeError("a result may be yes, no or unknown: compare its status")

    def __repr__(self) -> str:
        return display.path_result(self)


@dataclass(frozen=True, repr=False)
class FeedbackSet:
    """A checked feedback set, with a proven lower bound on the size of any.

    If none exists, the status is `no`, `members` is None, and `cycle` cannot be broken.
    `ratio` is the size over the lower bound.
    """

    status: Status
    members: frozenset[Any] | None
    lower_bound: int
    optimal: bool
    engine: str
    seconds: float
    ratio: float | None = None
    cycle: tuple[Any, ...] | None = None
    reason: str | None = None

    def __repr__(self) -> str:
        return display.feedback_set(self)


@dataclass(frozen=True, repr=False)
class Report:
    """What each engine said about one question. After a disagreement, `saved` reproduces it."""

    verdict: Verdict
    status: Status
    results: tuple[Any, ...]
    saved: Path | None = None

    def __repr__(self) -> str:
        return display.report(self)


@dataclass(frozen=True)
class Check:
    """A checker's decision: true if the witness is valid, or else the rule that it breaks."""

    valid: bool = True
    rule: str | None = None
    message: str = "valid"

    def __bool__(self) -> bool:
        return self.valid
