"""`restless portfolio`."""

from pathlib import Path
from typing import Any

from restless_cp import display
from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, note, show
from restless_cp.engines.table import PROBLEMS, engine_names
from restless_cp.errors import InputError, quoted
from restless_cp.portfolio.verdicts import run_portfolio
from restless_cp.results import Report, Status, Verdict, report_text
from restless_cp.runtime import progress
from restless_cp.runtime.limits import make_limits
from restless_cp.runtime.progress import with_progress
from restless_cp.saving import documents
from restless_cp.saving.manifest import Entry, Question, load_manifest, make_question, question_of

SUMMARY = "put a question, or each one of a manifest, to both families"


def configure(parser: Parser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a graph; or a manifest (.json), or a folder with a manifest.json",
    )
    flags.add_problem(parser)
    flags.add_query(parser)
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


def _observed(report: Report) -> dict[str, Any]:
    """The status, and the optimum if an engine has proven one."""
    best = next((result for result in report.results if result.optimal), None)
    value = None if best is None else best.value if hasattr(best, "value") else len(best.members)
    return {"status": report.status, "value": documents.plain(value)}


def _engines(arguments: Arguments, entry: Entry, question: Question) -> list[str] | None:
    known = engine_names(question.problem)
    if asked := options.split(arguments.engines):
        every = {name for problem in PROBLEMS for name in engine_names(problem)}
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
            question, expected = question_of(entry, folder), entry.get("expected", {})
            if not isinstance(expected, dict) or expected.keys() - {"status", "value"}:
                raise InputError("'expected' must hold a status, a value or both")
            limits = make_limits(
                arguments.time_limit, arguments.memory_limit, entry.get("seed", arguments.seed)
            )
            engines = _engines(arguments, entry, question)
            report = run_portfolio(
                question, engines, limits, arguments.all or "engines" in entry, arguments.save_to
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
                **documents.plain(report),
                "as_expected": not wrong if expected else None,
            }
        )
        deciders = display.listed(
            r.engine for r in report.results if r.optimal or r.status is Status.NO
        )
        answer, wanted = (
            " ".join(str(v) for v in d.values() if v is not None) for d in (seen, expected)
        )
        remark = f"saved as {report.saved}" if report.saved else "NOT AS EXPECTED" if wrong else ""
        lines.append(
            (entry["name"], question.problem, answer, wanted, report.verdict, deciders, remark)
        )
    header = ["name", "problem", "answer", "expected", "verdict", "decided by", ""]
    show(arguments, {"entries": rows}, lambda: display.table(header, lines))
    return next(
        (s for s in (Exit.DISAGREED, Exit.BAD_INPUT, Exit.UNKNOWN) if s in statuses), Exit.ANSWERED
    )


def run(arguments: Arguments) -> Exit:
    if Path(arguments.file).is_dir() or arguments.file.lower().endswith(".json"):
        return _run_manifest(arguments)
    graph = options.load_graph(arguments, arguments.problem)
    question = make_question(
        arguments.problem, graph, options.problem_query(arguments, arguments.problem, graph)
    )
    with progress.solving():
        report = run_portfolio(
            question,
            options.split(arguments.engines),
            options.limits(arguments),
            arguments.all,
            arguments.save_to,
        )
    show(arguments, report, lambda: report_text(report, None))
    return _status(report)
