"""`restless path`."""

from pathlib import Path
from typing import Any

from restless_cp import display
from restless_cp.cli import findings, flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import (
    Delivery,
    Exit,
    exit_status,
    note,
    picture_format,
    require_writable,
    save_picture,
    show,
)
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.paths.deltas import find_path_by_delta
from restless_cp.paths.objectives import LEAST_DELTA
from restless_cp.paths.solve import PathQuestion
from restless_cp.pictures.path import plot_path
from restless_cp.results import Result, Status, result_text
from restless_cp.runtime import progress
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.saving.answers import (
    Contradiction,
    Evidence,
    evidence_of,
    prove,
    refutation_file,
    write_answer,
)
from restless_cp.saving.manifest import make_question
from restless_cp.storage import documents

SUMMARY = "find a restless path, or show that there is none"


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="the contacts, or - for standard input")
    query = flags.add_query(parser)
    query.add_argument(
        "--smallest-delta",
        action="store_true",
        help="find the least delta with a path; --delta 1m,10m,1h tries a list",
    )
    flags.add_limits(parser, "path")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save the answer for `restless verify`"
    )
    parser.add_argument(
        "--proof",
        nargs="?",
        const="",
        metavar="STEM",
        help="for a no, also save STEM.cnf and STEM.drat (default: named like the output)",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the path as .png, .svg or .pdf")
    findings.add_page(parser)
    flags.add_reading(parser)


def _status(arguments: Arguments, *results: Result) -> Exit:
    return exit_status(
        (result.reason for result in results),
        any(r.status is Status.UNKNOWN for r in results)
        or (
            arguments.certify
            and any(not r.certified and (r.optimal or not r.path) for r in results)
        ),
    )


def _plot(arguments: Arguments, graph: TemporalGraph, *results: Result) -> None:
    if not arguments.plot:
        return
    if path := next((result.path for result in results if result.path), None):
        save_picture(
            arguments.plot, lambda ax: plot_path(graph, path, ax), min(3.5 + 0.25 * len(path), 12)
        )
    else:
        note("there is no path to plot")


def _saved_files(arguments: Arguments) -> tuple[str | None, str | None]:
    """Where the answer goes, and the stem of the proof's files."""
    if arguments.proof is None:
        return arguments.output, None
    if not arguments.proof and not arguments.output:
        raise InputError("--proof needs --output, or a name of its own")
    stem = arguments.proof or str(Path(arguments.output).with_suffix(""))
    return arguments.output or f"{stem}.json", stem


def _with_proof(
    question: PathQuestion, evidence: Evidence, limits: Limits
) -> tuple[Evidence, Exit]:
    try:
        return evidence._replace(drat=evidence.drat or prove(question, limits)), Exit.ANSWERED
    except Halt as halt:
        note(f"the answer is saved without a proof: {halt}")
        return evidence, Exit.UNKNOWN
    except Contradiction as error:
        note(error)
        return evidence, Exit.DISAGREED


def _over_deltas(arguments: Arguments, graph: TemporalGraph, query: dict[str, Any]) -> Exit:
    deltas = options.several_deltas(query.pop("delta")) or []
    with progress.solving():
        results = find_path_by_delta(graph, deltas=deltas, **query, **options.solving(arguments))
    rows = [{"delta": delta, **documents.plain(result)} for delta, result in results.items()]
    parts = (f"delta {display.printable(d)}: {result_text(r, None)}" for d, r in results.items())
    with Delivery() as delivery:
        delivery.attempt(_plot, arguments, graph, *results.values())
        delivery.attempt(show, arguments, {"results": rows}, lambda: "\n\n".join(parts))
    return _status(arguments, *results.values())


def run(arguments: Arguments) -> Exit:
    output, stem = _saved_files(arguments)
    beside = [f"{stem}.cnf", f"{stem}.drat"] if stem else []
    refutation = refutation_file(output) if output and arguments.certify else None
    require_writable(arguments, output, arguments.plot, arguments.html, refutation, *beside)
    if arguments.plot:
        picture_format(arguments.plot)
    if (output or arguments.html) and options.several_deltas(arguments.delta):
        raise InputError("--output, --proof and --html save the answer for one delta")
    if arguments.smallest_delta and (
        arguments.delta or arguments.delta_file or arguments.objective
    ):
        raise InputError("--smallest-delta takes no --delta and no --objective")
    graph = options.load_graph(arguments)
    write_page = findings.page_writer(arguments, graph)
    if arguments.smallest_delta:
        query = options.path_query(arguments, graph, ("source", "target"))
        query.pop("delta", None)
        query["objective"] = LEAST_DELTA
    elif options.several_deltas((query := options.path_query(arguments, graph))["delta"]):
        return _over_deltas(arguments, graph, query)
    question, limits = make_question("path", graph, query), options.limits(arguments)
    assert isinstance(question, PathQuestion)
    with progress.solving():
        outcome = question.solve(arguments.engine, limits)
        certificate = question.certify(outcome, limits) if arguments.certify else None
    result = question.result(outcome)
    evidence, status = evidence_of(certificate, result.status), _status(arguments, result)

    def save(evidence: Evidence) -> None:
        if output and status is not Exit.DISAGREED:
            origin = arguments.file, options.reading(arguments)
            write_answer(output, "path", graph, query, {"answer": result}, evidence, origin)

    with Delivery() as delivery:
        is_saved = delivery.attempt(save, evidence := evidence._replace(stem=stem))
        delivery.attempt(write_page, result)
        delivery.attempt(_plot, arguments, graph, result)
        delivery.attempt(show, arguments, result, lambda: result_text(result, None))
        if stem and is_saved and result.status is Status.NO:  # Last, as it may take far longer.
            with progress.solving():
                evidence, proving = _with_proof(question, evidence, limits)
            if (status := max(status, proving)) is Exit.DISAGREED and Path(str(output)).is_file():
                Path(str(output)).unlink()
            delivery.attempt(save, evidence)
    return status
