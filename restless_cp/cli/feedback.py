"""`restless tfvs` and `restless sfvs`."""

from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, require_writable, show
from restless_cp.feedback.questions import FeedbackQuestion
from restless_cp.results import Status, feedback_text
from restless_cp.runtime import progress
from restless_cp.saving.answers import write_answer
from restless_cp.saving.manifest import make_question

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
    query, limits = options.problem_query(arguments, problem, graph), options.limits(arguments)
    question = make_question(problem, graph, query)
    assert isinstance(question, FeedbackQuestion)
    with progress.solving():
        found = question.answer(arguments.engine, limits)
    show(arguments, found, lambda: feedback_text(found, None))
    if arguments.output:
        write_answer(
            arguments.output,
            problem,
            graph,
            query,
            {"answer": found},
            origin=(arguments.file, options.reading(arguments)),
        )
    return Exit.UNKNOWN if found.status is Status.UNKNOWN else Exit.ANSWERED
