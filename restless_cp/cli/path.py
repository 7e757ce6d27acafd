"""`restless path`."""

from pathlib import Path
from typing import Any

from restless_cp import display
from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, note, picture_format, require_writable, save_picture, show
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.paths.deltas import find_path_by_delta, smallest_delta
from restless_cp.paths.solve import PathQuestion, path_question
from restless_cp.pictures.path import plot_path
from restless_cp.results import Result, Status, result_text
from restless_cp.runtime import progress
from restless_cp.runtime.limits import Halt, Limits
from restless_cp.saving import documents
from restless_cp.saving.answers import Contradiction, write_answer, write_proof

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
    flags.add_reading(parser)


def _status(*results: Result) -> Exit:
    return Exit.UNKNOWN if any(r.status is Status.UNKNOWN for r in results) else Exit.ANSWERED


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


def _prove(question: PathQuestion, stem: str, limits: Limits) -> tuple[Any, Exit]:
    try:
        return write_proof(question, stem, limits), Exit.ANSWERED
    except Halt as halt:
        note(f"the answer is saved without a proof: {halt}")
        return None, Exit.UNKNOWN
    except Contradiction as error:
        note(error)
        return None, Exit.DISAGREED


def _over_deltas(arguments: Arguments, graph: TemporalGraph, query: dict[str, Any]) -> Exit:
    deltas = options.several_deltas(query.pop("delta")) or []
    with progress.solving():
        results = find_path_by_delta(graph, deltas=deltas, **query, **options.solving(arguments))
    rows = [{"delta": delta, **documents.plain(result)} for delta, result in results.items()]
    parts = (f"delta {display.printable(d)}: {result_text(r, None)}" for d, r in results.items())
    show(arguments, {"results": rows}, lambda: "\n\n".join(parts))
    _plot(arguments, graph, *results.values())
    return _status(*results.values())


def run(arguments: Arguments) -> Exit:
    output, stem = _saved_files(arguments)
    require_writable(
        arguments, output, arguments.plot, stem and f"{stem}.cnf", stem and f"{stem}.drat"
    )
    if arguments.plot:
        picture_format(arguments.plot)
    if output and (arguments.smallest_delta or options.several_deltas(arguments.delta)):
        raise InputError("--output and --proof save the answer for one delta")
    if arguments.smallest_delta and (
        arguments.delta or arguments.delta_file or arguments.objective
    ):
        raise InputError("--smallest-delta takes no --delta and no --objective")
    graph = options.load_graph(arguments)
    if arguments.smallest_delta:
        query = options.path_query(arguments, graph, ("source", "target"))
        query.pop("delta", None)
        with progress.solving():
            result = smallest_delta(graph, **query, **options.solving(arguments))
    elif options.several_deltas((query := options.path_query(arguments, graph))["delta"]):
        return _over_deltas(arguments, graph, query)
    else:
        question, limits = path_question(graph, **query), options.limits(arguments)
        with progress.solving():
            result = question.result(question.solve(arguments.engine, limits))
    show(arguments, result, lambda: result_text(result, None))
    proof, status = None, _status(result)
    if stem and result.status is Status.NO:
        with progress.solving():
            proof, status = _prove(question, stem, limits)
    if output and status is not Exit.DISAGREED:
        write_answer(
            output,
            "path",
            graph,
            query,
            result,
            proof,
            (arguments.file, options.reading(arguments)),
        )
    _plot(arguments, graph, result)
    return status
