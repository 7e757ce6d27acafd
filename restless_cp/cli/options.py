"""The flags that several commands share, and their translation into keywords."""

import argparse
from collections import defaultdict
from collections.abc import Container
from typing import Any

from restless_cp.cli.output import note
from restless_cp.engines import PROBLEMS, engine_names
from restless_cp.errors import InputError, quoted
from restless_cp.labels import spellings
from restless_cp.paths.objectives import OBJECTIVES
from restless_cp.runtime.limits import Limits, make_limits
from restless_cp.saving.documents import READ_KEYWORDS
from restless_cp.saving.manifest import read_graph

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace


def add_reading(parser: Parser, temporal: bool = True) -> None:
    group = parser.add_argument_group("reading the file (inferred unless given)")
    example = "t,u,v,_ or u=caller,v=callee,t=when" if temporal else "_,u,v or u=from,v=to"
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
        group.add_argument("--time-unit", metavar="UNIT", help="how long a plain 1 is: s, ms, 5m")
        group.add_argument(
            "--date-order", choices=("dmy", "mdy", "ymd"), help="for dates like 01/02/2024"
        )
        group.add_argument("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--delimiter", help="one character, tab or space")
    group.add_argument("--encoding", help="for a legacy code page: cp1251, shift_jis")
    group.add_argument("--comments", metavar="MARKS", help="what starts a comment line, or none")
    group.add_argument("--sheet", help="the sheet of a workbook")


def add_query(parser: Parser, ends: bool = True, objective: bool = True) -> Any:
    group = parser.add_argument_group("the query")
    if ends:
        group.add_argument("-s", "--source", metavar="S", help="where the path starts")
        group.add_argument("-z", "--target", metavar="Z", help="where the path ends")
    group.add_argument("--delta", metavar="D", help="the longest wait: 120, 10m or inf")
    group.add_argument(
        "--delta-file", metavar="FILE", help="vertex,delta rows; --delta is for the rest"
    )
    group.add_argument("--strict", action="store_true", help="every wait must be above 0")
    group.add_argument("--max-hops", type=int, metavar="K", help="the most hops")
    group.add_argument("--start", metavar="TIME", help="the earliest first departure")
    group.add_argument("--end", metavar="TIME", help="the latest last arrival")
    add_vertex_list(group, "--avoid", "vertices that may not be used")
    if objective:
        group.add_argument(
            "--objective", choices=OBJECTIVES, help="which path is best (default: any)"
        )
    return group


def add_vertex_list(group: Any, flag: str, meaning: str) -> None:
    group.add_argument(flag, action="extend", nargs="+", metavar="V", help=f"{meaning}: a,b or a b")


def add_subset(parser: Parser) -> None:
    group = parser.add_argument_group("subset feedback vertex set")
    add_vertex_list(group, "--terminals", "only cycles through these count (default: all)")
    add_vertex_list(group, "--undeletable", "vertices that must stay")
    group.add_argument("--terminals-file", metavar="FILE", help="the same, one per line")
    group.add_argument("--undeletable-file", metavar="FILE", help="the same, one per line")


def add_problem(parser: Parser) -> None:
    parser.add_argument("--problem", choices=PROBLEMS, default="path", help="(default: path)")


def add_limits(
    parser: Parser, problem: str | None = None, each: str = "", seconds: float | None = None
) -> Any:
    group = parser.add_argument_group("solving")
    if problem:
        group.add_argument(
            "--engine",
            choices=["auto", *engine_names(problem)],
            default="auto",
            help="(default: auto)",
        )
    group.add_argument(
        "--time-limit",
        metavar="SECONDS",
        default=seconds,
        help=f"give up after this long{each} (default: {seconds or 'never'})",
    )
    group.add_argument("--memory-limit", metavar="SIZE", help="for each engine: 500MB, 2GB")
    group.add_argument("--seed", type=int, default=0, help="for the randomised engines")
    return group


