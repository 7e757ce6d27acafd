"""Translating parsed flags into the library's keywords."""

from collections.abc import Container
from typing import Any

from restless_cp.cli.flags import Arguments, flag_of
from restless_cp.cli.output import note
from restless_cp.errors import InputError, quoted
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import QUERY_FIELDS, SolvingKeywords, definitions
from restless_cp.labels import spellings
from restless_cp.runtime.limits import Limits, make_limits
from restless_cp.saving.manifest import read_graph
from restless_cp.storage.documents import READ_KEYWORDS
from restless_cp.waits import per_vertex


def limits(arguments: Arguments) -> Limits:
    return make_limits(arguments.time_limit, arguments.memory_limit, arguments.seed)


def solving(arguments: Arguments) -> dict[str, Any]:
    return {key: getattr(arguments, key) for key in definitions(SolvingKeywords)}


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


def _waits(arguments: Arguments) -> dict[str, object]:
    if not arguments.delta_file:
        return {}
    from restless_cp.readers.queries import read_waits

    listed = read_waits(arguments.delta_file, arguments.encoding)
    return {
        key: per_vertex(waits.items(), getattr(arguments, key)) for key, waits in listed.items()
    }


def path_query(
    arguments: Arguments,
    graph: TemporalGraph,
    required: tuple[str, ...] = ("source", "target", "delta"),
) -> dict[str, Any]:
    """The query keywords that the flags give or, failing that, that the file states."""
    given = {key: getattr(arguments, key, None) for key in QUERY_FIELDS}
    given |= {
        **_waits(arguments),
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
        query[end] = network_of(graph).own_label(query[end], end)
    return query


def several_deltas(delta: object) -> list[str] | None:
    """The deltas in `1m,10m,1h`, or None if there is one."""
    return split([delta]) if isinstance(delta, str) and "," in delta else None


def subset_query(arguments: Arguments, graph: Container[object]) -> dict[str, Any]:
    from restless_cp.readers.queries import read_names

    query = {}
    for key in ("terminals", "undeletable"):
        words, file = getattr(arguments, key), getattr(arguments, f"{key}_file")
        if words is not None or file:
            names = vertices(words, graph) + (read_names(file, arguments.encoding) if file else [])
            query[key] = [next((s for s in spellings(name) if s in graph), name) for name in names]
    return query


_FLAGS_OF = {
    "path": {*QUERY_FIELDS, "delta_file"},
    "reach": {*QUERY_FIELDS, "delta_file", "backward"} - {"target"},
    "sfvs": {"terminals", "undeletable", "terminals_file", "undeletable_file"},
}


def refuse_others(arguments: Arguments, problem: str | None, where: str) -> None:
    """A flag that would have no effect is an error: the user expects one."""
    for name in sorted(set().union(*_FLAGS_OF.values()) - _FLAGS_OF.get(problem or "", set())):
        if (value := getattr(arguments, name, None)) is not None and value is not False:
            raise InputError(f"{flag_of(name)} does not apply {where}")


def problem_query(arguments: Arguments, problem: str, graph: Any) -> dict[str, Any]:
    refuse_others(arguments, problem, f"to --problem {problem}")
    if problem == "path":
        return path_query(arguments, graph)
    if problem == "reach":
        return path_query(arguments, graph, ("source", "delta")) | {"backward": arguments.backward}
    return subset_query(arguments, graph) if problem == "sfvs" else {}
