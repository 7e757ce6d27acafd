"""`restless portfolio`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from restless_cp import display
from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, note, show
from restless_cp.engines.table import PROBLEMS, engine_names
from restless_cp.errors import InputError, quoted
from restless_cp.portfolio.contests import contest_of
from restless_cp.portfolio.verdicts import Options, run_portfolio
from restless_cp.reachability.results import Reach
from restless_cp.results import FeedbackSet, Report, Result, Status, Verdict, report_text
from restless_cp.runtime import progress
from restless_cp.runtime.limits import make_limits
from restless_cp.runtime.progress import with_progress
from restless_cp.saving.manifest import (
    graph_of,
    load_manifest,
    problem_of,
    query_of,
)
from restless_cp.saving.reach import reach_as_json
from restless_cp.storage import documents
from restless_cp.storage.manifests import Entry

SUMMARY = "put a question, or each one of a manifest, to both families"


def configure(parser: Parser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a graph; or a manifest (.json), or a folder with a manifest.json",
    )
    flags.add_problem(parser, "reach")
    query = flags.add_query(parser)
    query.add_argument(
        "--backward", action="store_true", help="for --problem reach: who can reach S"
    )
    flags.add_subset(parser)
    group = flags.add_limits(parser, each=" on each question", seconds=60)
    group.add_argument(
        "--engines",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="which to run (default: all): search,sat",
    )
    group.add_argument(
        "--all", action="store_true", help="wait for every engine, not just for both families"
    )
    group.add_argument(
        "--certify",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="have a checker confirm the answer (default: yes)",
    )
    group.add_argument(
        "--save-to",
        metavar="DIR",
        default=".",
        help="where a disagreement is saved (default: here)",
    )
    flags.add_reading(parser)


def _status(report: Report) -> Exit:
    if report.verdict is Verdict.DISAGREED:
        return Exit.DISAGREED
    return Exit.UNKNOWN if report.verdict is Verdict.UNDECIDED else Exit.ANSWERED


def _has_decided(result: Result | FeedbackSet | Reach) -> bool:
    if isinstance(result, Reach):
        return not (result.undecided or result.unproven)
    return result.optimal or result.status is Status.NO


def _optimum(result: Result | FeedbackSet | Reach) -> object:
    """For a reach set, its size."""
    if not _has_decided(result):
        return None
    if isinstance(result, FeedbackSet):
        return None if result.members is None else len(result.members)
    return len(result.reached) if isinstance(result, Reach) else result.value


def _observed(report: Report) -> dict[str, Any]:
    """The status, and the optimum if an engine has proven one."""
    values = (value for result in report.results if (value := _optimum(result)) is not None)
    return {"status": report.status, "value": documents.plain(next(values, None))}


def _as_json(report: Report) -> dict[str, Any]:
    results = [reach_as_json(each) if isinstance(each, Reach) else each for each in report.results]
    return documents.plain(replace(report, results=tuple(results)))


def _engines(arguments: Arguments, entry: Entry, problem: str) -> list[str] | None:
    known = engine_names(problem)
    if asked := options.split(arguments.engines):
        every = {name for each in PROBLEMS for name in engine_names(each)}
        return [name for name in asked if name in known or name not in every] or None
    # A saved disagreement may name an engine that only its author has.
    saved = entry.get("engines") if isinstance(entry.get("engines"), list) else []
    return [name for name in saved or () if name in known] or None


def _run_manifest(arguments: Arguments) -> Exit:
    options.refuse_others(arguments, None, "to a manifest, which holds its own queries")
    entries, folder = load_manifest(arguments.file)
    rows, lines, statuses = [], [], set()
    for entry in with_progress(entries, len(entries), "question"):
        try:
            problem, expected = problem_of(entry), entry.get("expected", {})
            contest = contest_of(problem, graph_of(entry, folder), query_of(entry))
            if not isinstance(expected, dict) or expected.keys() - {"status", "value"}:
                raise InputError("'expected' must hold a status, a value or both")
            limits = make_limits(
                arguments.time_limit, arguments.memory_limit, entry.get("seed", arguments.seed)
            )
            engines = _engines(arguments, entry, contest.problem)
            wait = arguments.all or "engines" in entry
            report = run_portfolio(
                contest, limits, Options(engines, wait, arguments.save_to, arguments.certify)
            )
        except InputError as error:
            note(f"error: {quoted(entry['name'])}: {error}")
            rows.append({"name": entry["name"], "error": str(error)})
            statuses.add(Exit.BAD_INPUT)
            continue
        seen = _observed(report)
        wrong = any(
            seen[key] not in (value, None, Status.UNKNOWN) for key, value in expected.items()
        )
        statuses.add(Exit.DISAGREED if wrong else _status(report))
        rows.append(
            {
                "name": entry["name"],
                **_as_json(report),
                "as_expected": not wrong if expected else None,
            }
        )
        deciders = display.listed(r.engine for r in report.results if _has_decided(r))
        answer, wanted = (
            " ".join(str(v) for v in d.values() if v is not None) for d in (seen, expected)
        )
        remark = f"saved as {report.saved}" if report.saved else "NOT AS EXPECTED" if wrong else ""
        lines.append(
            (
                entry["name"],
                problem,
                answer,
                wanted,
                report.verdict,
                "yes" * report.certified,
                deciders,
                remark,
            )
        )
    header = ["name", "problem", "answer", "expected", "verdict", "certified", "decided by", ""]
    show(arguments, {"entries": rows}, lambda: display.table(header, lines))
    return next(
        (s for s in (Exit.DISAGREED, Exit.BAD_INPUT, Exit.UNKNOWN) if s in statuses), Exit.ANSWERED
    )


def run(arguments: Arguments) -> Exit:
    if Path(arguments.file).is_dir() or arguments.file.lower().endswith(".json"):
        return _run_manifest(arguments)
    graph = options.load_graph(arguments, arguments.problem)
    query = options.problem_query(arguments, arguments.problem, graph)
    contest, engines = contest_of(arguments.problem, graph, query), options.split(arguments.engines)
    chosen = Options(engines, arguments.all, arguments.save_to, arguments.certify)
    with progress.solving():
        report = run_portfolio(contest, options.limits(arguments), chosen)
    show(arguments, _as_json(report) if arguments.json else None, lambda: report_text(report, None))
    return _status(report)
