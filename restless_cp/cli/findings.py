"""What the commands that make a page share."""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Delivery, Exit, emit, exit_status, require_writable
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.investigation.results import Finding, finding_rows, finding_text
from restless_cp.page.shown import Shown
from restless_cp.page.story import MOST_ROWS
from restless_cp.storage import documents
from restless_cp.writing import csv_lines


def add_page(parser: Parser) -> None:
    parser.add_argument(
        "--html", metavar="FILE", help="write a page that loads nothing from outside"
    )
    parser.add_argument("--groups", metavar="FILE", help="rows of id and role, to colour the page")


def add_forms(parser: Parser, row: str) -> None:
    parser.add_argument(
        "--csv", nargs="?", const="-", metavar="FILE", help=f"a row per {row}, to stdout or to FILE"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the result here; .csv and .json choose the form",
    )
    add_page(parser)


def result_file(arguments: Arguments) -> str | None:
    if arguments.csv and (arguments.json or (arguments.output and arguments.csv != "-")):
        raise InputError("--csv goes neither with --json nor, if it names a file, with --output")
    return arguments.output or arguments.csv


def form_of(arguments: Arguments) -> str:
    ending = str(result_file(arguments)).lower().rpartition(".")[2]
    return (
        "csv"
        if arguments.csv
        else "json"
        if arguments.json
        else ending
        if ending in ("csv", "json")
        else "text"
    )


def page_writer(arguments: Arguments, graph: TemporalGraph) -> Callable[[Shown], None]:
    """It reads the roles now, so that a mistake in them does not cost the work."""
    groups = None
    if arguments.groups and not arguments.html:
        raise InputError("--groups colours a page, so it needs --html")
    if arguments.groups:
        from restless_cp.readers.people import read_groups

        groups = read_groups(arguments.groups, graph, arguments.encoding)
    return lambda found: (
        emit(arguments.html, [found.to_html(groups=groups)]) if arguments.html else None
    )


def check_outputs(arguments: Arguments) -> None:
    require_writable(arguments, result_file(arguments), arguments.html)


def report(
    arguments: Arguments,
    found: Finding,
    as_json: Callable[[], Any],
    write_page: Callable[[Shown], None],
    is_open: bool,
) -> Exit:
    def pieces() -> Iterable[str]:
        if (form := form_of(arguments)) == "csv":
            return csv_lines(chain([found.COLUMNS], finding_rows(found)))
        return documents.dumps(as_json()) if form == "json" else finding_text(
            found, MOST_ROWS
        ), "\n"

    with Delivery() as delivery:
        delivery.result(result_file(arguments), pieces, lambda: write_page(found))
    return exit_status([found.reason], is_open or (arguments.certify and not found.certified))
