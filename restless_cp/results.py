"""What the library gives back, and how it prints."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import starmap, zip_longest
from pathlib import Path
from typing import Any

from restless_cp.display import SHOWN_IN_REPL, counted, hops, in_order, listed, table
from restless_cp.errors import printable
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.network import Hop, Network
from restless_cp.page.paths import hops_sheet, trust_remarks
from restless_cp.page.shown import Shown
from restless_cp.page.story import Chain, Story

_ASKED = "_asked"
NOT_STARTED = "the engine was not started"

_VALUE_NAMES = {
    "shortest": "hops",
    "foremost": "arrival",
    "latest": "departure",
    "fastest": "duration",
    "smallest_delta": "longest wait",
}
_VERDICTS = {
    "agreed": "both families decided alike",
    "unconfirmed": "only one family decided",
    "undecided": "neither family decided",
    "disagreed": "the engines contradict each other",
}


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
class Result(Shown):
    """The answer to one path query.

    `value` is the path's hops, arrival, departure or duration under the objective, and `bound`
    is the best value not ruled out. `reason` says why the status is unknown or the path may not
    be optimal. `error_bound` limits the chance that a randomised `no` or `optimal` is wrong.
    `certified` says that checkers have confirmed all of it.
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
    certified: bool = False

    def __bool__(self) -> bool:
        raise TypeError("a result may be yes, no or unknown: compare its status")

    def __repr__(self) -> str:
        return result_text(self)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out the graph, so its page shows the path alone."""
        return {name: value for name, value in vars(self).items() if name != _ASKED}

    def _story(self, most: int) -> Story:
        network, stated, has_walk = vars(self).get(_ASKED, (None, {}, None))
        path = self.path or ()
        if network is None and path:
            network = network_of(TemporalGraph(path, directed=True))
        ends = (
            (path[0].source, path[-1].target)
            if path
            else (stated.get("source", "the source"), stated.get("target", "the target"))
        )
        length = counted(len(path), "hop")
        findings = {
            Status.YES: f"{ends[0]} could have reached {ends[1]}, by a chain of {length}.",
            Status.NO: f"{ends[0]} cannot have reached {ends[1]}: no chain fits these assumptions.",
            Status.UNKNOWN: f"It is not known whether {ends[0]} could have reached {ends[1]}.",
        }
        story = Story(f"From {ends[0]} to {ends[1]}", findings[self.status], network, stated)
        if self.value is not None:
            story.finding += f" Its {_VALUE_NAMES[self.objective]}: {self.value}" + (
                ", the best possible." if self.optimal else "."
            )
        if path or "source" in stated:
            story.tags = {ends[0]: "source", ends[1]: "target"}
        story.chains, story.sheets = (
            [Chain(story.title, path)] * bool(path),
            [hops_sheet(path, most)],
        )
        story.undecided = f"Left open: {self.reason}." if self.reason else story.undecided
        if self.status is Status.NO and has_walk and has_walk():
            story.remarks.append(
                f"A tool that follows walks would have blamed {ends[0]}, but each of those walks "
                "passes somebody twice."
            )
        story.remarks += trust_remarks(
            self.certified and (self.objective != "any" or not path), "the answer"
        )
        return story


def as_asked(
    result: Result, network: Network, stated: Mapping[str, Any], has_walk: Callable[[], bool]
) -> Result:
    """Let a result know its graph and query, for its page. They are not among its fields."""
    vars(result)[_ASKED] = network, stated, has_walk
    return result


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
        return feedback_text(self)


@dataclass(frozen=True, repr=False)
class Report:
    """What each engine said about one question. After a disagreement, `saved` reproduces it."""

    verdict: Verdict
    status: Status
    results: tuple[Any, ...]
    saved: Path | None = None
    families: tuple[str, ...] = ()  # That of each result's engine.
    certified: bool = False
    reason: str | None = None  # Why certifying failed.

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first release pickled no families, and it had these two encoders.
        engines = (result.engine for result in state["results"])
        known = tuple("encoders" if name in ("sat", "cpsat") else "fpt" for name in engines)
        vars(self).update({"families": known} | state)

    def __repr__(self) -> str:
        return report_text(self)


@dataclass(frozen=True)
class Check:
    """A checker's decision: true if the witness is valid, or else the rule that it breaks."""

    valid: bool = True
    rule: str | None = None
    message: str = "valid"

    def __bool__(self) -> bool:
        return self.valid


