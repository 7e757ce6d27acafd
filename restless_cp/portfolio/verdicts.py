"""Racing the engines on one question, and the verdict on what they say."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from restless_cp.engines.certifying import Certificate
from restless_cp.engines.table import FAMILIES, engine_names, family_of, find_engine
from restless_cp.errors import InputError
from restless_cp.labels import as_collection
from restless_cp.portfolio.contests import Answer, Contest
from restless_cp.results import NOT_STARTED, Report, Status, Verdict
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.runtime.race import Race
from restless_cp.storage.manifests import save_disagreement
from restless_cp.writing import File

_CERTIFIER = "the certifier"
_HEAD_START = 3.0
"""How long each engine of a family has before the next one joins it."""


def chosen_engines(problem: str, engines: Iterable[str] | None) -> list[str]:
    names = engine_names(problem) if engines is None else as_collection(engines)
    if not names:
        raise InputError("engines must name at least one engine")
    return list(dict.fromkeys(find_engine(problem, name).name for name in names))


@dataclass(frozen=True)
class Options:
    engines: Iterable[str] | None = None
    wait_for_all: bool = False
    save_to: File | None = None
    certify: bool = True


def _race(
    contest: Contest[Answer], names: list[str], limits: Limits, options: Options
) -> tuple[list[Answer], Certificate | None]:
    """The first answer that is settled is certified while the other engines go on."""
    answers: dict[str, Answer] = {}
    certificate, decided = None, set[str | None]()
    stagger = options.engines is None and not options.wait_for_all

    def run(name: str, share: Limits) -> Answer:
        try:
            share.check()
        except Halt as halt:
            return contest.unanswered(name, f"{halt}, so {NOT_STARTED}")
        return contest.solve(name, share)

    share = replace(limits, isolated=True, threads=max(limits.threads // len(FAMILIES), 1))
    with Race[Any](share) as race:
        for index, name in enumerate(names):
            ahead = sum(family_of(other) == family_of(name) for other in names[:index])
            race.add(name, partial(run, name), _HEAD_START * ahead * stagger)
        for name, answer in race:
            if name == _CERTIFIER:
                certificate = answer
                continue
            answers[name] = answer
            if contest.is_settled(answer):
                if options.certify and not decided:
                    race.add(_CERTIFIER, partial(contest.certificate, name, answer))
                decided.add(family_of(name))
            if not options.wait_for_all and (stagger or decided.issuperset(FAMILIES)):
                for other in (other for other in names if family_of(other) in decided):
                    race.cancel(other)
    return [answers[name] for name in names], certificate


def run_portfolio(contest: Contest[Answer], limits: Limits, options: Options) -> Report:
    """Engines that were asked for by name all start at once. Otherwise they join one by one."""
    names = chosen_engines(contest.problem, options.engines)
    answers, certificate = _race(contest, names, limits, options)
    families, statuses = (
        tuple(family_of(name) or "" for name in names),
        set(map(contest.status, answers)),
    )
    decided = {f for f, answer in zip(families, answers, strict=True) if contest.is_settled(answer)}
    verdict, saved = (Verdict.UNDECIDED, Verdict.UNCONFIRMED, Verdict.AGREED)[len(decided)], None
    if contest.contradict(answers) or (certificate and certificate.is_fault):
        entry = contest.entry() | {"engines": names, "seed": limits.seed}
        verdict, saved = Verdict.DISAGREED, save_disagreement(entry, options.save_to)
        statuses = statuses - {Status.NO} | {Status.UNKNOWN}
    certified = bool(certificate and not certificate.reason) and verdict is not Verdict.DISAGREED
    results, status = (
        contest.results(names, answers, certified),
        next(s for s in Status if s in statuses),
    )
    return Report(
        verdict,
        status,
        results,
        saved,
        families,
        certified,
        certificate.reason if certificate else None,
    )
