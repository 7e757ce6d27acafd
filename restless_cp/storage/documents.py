"""Results as JSON, and the versioned documents that hold them."""

import dataclasses
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from datetime import date, timedelta
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from restless_cp.display import in_order
from restless_cp.errors import InputError, printable, quoted
from restless_cp.keywords import WAIT_KEYWORDS
from restless_cp.time.values import as_decimal, exact, is_infinite
from restless_cp.waits import per_vertex
from restless_cp.writing import File, write_text

VERSIONS = {"manifest": 2, "answer": 2, "batch": 1}
"""The newest version of each saved format. Every older one must stay readable."""

_SINCE_VERSION_2 = {
    "min_wait",
    "depart_by",
    "arrive_from",
    "intervals",
    "lasting",
    "half_open",
    "refutation",
    "member",
    "drop_incomplete",
    "day",
}
DIALECT_KEYWORDS = (
    "columns",
    "delimiter",
    "encoding",
    "comments",
    "sheet",
    "member",
    "drop_incomplete",
)
READ_KEYWORDS = (
    *DIALECT_KEYWORDS,
    "directed",
    "time_unit",
    "date_order",
    "decimal",
    "half_open",
    "day",
)


class Streamed:
    """A value too large to hold. The function gives its JSON text, piece by piece."""

    def __init__(self, pieces: Callable[[], Iterable[str]]) -> None:
        self.pieces = pieces


def plain(value: Any) -> Any:
    """The value as JSON holds it, with the same field names as in Python."""
    if is_infinite(value):
        return "inf" if not isinstance(value, str) else value
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Streamed):
        return json.loads("".join(value.pieces()))
    if isinstance(value, Decimal):  # As a number only if no digit is lost.
        return float(value) if Decimal(repr(float(value))) == value else str(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta | np.timedelta64):
        return f"{as_decimal(exact(value)[1]):f}s"
    if isinstance(value, np.number | np.bool_):
        return plain(Decimal(str(value)) if isinstance(value, np.floating) else value.item())
    if dataclasses.is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name))
            for field in dataclasses.fields(value)
            if not field.metadata.get("internal")
        }
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, Set | list | tuple | np.ndarray):
        return [plain(item) for item in (in_order(value) if isinstance(value, Set) else value)]
    return str(value)


def dumps(value: object, indent: int | None = None) -> str:
    return json.dumps(plain(value), indent=indent)


def pieces(value: object) -> Iterator[str]:
    """The text of `dumps`, for a value that may hold iterators, as lists, and `Streamed` ones."""
    if isinstance(value, Streamed):
        yield from value.pieces()
    elif isinstance(value, Iterator):
        yield "["
        for index, item in enumerate(value):
            yield ", " * bool(index)
            yield from pieces(item)
        yield "]"
    elif isinstance(value, dict) and _is_lazy(value):
        for index, (key, item) in enumerate(value.items()):
            yield f"{', ' if index else '{'}{json.dumps(key)}: "
            yield from pieces(item)
        yield "}"
    else:
        yield dumps(value)


def _is_lazy(content: Mapping[str, object]) -> bool:
    return any(isinstance(item, Streamed | Iterator) for item in content.values())


def is_wider(entry: Mapping[str, Any]) -> bool:
    """Whether a manifest's entry or an answer uses something that version 1 lacks."""
    about = entry.get("graph", entry)
    keys = {*entry, *about, *about.get("read", ()), *entry.get("query", ())}
    is_new = (
        entry.get("problem") == "reach"
        or entry.get("query", {}).get("objective") == "smallest_delta"
    )
    return is_new or bool(keys & _SINCE_VERSION_2)


def stamp(kind: str, is_wider: bool = False) -> dict[str, Any]:
    """The oldest version that can hold the content, so that older releases read what they can."""
    return {"format": f"restless-cp {kind}", "version": VERSIONS[kind] if is_wider else 1}


def save(file: File, kind: str, content: Mapping[str, Any], is_wider: bool) -> None:
    document = stamp(kind, is_wider) | dict(content)
    write_text(file, chain(pieces(document) if _is_lazy(document) else [dumps(document, 1)], "\n"))


def require_version(document: object, kind: str, name: str) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != stamp(kind)["format"]:
        raise InputError(f"{name} is not a restless-cp {kind}")
    if document.get("version") not in range(1, VERSIONS[kind] + 1):
        raise InputError(
            f"{name} has format version {quoted(document.get('version'))}, and this release reads "
            f"up to version {VERSIONS[kind]}; upgrade restless-cp"
        )
    return document


def load(file: File, kind: str) -> dict[str, Any]:
    from restless_cp.readers import source

    name, data, _ = source.as_text(source.load(file))
    try:
        return require_version(json.loads(data), kind, name)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not JSON, so it is no {kind}: {printable(error)}") from None


def label(value: Any) -> Any:
    """A label from JSON, where a tuple has become a list."""
    return tuple(map(label, value)) if isinstance(value, list) else value


def query_to_json(query: Mapping[str, Any]) -> dict[str, Any]:
    """A wait per vertex becomes a list of pairs, because JSON's keys can only be text."""
    saved = dict(query)
    for key in WAIT_KEYWORDS:
        if hasattr(wait := query.get(key), "items"):
            saved[key] = list(query[key].items())
            if factory := getattr(wait, "default_factory", None):
                saved[f"default_{key}"] = factory()
    return plain(saved)


def query_from_json(saved: object, allowed: Set[str]) -> dict[str, Any]:
    if not isinstance(saved, dict):
        raise InputError("the query must be a JSON object")
    query = dict(saved)
    defaults = {key: query.pop(f"default_{key}", None) for key in WAIT_KEYWORDS}
    if stray := sorted(set(query) - allowed):
        raise InputError(f"the query has the unknown field {quoted(stray[0])}")
    for key, value in query.items():
        if key in ("source", "target"):
            query[key] = label(value)
        elif key in WAIT_KEYWORDS and isinstance(value, list):
            if not all(
                isinstance(pair, list) and len(pair) == 2 and not isinstance(pair[0], dict)
                for pair in value
            ):
                raise InputError(f"a {key} per vertex must be a list of [vertex, {key}] pairs")
            query[key] = per_vertex(label(value), defaults[key])
        elif isinstance(value, list):
            query[key] = list(label(value))
    return query