def add_parallel(group: Any) -> None:
    group.add_argument(
        "--jobs", type=int, metavar="N", help="how many at once (default: all cores)"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def limits(arguments: Arguments) -> Limits:
    return make_limits(arguments.time_limit, arguments.memory_limit, arguments.seed)


def solving(arguments: Arguments) -> dict[str, Any]:
    return {
        key: getattr(arguments, key) for key in ("engine", "time_limit", "memory_limit", "seed")
    }


def reading(arguments: Arguments) -> dict[str, Any]:
    given = {key: getattr(arguments, key, None) for key in READ_KEYWORDS}
    return {key: value for key, value in given.items() if value is not None}


def load_graph(arguments: Arguments, problem: str = "path") -> Any:
    graph = read_graph(problem, arguments.file, reading(arguments))
    for line in graph.graph["notes"] if problem == "sfvs" else graph.notes:
        note(line)
    return graph


def split(words: list[str] | None) -> list[str] | None:
    return (
        None
        if words is None
        else [part.strip() for word in words for part in word.split(",") if part.strip()]
    )


def vertices(words: list[str] | None, graph: Container[Any]) -> list[Any]:
    """A word with a comma is several vertices, unless it is the name of one."""
    return [
        name for word in words or () for name in ([word] if word in graph else split([word]) or ())
    ]


def _delta(arguments: Arguments) -> Any:
    if not arguments.delta_file:
        return arguments.delta
    from restless_cp.readers.queries import read_deltas

    default = None if arguments.delta is None else _Constant(arguments.delta)
    return defaultdict(default, read_deltas(arguments.delta_file, arguments.encoding))


class _Constant:
    """A default for a defaultdict that, unlike a lambda, can be sent to a cluster."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __call__(self) -> Any:
        return self.value


def path_query(
    arguments: Arguments, graph: Any, required: tuple[str, ...] = ("source", "target", "delta")
) -> dict[str, Any]:
    """The query keywords that the flags give or, failing that, that the file states."""
    given = {
        key: getattr(arguments, key, None)
        for key in ("source", "target", "max_hops", "start", "end", "objective")
    }
    given |= {
        "delta": _delta(arguments),
        "strict": arguments.strict or None,
        "avoid": vertices(arguments.avoid, graph) or None,
    }
    query = {key: value for key, value in given.items() if value is not None}
    for key, value in graph.stated_query.items():
        if key not in query and (key in required or key not in ("source", "target")):
            query[key] = value
            note(
                f"{key} is taken from the file"
                + ("" if isinstance(value, dict) else f": {quoted(value)}")
            )
    if missing := [key for key in required if key not in query]:
        flags = {"source": "-s/--source", "target": "-z/--target", "delta": "--delta"}
        raise InputError(f"this command needs {' and '.join(flags[key] for key in missing)}")
    for end in query.keys() & {"source", "target"}:
        query[end] = graph.vertices[graph._labels.number(query[end], end)]
    return query


def several_deltas(delta: Any) -> list[Any] | None:
    """The deltas in `1m,10m,1h`, or None if there is one."""
    return split([delta]) if isinstance(delta, str) and "," in delta else None


def subset_query(arguments: Arguments, graph: Any) -> dict[str, Any]:
    from restless_cp.readers.queries import read_names

    query = {}
    for key in ("terminals", "undeletable"):
        words, file = getattr(arguments, key), getattr(arguments, f"{key}_file")
        if words is not None or file:
            names = vertices(words, graph) + (read_names(file, arguments.encoding) if file else [])
            query[key] = [next((s for s in spellings(name) if s in graph), name) for name in names]
    return query


_PATH_FLAGS = (
    "source",
    "target",
    "delta",
    "delta_file",
    "strict",
    "max_hops",
    "start",
    "end",
    "avoid",
    "objective",
)
_SUBSET_FLAGS = ("terminals", "undeletable", "terminals_file", "undeletable_file")


def refuse_others(arguments: Arguments, problem: str | None, where: str) -> None:
    """A flag that would have no effect is an error: the user expects one."""
    for name in (
        *(() if problem == "path" else _PATH_FLAGS),
        *(() if problem == "sfvs" else _SUBSET_FLAGS),
    ):
        if (value := getattr(arguments, name, None)) is not None and value is not False:
            raise InputError(f"--{name.replace('_', '-')} does not apply {where}")


def problem_query(arguments: Arguments, problem: str, graph: Any) -> dict[str, Any]:
    refuse_others(arguments, problem, f"to --problem {problem}")
    if problem == "path":
        return path_query(arguments, graph)
    return subset_query(arguments, graph) if problem == "sfvs" else {}
