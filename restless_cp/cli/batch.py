"""`restless batch`."""

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Delivery, Exit, emit, exit_status, note, require_writable
from restless_cp.errors import InputError, printable
from restless_cp.graph import network_of
from restless_cp.paths.batches import batch, load_rows
from restless_cp.query import make_rules
from restless_cp.runtime.progress import with_progress
from restless_cp.saving import journal
from restless_cp.saving.digest import graph_digest
from restless_cp.storage import documents

SUMMARY = "many queries on one graph, a JSON line each"


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="the contacts, or - for standard input")
    parser.add_argument(
        "queries",
        metavar="QUERIES",
        help="a table with source and target; its delta, strict and max_hops override the flags",
    )
    flags.add_query(parser, ends=False)
    flags.add_parallel(flags.add_limits(parser, "path", " on each query"))
    parser.add_argument("-o", "--output", metavar="FILE", help="write the lines here")
    parser.add_argument(
        "--resume", action="store_true", help="continue the --output of an interrupted run"
    )
    flags.add_reading(parser)


def _has_lines(arguments: Arguments, output: Path | None) -> bool:
    has_lines = bool(output and output.is_file() and output.stat().st_size)
    if has_lines and not arguments.resume:
        raise InputError(f"{printable(output)} exists; continue it with --resume, or remove it")
    return has_lines


def _write(append: Callable[[str], None] | None, line: str) -> None:
    """A line that cannot be saved is printed."""
    with Delivery() as delivery:
        if not append or not delivery.attempt(append, line):
            delivery.attempt(emit, None, [line])


def run(arguments: Arguments) -> Exit:
    output = Path(arguments.output) if arguments.output not in (None, "-") else None
    if arguments.resume and not output:
        raise InputError("--resume needs the --output of the run to continue")
    require_writable(arguments, output, appending=True)
    _has_lines(arguments, output)
    rows = load_rows(arguments.queries, arguments.encoding)
    graph = options.load_graph(arguments)
    defaults = options.path_query(arguments, graph, ())
    if (
        "delta" not in defaults
        and rows
        and not any(isinstance(row, dict) and "delta" in row for row in rows)
    ):
        raise InputError("this command needs --delta, or a delta column in the queries")
    # A bad flag is reported once, and not on every line.
    delta = defaults.get("delta")
    make_rules(network_of(graph), delta if isinstance(delta, str) else "inf", defaults)
    context = graph_digest(graph), documents.query_to_json(defaults), arguments.time_unit
    keys = journal.row_keys(context, rows)
    with ExitStack() as stack:
        append = stack.enter_context(journal.sole_writer(output)) if output else None
        is_resumed = _has_lines(arguments, output)
        finished = journal.finished_rows(output, keys) if output and is_resumed else {}
        answers: Any = batch(
            graph,
            rows,
            skip=finished,
            jobs=arguments.jobs,
            client=arguments.scheduler,
            **options.solving(arguments),
            **defaults,
        )
        statuses, reasons = Counter(finished.values()), set()
        stack.enter_context(closing(answers))
        has_room = bool(output) or not sys.stdout.isatty()
        for answer in with_progress(answers, len(rows) - len(finished), "query", has_room):
            line = journal.to_line(answer, keys[answer.row - 1])
            statuses[line["status"]] += 1
            reasons.add(line.get("reason"))
            statuses["not certified"] += (
                arguments.certify
                and not line.get("certified")
                and (line["status"] == "no" or line.get("optimal", False))
            )
            _write(append, documents.dumps(line) + "\n")
    kinds = ["yes", "no", "unknown", "error"] + ["not certified"] * arguments.certify
    note(", ".join(f"{statuses[kind]:,} {kind}" for kind in kinds))
    status = exit_status(reasons, bool(statuses["unknown"] + statuses["not certified"]))
    return Exit.BAD_INPUT if statuses["error"] and status is not Exit.DISAGREED else status
