"""`restless trace`."""

from dataclasses import replace
from typing import Any

from restless_cp.cli import findings, flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, note
from restless_cp.investigation.outbreaks import Outbreak
from restless_cp.investigation.tracing import trace
from restless_cp.storage import documents

SUMMARY = "which cases could have led to which, and who could be behind several"


def configure(parser: Parser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="the contacts or stays, or - for standard input"
    )
    parser.add_argument("cases", metavar="CASES", help="a line list with an id and an onset")
    query = flags.add_query(parser, ends=False)
    query.add_argument(
        "--incubation",
        required=True,
        metavar="D,D",
        help="the shortest and the longest time from exposure to onset: 2d,10d",
    )
    query.add_argument(
        "--case-columns", metavar="COLUMNS", help="in the line list: id=patient,onset=date"
    )
    limits = flags.add_limits(parser, "path")
    limits.add_argument(
        "--jobs", type=int, metavar="N", help="how many cases at once (default: all cores)"
    )
    findings.add_forms(parser, "link")
    flags.add_reading(parser)


def _as_json(found: Outbreak) -> dict[str, Any]:
    """JSON's keys can only be text, so the links are a list."""
    links = [
        {"from": first, "to": last, "path": path} for (first, last), path in found.links.items()
    ]
    return documents.plain(replace(found, links={})) | {"links": links}


def run(arguments: Arguments) -> Exit:
    from restless_cp.readers.cells import Spelling
    from restless_cp.readers.people import read_cases

    findings.check_outputs(arguments)
    graph = options.load_graph(arguments)
    query, write_page = (
        options.path_query(arguments, graph, ("delta",)),
        findings.page_writer(arguments, graph),
    )
    spelling = Spelling(arguments.decimal, arguments.date_order)
    cases, how = read_cases(
        arguments.cases, graph, arguments.case_columns, spelling, arguments.encoding
    )
    note(how)
    incubation: Any = tuple(options.split([arguments.incubation]) or ())
    found = trace(
        graph,
        cases,
        incubation=incubation,
        jobs=arguments.jobs,
        **query,
        **options.solving(arguments),
    )
    return findings.report(
        arguments, found, lambda: _as_json(found), write_page, bool(found.undecided)
    )
