"""What the portfolio has to know about each kind of question and its answers."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from restless_cp.checkers.refutations.claims import FAR
from restless_cp.engines.certifying import Certificate
from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.table import family_of
from restless_cp.feedback.questions import FeedbackQuestion
from restless_cp.graph import TemporalGraph
from restless_cp.paths.solve import PathQuestion
from restless_cp.reachability.explorer import Findings
from restless_cp.reachability.lasting import make_explorer
from restless_cp.reachability.questions import ReachQuestion
from restless_cp.reachability.results import Reach
from restless_cp.reachability.unaided import explore_unaided
from restless_cp.results import Status
from restless_cp.runtime.limits import Limits
from restless_cp.saving.manifest import make_question
from restless_cp.storage.manifests import Entry

Answer = TypeVar("Answer")


def contradict(outcomes: Collection[Outcome]) -> bool:
    """Whether a witness was rejected, or one engine beat what another proved."""
    rejected = any((outcome.reason or "").startswith(INVALID_WITNESS) for outcome in outcomes)
    return rejected or max(o.lower for o in outcomes) > min(o.upper for o in outcomes)


class Contest(ABC, Generic[Answer]):
    @property
    @abstractmethod
    def problem(self) -> str:
        """Whose engines take part."""

    @abstractmethod
    def solve(self, engine: str, limits: Limits) -> Answer: ...

    @abstractmethod
    def unanswered(self, engine: str, reason: str) -> Answer: ...

    @abstractmethod
    def is_settled(self, answer: Answer) -> bool: ...

    @abstractmethod
    def certificate(self, engine: str, answer: Answer, limits: Limits) -> Certificate | None: ...

    @abstractmethod
    def contradict(self, answers: list[Answer]) -> bool: ...

    @abstractmethod
    def status(self, answer: Answer) -> Status: ...

    @abstractmethod
    def results(
        self, names: list[str], answers: list[Answer], certified: bool
    ) -> tuple[Any, ...]: ...

    @abstractmethod
    def entry(self) -> Entry: ...


@dataclass(frozen=True)
class SingleContest(Contest[Outcome]):
    """For a path or a feedback set."""

    question: PathQuestion | FeedbackQuestion

    @property
    def problem(self) -> str:
        return self.question.problem

    def solve(self, engine: str, limits: Limits) -> Outcome:
        return self.question.solve(engine, limits)

    def unanswered(self, engine: str, reason: str) -> Outcome:
        return Outcome(engine, reason=reason)

    def is_settled(self, answer: Outcome) -> bool:
        return answer.settled

    def certificate(self, engine: str, answer: Outcome, limits: Limits) -> Certificate | None:
        question = self.question
        return question.certificate(answer, limits) if isinstance(question, PathQuestion) else None

    def contradict(self, answers: list[Outcome]) -> bool:
        return contradict(answers)

    def status(self, answer: Outcome) -> Status:
        return answer.status

    def results(self, names: list[str], answers: list[Outcome], certified: bool) -> tuple[Any, ...]:
        marked = (replace(answer, certified=certified and answer.settled) for answer in answers)
        return tuple(map(self.question.result, marked))

    def entry(self) -> Entry:
        return self.question.entry()


@dataclass(frozen=True)
class ReachContest(Contest[Findings]):
    question: ReachQuestion
    graph: TemporalGraph
    delta: object

    @property
    def problem(self) -> str:
        return "path"

    def solve(self, engine: str, limits: Limits) -> Findings:
        query, question = self.question.query, self.question
        explorer = make_explorer(query.network, question.backward, question.objective, engine)
        if family_of(engine) == "encoders":
            return explore_unaided(explorer, query, limits)
        return explorer.explore(query.source, query.rules, limits)[0]

    def unanswered(self, engine: str, reason: str) -> Findings:
        query = self.question.query
        others = [v for v in range(len(query.network.labels)) if v != query.source]
        return Findings(query.source, undecided=others, reason=reason)

    def is_settled(self, answer: Findings) -> bool:
        return not (answer.undecided or answer.unproven)

    def certificate(self, engine: str, answer: Findings, limits: Limits) -> Certificate:
        return self.question.certificate(answer, engine, limits)

    def contradict(self, answers: list[Findings]) -> bool:
        upper = [self.question.costs(answer) for answer in answers]
        lower = [costs.copy() for costs in upper]
        for answer, bounds in zip(answers, lower, strict=True):
            bounds[answer.undecided + answer.unproven] = -FAR
        is_beaten = (np.max(lower, axis=0) > np.min(upper, axis=0)).any()
        return bool(is_beaten) or any((a.reason or "").startswith(INVALID_WITNESS) for a in answers)

    def status(self, answer: Findings) -> Status:
        if len(answer.witnesses.vertices):
            return Status.YES
        return Status.UNKNOWN if answer.undecided else Status.NO

    def results(
        self, names: list[str], answers: list[Findings], certified: bool
    ) -> tuple[Any, ...]:
        by_walks = np.unique(np.concatenate([answer.by_walks for answer in answers]))
        stated = self.delta, self.question.backward
        return tuple(
            Reach(
                self.graph,
                replace(answer, by_walks=by_walks, certified=certified and self.is_settled(answer)),
                *stated,
                {"objective": self.question.objective, "engine": name},
            )
            for name, answer in zip(names, answers, strict=True)
        )

    def entry(self) -> Entry:
        return self.question.entry()


def contest_of(problem: str, graph: Any, query: Mapping[str, Any]) -> Contest[Any]:
    question = make_question(problem, graph, query)
    if isinstance(question, ReachQuestion):
        return ReachContest(question, graph, query["delta"])
    return SingleContest(question)
