"""`restless export`."""

from pathlib import Path

from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, emit, require_writable
from restless_cp.saving.export import FORMATS, export_model
from restless_cp.saving.manifest import make_question

SUMMARY = "write a question as DIMACS, WCNF or a CP-SAT model"

_BY_SUFFIX = {".cnf": "dimacs", ".wcnf": "wcnf", ".pbtxt": "cpsat", ".textproto": "cpsat"}


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph, or - for standard input")
    parser.add_argument(
        "--format", choices=FORMATS, help="(default: by the output's ending .cnf, .wcnf or .pbtxt)"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="(default: stdout)")
    flags.add_problem(parser)
    flags.add_query(parser, objective=False)
    flags.add_subset(parser)
    flags.add_reading(parser)


def run(arguments: Arguments) -> Exit:
    problem = arguments.problem
    require_writable(arguments, arguments.output)
    usual = "dimacs" if problem == "path" else "wcnf"
    form = arguments.format or _BY_SUFFIX.get(Path(arguments.output or "").suffix.lower(), usual)
    graph = options.load_graph(arguments, problem)
    question = make_question(problem, graph, options.problem_query(arguments, problem, graph))
    emit(arguments.output, export_model(question, form))
    return Exit.ANSWERED
