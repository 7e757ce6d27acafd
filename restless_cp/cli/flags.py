"""The flags that several commands share."""

import argparse
from typing import Any

from fpt.core.costs import OBJECTIVES
from restless_cp.engines.table import PROBLEMS, engine_names
from restless_cp.keywords import RuleKeywords, SolvingKeywords, definitions

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace
Group = argparse._ArgumentGroup  # noqa: SLF001  It has no public name.

_RULE_FORMS: dict[str, dict[str, Any]] = {
    "strict": {"action": "store_true"},
    "max_hops": {"type": int, "metavar": "K"},
    "min_wait": {"metavar": "D"},
}


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def add_reading(parser: Parser, temporal: bool = True) -> None:
    group = parser.add_argument_group("reading the file (inferred unless given)")
    example = (
        "t,u,v,_ or u=caller,v=callee,t=when or who,place,begin,end"
        if temporal
        else "_,u,v or u=from,v=to"
    )
    group.add_argument("--columns", help=f"which column is which: {example}")
    if temporal:
        group.add_argument(
            "--directed", action="store_true", default=None, help="contacts go from u to v only"
        )
        group.add_argument(
            "--undirected",
            dest="directed",
            action="store_false",
            default=None,
            help="whatever the file says",
        )
        group.add_argument(
            "--half-open",
            action="store_true",
            default=None,
            help="a contact stops just before its end",
        )
        group.add_argument(
            "--closed",
            dest="half_open",
            action="store_false",
            default=None,
            help="it includes its end",
        )
        group.add_argument("--time-unit", metavar="UNIT", help="how long a plain 1 is: s, ms, 5m")
        group.add_argument(
            "--date-order",
            choices=("dmy", "mdy", "ymd"),
            help="for dates like 01/02/2024 or 20240201",
        )
        group.add_argument("--day", metavar="DATE", help="the day of a GTFS timetable")
        group.add_argument("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--delimiter", help="one character, tab or space")
    group.add_argument("--encoding", help="for a legacy code page: cp1251, shift_jis")
    group.add_argument("--comments", metavar="MARKS", help="what starts a comment line, or none")
    group.add_argument("--sheet", help="the sheet of a workbook")
    group.add_argument("--member", metavar="NAME", help="the table in an archive of several")
    group.add_argument(
        "--drop-incomplete",
        action="store_true",
        default=None,
        help="leave out the rows with an empty cell, and count them",
    )


def add_query(parser: Parser, ends: bool = True, objective: bool = True) -> Group:
    group = parser.add_argument_group("the query")
    if ends:
        group.add_argument("-s", "--source", metavar="S", help="where the path starts")
        group.add_argument("-z", "--target", metavar="Z", help="where the path ends")
    group.add_argument("--delta", metavar="D", help="the longest wait: 120, 10m or inf")
    group.add_argument(
        "--delta-file",
        metavar="FILE",
        help="rows of vertex, delta and min_wait; the flags are for the rest",
    )
    for name, keyword in definitions(RuleKeywords).items():
        if name == "avoid":
            add_vertex_list(group, flag_of(name), keyword.meaning)
        else:
            form = _RULE_FORMS.get(name, {"metavar": "TIME"})
            group.add_argument(flag_of(name), help=keyword.meaning, **form)
    if objective:
        group.add_argument(
            "--objective", choices=OBJECTIVES, help="which path is best (default: any)"
        )
    return group


def add_vertex_list(group: Group, flag: str, meaning: str) -> None:
    group.add_argument(flag, action="extend", nargs="+", metavar="V", help=f"{meaning}: a,b or a b")


def add_subset(parser: Parser) -> None:
    group = parser.add_argument_group("subset feedback vertex set")
    add_vertex_list(group, "--terminals", "only cycles through these count (default: all)")
    add_vertex_list(group, "--undeletable", "vertices that must stay")
    group.add_argument("--terminals-file", metavar="FILE", help="the same, one per line")
    group.add_argument("--undeletable-file", metavar="FILE", help="the same, one per line")


def add_problem(parser: Parser, *others: str) -> None:
    parser.add_argument(
        "--problem", choices=(*PROBLEMS, *others), default="path", help="(default: path)"
    )


def add_limits(
    parser: Parser, problem: str | None = None, each: str = "", seconds: float | None = None
) -> Group:
    group = parser.add_argument_group("solving")
    if problem:
        group.add_argument(
            "--engine",
            choices=["auto", *engine_names(problem)],
            default="auto",
            help="(default: auto)",
        )
    if problem == "path":
        meaning = definitions(SolvingKeywords)["certify"].meaning
        group.add_argument("--certify", action="store_true", help=meaning)
    group.add_argument(
        "--time-limit",
        metavar="SECONDS",
        default=seconds,
        help=f"give up after this long{each} (default: {seconds or 'never'})",
    )
    group.add_argument("--memory-limit", metavar="SIZE", help="for each engine: 500MB, 2GB")
    group.add_argument("--seed", type=int, default=0, help="for the randomised engines")
    return group


def add_parallel(group: Group) -> None:
    group.add_argument(
        "--jobs", type=int, metavar="N", help="how many at once (default: all cores)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
