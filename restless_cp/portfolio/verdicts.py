"""Racing the engines on one question, and the verdict on what they say."""

import hashlib
import tempfile
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.table import FAMILIES, engine_names, family_of, find_engine
from restless_cp.errors import InputError
from restless_cp.labels import as_collection
from restless_cp.results import Report, Status, Verdict
from restless_cp.runtime.limits import Limits
from restless_cp.runtime.race import Race
from restless_cp.saving import documents
from restless_cp.saving.files import File
from restless_cp.saving.manifest import Entry, Question, save_manifest

_HEAD_START = 3.0
"""How long each engine of a family has before the next one joins it."""


def chosen_engines(problem: str, engines: Iterable[str] | None) -> list[str]:
    names = engine_names(problem) if engines is None else as_collection(engines)
    if not names:
        raise InputError("engines must name at least one engine")
    return list(dict.fromkeys(find_engine(problem, name).name for name in names))


def contradict(outcomes: Collection[Outcome]) -> bool:
    """Whether a witness was rejected, or one engine beat what another proved."""
    rejected = any((outcome.reason or "").startswith(INVALID_WITNESS) for outcome in outcomes)
    return rejected or max(o.lower for o in outcomes) > min(o.upper for o in outcomes)


def _decided_families(outcomes: Iterable[Outcome]) -> set[str | None]:
    return {family_of(outcome.engine) for outcome in outcomes if outcome.settled}


def save_disagreement(entry: Entry, folder: File | None) -> Path | None:
    """Save a manifest of one entry. It is worth keeping anywhere that can be written."""
    name = f"disagreement-{hashlib.sha256(documents.dumps(entry).encode()).hexdigest()[:10]}.json"
    for place in (*([] if folder is None else [folder]), tempfile.gettempdir()):
        with suppress(InputError, OSError):
            Path(place).mkdir(parents=True, exist_ok=True)
            save_manifest(Path(place, name), [entry])
            return Path(place, name)
    return None


def _race(
    question: Question, names: Sequence[str], limits: Limits, stagger: bool, wait_for_all: bool
) -> list[Outcome]:
    outcomes: dict[str, Outcome] = {}
    share = replace(limits, isolated=True, threads=max(limits.threads // len(FAMILIES), 1))
    with Race[Outcome](share) as race:
        for index, name in enumerate(names):
            ahead = sum(family_of(other) == family_of(name) for other in names[:index])
            race.add(name, partial(question.solve, name), _HEAD_START * ahead * stagger)
        for name, outcome in race:
            outcomes[name] = outcome
            decided = _decided_families(outcomes.values())
            if not wait_for_all and (stagger or decided.issuperset(FAMILIES)):
                for other in names:
                    if family_of(other) in decided:
                        race.cancel(other)
    return [outcomes[name] for name in names]


def run_portfolio(
    question: Question,
    engines: Iterable[str] | None,
    limits: Limits,
    wait_for_all: bool,
    save_to: File | None,
) -> Report:
    """Engines that were asked for by name all start at once. Otherwise they join one by one."""
    names = chosen_engines(question.problem, engines)
    outcomes = _race(question, names, limits, engines is None and not wait_for_all, wait_for_all)
    results = tuple(question.result(outcome) for outcome in outcomes)
    families = tuple(family_of(name) or "" for name in names)
    statuses = {outcome.status for outcome in outcomes}
    if contradict(outcomes):
        saved = save_disagreement(
            question.entry() | {"engines": names, "seed": limits.seed}, save_to
        )
        return Report(
            Verdict.DISAGREED,
            Status.YES if Status.YES in statuses else Status.UNKNOWN,
            results,
            saved,
            families,
        )
    verdict = (Verdict.UNDECIDED, Verdict.UNCONFIRMED, Verdict.AGREED)[
        len(_decided_families(outcomes))
    ]
    return Report(verdict, next(s for s in Status if s in statuses), results, None, families)