@dataclass(frozen=True)
class BatchAnswer:
    """The result of row `row`, counted from 1, or the error that it has in place of one."""

    row: int
    query: dict[str, Any]
    result: Result | None = None
    error: str | None = None


def _path_summary(result: Result) -> str:
    if result.status == "unknown":
        return printable(result.reason)
    chance = f" (error probability below {result.error_bound:.0e})" if result.error_bound else ""
    chance += ", certified" * result.certified + (
        f" ({printable(result.reason)})" if result.reason else ""
    )
    if result.status == "no":
        return "no restless path exists" + chance
    text = f"a checked path of {counted(len(result.path or ()), 'hop')}"
    if result.objective == "any":
        return text
    text += f"; {result.objective}: {_VALUE_NAMES[result.objective]} {result.value}, "
    if result.optimal:
        return text + "optimal" + chance
    return text + f"not proven optimal, bound {result.bound} ({printable(result.reason)})"


def _feedback_summary(found: FeedbackSet) -> str:
    if found.status == "no":
        return f"infeasible: nothing on this cycle may be deleted: {listed(found.cycle or ())}"
    if found.members is None:
        return printable(found.reason)
    text = f"a checked set of {len(found.members):,}, "
    if found.optimal:
        return text + "optimal"
    text += f"lower bound {found.lower_bound:,}"
    text += f", ratio {found.ratio:.2f}" if found.ratio else ""
    return text + (f" ({printable(found.reason)})" if found.reason else "")


def _headline(result: Result | FeedbackSet, summary: str) -> str:
    return f"{result.status}: {summary} [{result.engine}, {result.seconds:.3f} s]"


def result_text(result: Result, most: int | None = SHOWN_IN_REPL) -> str:
    headline = _headline(result, _path_summary(result))
    return f"{headline}\n{hops(result.path, most)}" if result.path else headline


def feedback_text(found: FeedbackSet, most: int | None = SHOWN_IN_REPL) -> str:
    lines = [_headline(found, _feedback_summary(found))]
    members = in_order(found.members or ())
    for member in members[:most]:
        lines.append("  ".join(map(printable, member if isinstance(member, tuple) else [member])))
    if most is not None and len(members) > most:
        lines.append(f"... {len(members) - most:,} more")
    return "\n".join(lines)


def _report_row(result: Any, family: str) -> tuple[object, ...]:
    if isinstance(result, Result | FeedbackSet):
        answer = str(result.status)
        detail = _path_summary(result) if isinstance(result, Result) else _feedback_summary(result)
    else:
        answer = "unknown" if result.undecided else f"{len(result.reached):,} reached"
        detail = printable(result.reason or "every path is checked")
    if NOT_STARTED in (result.reason or ""):
        return result.engine, family, "not started", "", ""
    return result.engine, family, answer, f"{result.seconds:.3f}", detail


def report_text(report: Report, most: int | None = SHOWN_IN_REPL) -> str:
    rows = starmap(_report_row, zip_longest(report.results, report.families))
    parts = [table(["engine", "family", "answer", "seconds", "detail"], rows)]
    if found := [result for result in report.results if getattr(result, "path", None)]:
        parts.append(hops(max(found, key=lambda result: result.optimal).path, most))
    verdict = f"verdict: {report.verdict} ({_VERDICTS[report.verdict]}); answer: {report.status}"
    verdict += ", certified" * report.certified
    if report.reason:
        verdict += f"\n{printable(report.reason)}"
    if report.saved:
        verdict += f"\nto reproduce: restless portfolio {printable(report.saved)}"
    return "\n\n".join([*parts, verdict])
