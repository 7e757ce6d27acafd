"""`restless reach`."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from restless_cp import display
from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, emit, picture_format, require_writable, save_picture
from restless_cp.errors import InputError
from restless_cp.pictures.reach import plot_reach, plot_reach_by_delta
from restless_cp.reachability.reach import reach_many
from restless_cp.reachability.results import (
    COLUMNS,
    SIZE_COLUMNS,
    Reach,
    ReachTable,
    reach_text,
    size_row,
    table_rows,
    table_text,
)
from restless_cp.saving import documents
from restless_cp.saving.files import csv_lines

SUMMARY = "whom a vertex can reach, or who can reach it"


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="the contacts, or - for standard input")
    query = flags.add_query(parser, ends=False)
    query.add_argument(
        "-s",
        "--source",
        dest="sources",
        action="extend",
        nargs="+",
        metavar="S",
        help="one or several (default: every vertex); --delta may be a list too",
    )
    query.add_argument("--backward", action="store_true", help="who can reach S")
    flags.add_parallel(flags.add_limits(parser, "path", " on each source"))
    parser.add_argument(
        "--sizes", action="store_true", help="only count: a row for each source and delta"
    )
    parser.add_argument(
        "--csv",
        nargs="?",
        const="-",
        metavar="FILE",
        help="a row per source and vertex, to stdout or to FILE",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the result here; .csv and .json choose the form",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw reach over time or, for several deltas, against delta"
    )
    flags.add_reading(parser)


def _as_json(found: Reach) -> dict[str, Any]:
    names = (
        "source",
        "backward",
        "objective",
        "reached",
        "walk_only",
        "undecided",
        "unproven",
        "reason",
        "error_bound",
        "seconds",
    )
    return documents.query_to_json({"delta": found.delta}) | {
        name: getattr(found, name) for name in names
    }


def _pieces(
    arguments: Arguments,
    file: str | None,
    table: ReachTable,
    sources: list[Any] | None,
    deltas: list[str] | None,
) -> Iterable[str]:
    single = sources is not None and len(table) == 1 and not arguments.sizes
    if arguments.csv or (not arguments.json and str(file).lower().endswith(".csv")):
        if arguments.sizes:
            return csv_lines(chain([SIZE_COLUMNS], map(size_row, table)))
        return csv_lines(chain([COLUMNS], table_rows(table)))
    if arguments.json or str(file).lower().endswith(".json"):
        sizes = (dict(zip(SIZE_COLUMNS, size_row(found), strict=True)) for found in table)
        results = list(sizes if arguments.sizes else map(_as_json, table))
        return [documents.dumps(results[0] if single else {"results": results}), "\n"]
    if sources is not None and len(sources) == 1 and deltas and not arguments.sizes:
        first = {vertex: found.delta for found in reversed(table) for vertex in found.reached}
        rows = sorted(first.items(), key=lambda row: (deltas.index(row[1]), str(row[0])))
        firsts = display.table(["vertex", "first reached at delta"], rows)
        return [table_text(table, None), "\n\n", firsts, "\n"]
    return [reach_text(table[0], None) if single else table_text(table, None), "\n"]


def run(arguments: Arguments) -> Exit:
    if arguments.csv and (arguments.json or (arguments.output and arguments.csv != "-")):
        raise InputError("--csv goes neither with --json nor, if it names a file, with --output")
    file = arguments.output or arguments.csv
    require_writable(arguments, file, arguments.plot)
    if arguments.plot:
        picture_format(arguments.plot)
    graph = options.load_graph(arguments)
    query = options.path_query(arguments, graph, ("delta",))
    deltas = options.several_deltas(query["delta"])
    query["delta"] = deltas or query["delta"]
    if arguments.plot and not deltas:  # Only these objectives give the true curve over time.
        query.setdefault("objective", "latest" if arguments.backward else "foremost")
    sources = None if arguments.sources is None else options.vertices(arguments.sources, graph)
    table = reach_many(
        graph,
        sources,
        **query,
        backward=arguments.backward,
        jobs=arguments.jobs,
        client=arguments.scheduler,
        **options.solving(arguments),
    )
    emit(file, _pieces(arguments, file, table, sources, deltas))
    if arguments.plot:
        save_picture(
            arguments.plot, lambda ax: (plot_reach_by_delta if deltas else plot_reach)(table, ax)
        )
    return Exit.UNKNOWN if any(found.undecided for found in table) else Exit.ANSWERED
