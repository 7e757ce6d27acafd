"""JSON records and JSON Lines, as a table of texts."""

import json
import re
from collections.abc import Iterator
from typing import Any

from restless_cp.display import listed
from restless_cp.errors import InputError, printable
from restless_cp.readers.archives import Content
from restless_cp.readers.delimited import MAX_COLUMNS
from restless_cp.readers.table import HEAD_ROWS, Row, Shape, Table, Top, from_rows, split_top

_EDGE_KEYS = ("links", "edges", "contacts", "data", "records", "rows")
# Numbers stay as they are written, so that no digit is lost.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)


def recognises(content: Content) -> bool:
    return bool(
        re.match(
            rb'\s*(?:\{\s*(?:"[^"]*"\s*:|\}\s*$)|\[\s*(?:\{|\[\s*["\d-]|\]\s*$)|\[[^\n]*,[^\n]*\]\s*\n\s*\[)',
            content.data,
        )
    )


def _documents(content: Content) -> Iterator[tuple[int, Any]]:
    text, end, line = content.data.decode(), 0, 1
    start, gap = 0, re.compile(r"\s*")
    try:
        while (after := gap.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            line, start = line + text.count("\n", start, after), after
            value, end = _DECODER.raw_decode(text, start)
            yield line, value
    except json.JSONDecodeError as error:
        raise InputError(
            f"{content.name}, line {error.lineno}: this is broken JSON: {printable(error.msg)}"
        ) from None
    except RecursionError:
        raise InputError(f"{content.name}, line {line}: this JSON is nested too deeply") from None


def _cell(value: Any) -> str:
    text = "" if value is None else value.strip() if isinstance(value, str) else json.dumps(value)
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and not prefix:
            yield from _flat(value, f"{key}.")
        else:
            yield _cell(prefix + key), value


def _records_in(name: str, document: dict[str, Any]) -> list[Any]:
    """From an object that wraps them, or that holds a column under each key as pandas writes."""
    values = list(document.values())
    if str(document.get("format")).startswith("restless-cp"):
        raise InputError(
            f"{name} is a {printable(document['format'])}, and no table; give it to portfolio or "
            "verify"
        )
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [document["columns"], *document["data"]]
    lists = [
        key
        for key, value in document.items()
        if isinstance(value, list) and value and isinstance(value[0], dict | list)
    ]
    if len(found := [key for key in lists if key in _EDGE_KEYS] or lists) == 1:
        return document[found[0]]
    if found:
        raise InputError(
            f"{name} has several lists of records, {listed(found, 10)}; save the one you mean on "
            "its own"
        )
    if values and all(
        isinstance(value, dict) and value.keys() == values[0].keys() for value in values
    ):
        is_by_column = all(key.isdecimal() for key in values[0])
        return (
            [{key: column[row] for key, column in document.items()} for row in values[0]]
            if is_by_column
            else values
        )
    if values and all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
        return [list(document), *map(list, zip(*values, strict=True))]
    return [document]


def read_records(content: Content, shape: Shape) -> Table:
    found, unit, directed = list(_documents(content)), "line", None
    if len(found) == 1:
        document, unit = found[0][1], "record"
        directed = document.get("directed") if isinstance(document, dict) else None
        found = list(
            enumerate(
                _records_in(content.name, document) if isinstance(document, dict) else document, 1
            )
        )
    kind = type(found[0][1]) if found else dict
    if odd := [
        place
        for place, record in found
        if not isinstance(record, dict | list) or type(record) is not kind
    ]:
        raise InputError(f"{content.name}, {unit} {odd[0]}: this is not a record like the others")
    if kind is list:
        rows = [Row(place, list(map(_cell, record))) for place, record in found]
        if odd := [row.line for row in rows if len(row.cells) != len(rows[0].cells)]:
            raise InputError(
                f"{content.name}, {unit} {odd[0]}: expected {len(rows[0].cells)} values"
            )
        top = split_top(rows[:HEAD_ROWS], shape)
    else:
        records = [dict(_flat(record)) for _, record in found]
        if len(header := list({key: None for record in records for key in record})) > MAX_COLUMNS:
            raise InputError(f"{content.name} has more than {MAX_COLUMNS:,} different fields")
        rows = [
            Row(place, [_cell(record.get(key)) for key in header])
            for (place, _), record in zip(found, records, strict=True)
        ]
        top = Top([], header, 0)
    table = from_rows(content.name, rows[top.size :], top, "JSON", unit)
    table.directed = directed if isinstance(directed, bool) else None
    return table
