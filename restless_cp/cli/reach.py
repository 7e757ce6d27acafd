"""`restless reach`."""

from collections.abc import Iterable
from functools import partial
from itertools import chain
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
)
from restless_cp.errors import InputError
from restless_cp.pictures.reach import plot_reach, plot_reach_by_delta
from restless_cp.reachability.reach import Spread, reach_table
from restless_cp.reachability.results import (
    COLUMNS,
    SIZE_COLUMNS,
    ReachTable,
    findings_in,
    reach_lines,
    size_row,
    table_rows,
    table_text,
)
from restless_cp.saving.answers import Evidence, refutation_file, write_answer
from restless_cp.saving.reach import reach_as_json
from restless_cp.storage import documents
from restless_cp.writing import csv_lines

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
        "--compact", action="store_true", help="JSON with each hop once, for very long paths"
    )
    findings.add_forms(parser, "source and vertex")
    parser.add_argument(
        "--plot", metavar="FILE", help="draw reach over time or, for several deltas, against delta"
    )
    flags.add_reading(parser)


def _as_json(arguments: Arguments, table: ReachTable, is_single: bool) -> dict[str, Any]:
    sizes = (dict(zip(SIZE_COLUMNS, size_row(found), strict=True)) for found in table)
    results = sizes if arguments.sizes else (reach_as_json(f, arguments.compact) for f in table)
    return next(results) if is_single else {"results": results}


def _pieces(
    arguments: Arguments,
    table: ReachTable,
    sources: list[Any] | None,
    deltas: list[str] | None,
) -> Iterable[str]:
    single = sources is not None and len(table) == 1 and not arguments.sizes
    if (form := findings.form_of(arguments)) == "csv":
        if arguments.sizes:
            return csv_lines(chain([SIZE_COLUMNS], map(size_row, table)))
        return csv_lines(chain([COLUMNS], table_rows(table)))
    if form == "json" or arguments.compact:
        return chain(documents.pieces(_as_json(arguments, table, single)), "\n")
    if sources is not None and len(sources) == 1 and deltas and not arguments.sizes:
        first = {vertex: found.delta for found in reversed(table) for vertex in found.reached}
        rows = sorted(first.items(), key=lambda row: (deltas.index(row[1]), str(row[0])))
        firsts = display.table(["vertex", "first reached at delta"], rows)
        return [table_text(table, None), "\n\n", firsts, "\n"]
    lines = reach_lines(table[0], None) if single else [table_text(table, None)]
    return (f"{line}\n" for line in lines)


def run(arguments: Arguments) -> Exit:
    file = findings.result_file(arguments)
    if arguments.compact and (arguments.sizes or findings.form_of(arguments) == "csv"):
        raise InputError(
            "--compact is a form of JSON with paths, so it takes no CSV and no --sizes"
        )
    is_answer = arguments.certify and file not in (None, "-")
    file = file or "-"
    if is_answer and (arguments.sizes or findings.form_of(arguments) == "csv"):
        is_answer = False
        note("a refutation is saved only beside JSON that holds the paths")
    require_writable(
        arguments,
        file,
        arguments.plot,
        arguments.html,
        refutation_file(file) if is_answer else None,
    )
    if arguments.plot:
        picture_format(arguments.plot)
    graph = options.load_graph(arguments)
    query = options.path_query(arguments, graph, ("delta",))
    write_page = findings.page_writer(arguments, graph)
    deltas = options.several_deltas(query["delta"])
    query["delta"] = deltas or query["delta"]
    if arguments.plot and not deltas:  # Only these objectives give the true curve over time.
        query.setdefault("objective", "latest" if arguments.backward else "foremost")
    sources = None if arguments.sources is None else options.vertices(arguments.sources, graph)
    spread, keywords = (
        Spread(arguments.jobs, arguments.scheduler),
        query | options.solving(arguments),
    )
    table = reach_table(
        graph, sources, query["delta"], arguments.backward, spread, keywords, is_answer
    )

    def save_answer() -> None:
        content = _as_json(arguments, table, sources is not None and len(table) == 1)
        evidence = Evidence([findings_in(found).refutation for found in table])
        rules = {key: value for key, value in query.items() if key != "delta"}
        origin = arguments.file, options.reading(arguments)
        write_answer(file, "reach", graph, rules, content, evidence, origin)

    def plot() -> None:
        if arguments.plot:
            save_picture(
                arguments.plot, partial(plot_reach_by_delta if deltas else plot_reach, table)
            )

    pictures = partial(write_page, table), plot
    with Delivery() as delivery:
        if is_answer and delivery.attempt(save_answer):
            for picture in pictures:
                delivery.attempt(picture)
        else:
            pieces = partial(_pieces, arguments, table, sources, deltas)
            delivery.result(None if is_answer else file, pieces, *pictures)
    is_open = any(
        f.undecided or (arguments.certify and not f.certified and not f.unproven) for f in table
    )
    return exit_status((found.reason for found in table), is_open)
