"""`restless routes`."""

from restless_cp.cli import findings, flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit
from restless_cp.investigation.routes import routes

SUMMARY = "list the different routes, and who is on all of them"


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="the contacts, or - for standard input")
    query = flags.add_query(parser)
    query.add_argument(
        "--limit",
        type=int,
        default=10,
        metavar="N",
        help="how many routes; 0 for all (default: 10)",
    )
    flags.add_limits(parser, "path")
    findings.add_forms(parser, "route")
    flags.add_reading(parser)


def run(arguments: Arguments) -> Exit:
    findings.check_outputs(arguments)
    graph = options.load_graph(arguments)
    query, write_page = options.path_query(arguments, graph), findings.page_writer(arguments, graph)
    found = routes(graph, limit=arguments.limit or None, **query, **options.solving(arguments))
    return findings.report(arguments, found, lambda: found, write_page, found.reason is not None)
