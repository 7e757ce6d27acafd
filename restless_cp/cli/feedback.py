"""`restless tfvs` and `restless sfvs`."""

from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Delivery, Exit, require_writable, show
from restless_cp.feedback.solve import subset_feedback_set, timed_feedback_set
from restless_cp.results import Status, feedback_text
from restless_cp.runtime import progress
from restless_cp.saving.answers import write_answer

SUMMARIES = {
    "tfvs": "find a minimum timed feedback vertex set",
    "sfvs": "find a minimum (subset) feedback vertex set of a static graph",
}


def configure(problem: str, parser: Parser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help=f"the {'contacts' if problem == 'tfvs' else 'edge list'}, or - for standard input",
    )
    if problem == "sfvs":
        flags.add_subset(parser)
    flags.add_limits(parser, problem)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save the answer for `restless verify`"
    )
    flags.add_reading(parser, temporal=problem == "tfvs")


def run(arguments: Arguments) -> Exit:
    problem = arguments.command
    require_writable(arguments, arguments.output)
    graph = options.load_graph(arguments, problem)
    query = options.problem_query(arguments, problem, graph)
    limits = {
        key: getattr(arguments, key) for key in ("engine", "time_limit", "memory_limit", "seed")
    }
    solve = timed_feedback_set if problem == "tfvs" else subset_feedback_set
    with progress.solving():
        found = solve(graph, **query, **limits)
    with Delivery() as delivery:
        if file := arguments.output:
            origin = arguments.file, options.reading(arguments)
            delivery.attempt(
                write_answer, file, problem, graph, query, {"answer": found}, origin=origin
            )
        delivery.attempt(show, arguments, found, lambda: feedback_text(found, None))
    return Exit.UNKNOWN if found.status is Status.UNKNOWN else Exit.ANSWERED
