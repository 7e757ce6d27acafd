"""`restless fuzz`."""

import argparse

from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, show
from restless_cp.fuzzing.cases import FEATURES, LARGE, SMALL
from restless_cp.fuzzing.fuzz import fuzz

SUMMARY = "cross-check the engines, and your own solver, on random instances"


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--count", type=int, default=1000, metavar="N", help="how many instances (default: 1000)"
    )
    parser.add_argument("--seed", type=int, default=0, help="which instances (default: 0)")
    flags.add_problem(parser)
    parser.add_argument(
        "--engines",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="which to run (default: all): search,sat",
    )
    parser.add_argument(
        "--solver",
        metavar="COMMAND",
        help="your solver: it gets a JSON file, at {} or last, and prints yes or no",
    )
    parser.add_argument(
        "--features",
        action="extend",
        nargs="*",
        metavar="NAME",
        help=f"draw on these only: {', '.join(FEATURES)}",
    )
    parser.add_argument(
        "--max-vertices",
        type=int,
        default=LARGE,
        metavar="N",
        help=f"for one instance in eight; the rest have up to {SMALL} (default: {LARGE})",
    )
    parser.add_argument(
        "--time-limit", default=60, metavar="SECONDS", help="for each run (default: 60)"
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="how many at once (default: all cores)"
    )
    parser.add_argument(
        "--certify",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="have the checker of refutations confirm each answer (default: yes)",
    )
    parser.add_argument(
        "--save-to",
        metavar="DIR",
        default=".",
        help="where a disagreement is saved (default: here)",
    )


def run(arguments: Arguments) -> Exit:
    report = fuzz(
        arguments.count,
        arguments.seed,
        problem=arguments.problem,
        engines=options.split(arguments.engines),
        solver=arguments.solver,
        features=options.split(arguments.features),
        max_vertices=arguments.max_vertices,
        time_limit=arguments.time_limit,
        jobs=arguments.jobs,
        save_to=arguments.save_to,
        certify=arguments.certify,
    )
    show(arguments, report, lambda: repr(report))
    return Exit.DISAGREED if report.disagreement else Exit.ANSWERED
