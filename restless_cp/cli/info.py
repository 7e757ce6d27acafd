"""`restless info`."""

from typing import Any

from restless_cp import display
from restless_cp.cli import flags, options
from restless_cp.cli.flags import Arguments, Parser
from restless_cp.cli.output import Exit, show
from restless_cp.paths.description import describe

SUMMARY = "describe a file; given a query, say which engines suit it"


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="the contacts, or - for standard input")
    flags.add_query(parser, objective=False)
    flags.add_reading(parser)


def _cell(key: str, value: object) -> object:
    if isinstance(value, dict):
        return ", ".join(f"{bound:,} from the {source}" for source, bound in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "large" if key == "timed_feedback_size" else "none"
    if isinstance(value, list):
        return display.listed(value)
    return value if key.endswith("_time") else f"{value:,}"


def _text(facts: dict[str, Any]) -> str:
    sections = {
        "the graph": {k: v for k, v in facts.items() if k != "query"},
        "the query, after pruning": facts.get("query"),
    }
    return "\n\n".join(
        display.table(
            [title, ""],
            [(f"  {key.replace('_', ' ')}", _cell(key, value)) for key, value in section.items()],
        )
        for title, section in sections.items()
        if section
    )


def run(arguments: Arguments) -> Exit:
    graph = options.load_graph(arguments)
    has_query = arguments.source is not None or arguments.target is not None
    if not has_query:
        options.refuse_others(arguments, None, "without a source and a target")
    facts = describe(graph, **(options.path_query(arguments, graph) if has_query else {}))
    show(arguments, facts, lambda: _text(facts))
    return Exit.ANSWERED
