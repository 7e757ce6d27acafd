"""`restless separator`."""

from typing import Any

from restless_cp.cli import findings, flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit
from restless_cp.investigation.separators import separator
from restless_cp.results import Status

SUMMARY = "the fewest others to isolate, so that no path is left"


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="the contacts, or - for standard input")
    query = flags.add_query(parser, ends=False)
    for short, end in (("-s", "source"), ("-z", "target")):
        query.add_argument(
            short,
            f"--{end}",
            dest=f"{end}s",
            action="extend",
            nargs="+",
            required=True,
            metavar="V",
            help="one or several: a,b or a b",
        )
    flags.add_vertex_list(query, "--undeletable", "vertices that cannot be isolated")
    flags.add_limits(parser, "path")
    findings.add_forms(parser, "member")
    flags.add_reading(parser)


def run(arguments: Arguments) -> Exit:
    findings.check_outputs(arguments)
    graph = options.load_graph(arguments)
    query, write_page = (
        options.path_query(arguments, graph, ("delta",)),
        findings.page_writer(arguments, graph),
    )
    lists: dict[str, Any] = {
        key: options.vertices(getattr(arguments, key), graph)
        for key in ("sources", "targets", "undeletable")
    }
    found = separator(graph, **lists, **query, **options.solving(arguments))
    return findings.report(
        arguments, found, lambda: found, write_page, found.status is Status.UNKNOWN
    )
