"""`restless verify`."""

from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, show
from restless_cp.errors import InputError, printable
from restless_cp.saving.verifying.answers import saved_graph, verify
from restless_cp.saving.verifying.parts import UNCHECKABLE
from restless_cp.storage import documents

SUMMARY = "check a saved answer, with no solver"


def configure(parser: Parser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="the graph (default: the file that the answer names)",
    )
    parser.add_argument("answer", metavar="ANSWER", help="what --output saved")
    flags.add_reading(parser)


def run(arguments: Arguments) -> Exit:
    file, answer = arguments.file, arguments.answer
    if file and file.lower().endswith(".json") and not answer.lower().endswith(".json"):
        file, answer = answer, file
    if answer == "-":
        raise InputError("the answer must be a file, because it may name others beside it")
    graph = saved_graph(documents.load(answer, "answer"), answer, file, options.reading(arguments))
    check = verify(answer, graph)
    status = Exit.ANSWERED if check else Exit.UNKNOWN if check.rule == UNCHECKABLE else Exit.INVALID
    word = {
        Exit.ANSWERED: "valid",
        Exit.UNKNOWN: "not checked",
        Exit.INVALID: f"invalid ({check.rule})",
    }[status]
    show(arguments, check, lambda: f"{word}: {printable(check.message)}")
    return status
