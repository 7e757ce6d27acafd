"""The fuzzer."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fpt.core.instance import NO_TARGET
from restless_cp.display import counted, listed, table
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.table import PROBLEMS, engine_names
from restless_cp.errors import InputError, printable, quoted, whole_number
from restless_cp.fuzzing import guests
from restless_cp.fuzzing.cases import FEATURES, LARGE, SMALL, draw_case
from restless_cp.fuzzing.shrinking import shrink
from restless_cp.labels import as_collection
from restless_cp.paths.description import query_facts
from restless_cp.paths.solve import PathQuestion
from restless_cp.portfolio.contests import contradict
from restless_cp.portfolio.verdicts import chosen_engines
from restless_cp.reachability.lasting import make_explorer
from restless_cp.reachability.questions import ReachQuestion
from restless_cp.results import Status
from restless_cp.runtime.limits import Cancel, Limits, make_limits
from restless_cp.runtime.parallel import run_jobs
from restless_cp.runtime.progress import with_progress
from restless_cp.saving.manifest import Question, question_of
from restless_cp.storage import documents
from restless_cp.storage.manifests import Entry, save_disagreement
from restless_cp.writing import File

_NOT_APPLICABLE = "not applicable"
_LEFT_OUT = f"{_NOT_APPLICABLE}: its parameter is large"


@dataclass(frozen=True)
class Disagreement:
    """A shrunken instance as a manifest entry, what each solver said, and where it is saved."""

    instance: dict[str, Any]
    answers: dict[str, str]
    saved: Path | None


@dataclass(frozen=True, repr=False)
class FuzzReport:
    """`walk_only` counts instances with a walk and no path, `unknown` runs with no answer.

    An engine that does not apply to an instance makes no run.
    """

    instances: int
    yes: int
    no: int
    walk_only: int
    unknown: int
    disagreement: Disagreement | None

    def __repr__(self) -> str:
        counts = f"{self.yes:,} yes, {self.no:,} no ({self.walk_only:,} with a walk), "
        counts += f"{counted(self.unknown, 'run')} unknown"
        text = f"{counted(self.instances, 'instance')}: {counts}\n"
        if self.disagreement is None:
            return text + "no disagreement"
        found = self.disagreement
        lines = [
            "disagreement, shrunk to:",
            documents.dumps(found.instance),
            table(["solver", "answer"], found.answers.items()),
        ]
        return text + "\n".join([*lines, f"saved as {printable(found.saved)}"])


@dataclass(frozen=True)
class _Setting:
    problem: str
    engines: list[str]
    solver: guests.Solver | None
    features: set[str]
    time_limit: float | None
    seed: int
    max_vertices: int
    certify: bool

    def outcomes(self, entry: Entry, cancel: Cancel = ()) -> list[Outcome]:
        def limits() -> Limits:
            return replace(
                make_limits(self.time_limit, seed=self.seed), threads=1, cancelled_by=cancel
            )

        question = question_of(entry)
        assert not isinstance(question, ReachQuestion)
        left_out = _unsuited(question)
        outcomes = [
            Outcome(engine, reason=_LEFT_OUT)
            if engine in left_out
            else question.solve(engine, limits())
            for engine in self.engines
        ]
        settled = next((outcome for outcome in outcomes if outcome.settled), None)
        if self.certify and settled and isinstance(question, PathQuestion):
            # A fault shows in the reason; so does an answer that could not be certified in time.
            settled.reason = question.certificate(settled, limits()).reason
        if self.solver is not None and isinstance(question, PathQuestion):
            outcomes.append(guests.ask(self.solver, entry, question, limits()))
        return outcomes


def _unsuited(question: Question) -> set[str]:
    """The engines that would spend their whole time limit on one of the larger instances."""
    if not isinstance(question, PathQuestion) or len(question.query.network.labels) <= SMALL:
        return set()
    suited = query_facts(question.query)["engines"]
    return {name for name in engine_names("path") if name not in suited}


def _fails(outcomes: list[Outcome]) -> bool:
    return contradict(outcomes) or any((o.reason or "").startswith("crashed") for o in outcomes)


def _has_walk(entry: Entry) -> bool:
    question = question_of(entry)
    if not isinstance(question, PathQuestion):
        return False
    query = replace(question.query, target=NO_TARGET)
    explorer = make_explorer(query.network, False, "any", "search")
    return (
        question.query.target in explorer.explore(query.source, query.rules, Limits())[0].by_walks
    )


def _try(setting: _Setting, index: int, cancel: Cancel) -> tuple[Counter[str], Entry | None]:
    entry = draw_case(setting.problem, setting.seed, index, setting.features, setting.max_vertices)
    outcomes = setting.outcomes(entry, cancel)
    statuses = [o.status for o in outcomes if not (o.reason or "").startswith(_NOT_APPLICABLE)]
    counts = Counter(instances=1, unknown=statuses.count(Status.UNKNOWN))
    counts.update([status.value for status in statuses if status is not Status.UNKNOWN][:1])
    counts["walk_only"] = counts["no"] and _has_walk(entry)
    return counts, entry if _fails(outcomes) else None


def _said(outcome: Outcome) -> str:
    if outcome.status is Status.YES and not outcome.reason and (outcome.upper or outcome.lower):
        return f"yes, cost {outcome.lower} to {outcome.upper}"
    return outcome.reason or outcome.status.value


def fuzz(
    count: int = 1000,
    seed: int = 0,
    *,
    problem: str = "path",
    engines: Iterable[str] | None = None,
    solver: guests.Solver | None = None,
    features: Iterable[str] | None = None,
    max_vertices: int = LARGE,
    time_limit: float | None = 60,
    jobs: int | None = None,
    save_to: File | None = None,
    progress: bool = True,
    certify: bool = True,
) -> FuzzReport:
    """Run the engines against each other, and shrink and save the first disagreement.

    `solver` enters your own path solver: a function `(graph, source, target, delta, ...)` that
    gives a truth value, a path or None, or a command that is given a JSON file and prints yes or
    no. `features` names the parts of the model to draw on, beyond the paper's plain one. Most
    instances have up to 10 vertices, and one in eight has up to `max_vertices`. With `certify`,
    each instance's answer also goes through the checker of refutations.

    >>> print(fuzz(10, engines=["search", "fes"]).disagreement)
    None
    """
    make_limits(time_limit, seed=seed)
    if problem not in PROBLEMS:
        raise InputError(f"the problem must be path, tfvs or sfvs, but it is {quoted(problem)}")
    names = chosen_engines(problem, engines)
    supported = set(FEATURES) if solver is None else guests.default_features(solver)
    wanted = supported if features is None else set(as_collection(features))
    if wanted - set(FEATURES):
        raise InputError(f"features must be among {listed(FEATURES)}")
    if solver is not None and (problem != "path" or "objective" in wanted):
        raise InputError("your own solver can be entered for the problem path, with no objective")
    setting = _Setting(
        problem,
        names,
        solver,
        wanted,
        time_limit,
        seed,
        whole_number(max_vertices, "max_vertices", SMALL),
        certify,
    )
    totals, failing = Counter[str](), None
    indices = range(whole_number(count, "count"))
    # A user's function may not be safe to call from two threads.
    runs: Any = run_jobs(_try, setting, indices, 1 if callable(solver) and jobs is None else jobs)
    with closing(runs):
        for counts, failing in with_progress(runs, count, "instance", progress):
            totals += counts
            if failing:
                break
    found = None
    if failing:
        entry = shrink(failing, lambda smaller: _fails(setting.outcomes(smaller)))
        said = zip([*names, guests.NAME], map(_said, setting.outcomes(entry)), strict=False)
        found = Disagreement(
            entry, dict(said), save_disagreement(entry | {"engines": names, "seed": seed}, save_to)
        )
    tallies = {key: int(totals[key]) for key in ("instances", "yes", "no", "walk_only", "unknown")}
    return FuzzReport(**tallies, disagreement=found)
