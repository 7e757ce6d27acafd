"""Files that belong to queries: the rows of a batch, a delta per vertex, a list of vertices."""

import re
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from restless_cp.errors import InputError, InputWarning, quoted
from restless_cp.keywords import QUERY_FIELDS, WAIT_KEYWORDS
from restless_cp.readers import headers
from restless_cp.readers.formats import read_table
from restless_cp.readers.offers import with_samples
from restless_cp.readers.source import Source, load
from restless_cp.readers.source import as_text as decode
from restless_cp.readers.table import Dialect, Shape, Table
from restless_cp.system.parsing import uses_polars
from restless_cp.time.given import NO_END
from restless_cp.time.values import parse_duration, parse_number

_OPTIONAL = tuple(key for key in QUERY_FIELDS if key not in ("source", "target", "avoid"))
_WAIT_NAMES = {
    "delta": ("delta", "max_wait", "maximum_wait", "longest_wait"),
    "min_wait": ("min_wait", "minwait", "minimum_wait", "shortest_wait", "latent", "latent_period"),
}
_EMPTY = set(NO_END) - {"inf", "infinity"}
_TRUTH = dict.fromkeys(("1", "true", "yes", "y", "t"), True) | dict.fromkeys(
    ("0", "false", "no", "n", "f"), False
)


def _rows(table: Table, columns: Sequence[int]) -> list[tuple[str, ...]]:
    return list(zip(*(table.text(column) for column in columns), strict=True))


def _with_decimal_point(text: str, table: Table) -> str:
    marks = ".," if table.form.startswith("semicolon") else ","
    if re.fullmatch(rf"[1-9]\d{{0,2}}[{marks}]\d{{3}}", text):
        raise InputError(
            f"{quoted(text)} may be a decimal or have a thousands mark; write it without one"
        )
    return re.sub(r"^(-?\d+),(\d+ ?[a-z]*)$", r"\1.\2", text)


def _keyword_value(keyword: str, text: str, table: Table) -> object:
    text = _with_decimal_point(text, table)
    number = parse_number(text)
    whole = int(number) if number is not None and number == number.to_integral_value() else None
    if keyword != "strict":
        return whole if whole is not None else number if number is not None else text
    if (truth := _TRUTH.get(text.lower() if whole is None else str(whole))) is None:
        raise InputError(f"strict must be true or false, but it is {quoted(text)}")
    return truth


@uses_polars
def read_queries(source: Source, encoding: str | None = None) -> list[dict[str, Any] | InputError]:
    """Each row's keywords, or what is wrong with it. Empty cells are left out."""
    shape = Shape(2, lambda cells: bool(headers.vertex_pairs(cells)), has_times=False, lenient=True)
    table = read_table(load(source), shape, Dialect(encoding=encoding))
    pairs = headers.vertex_pairs(table.header or [])
    if len(pairs) != 1:
        raise with_samples(table, "it needs a header with one source and one target column", None)
    names = ["_".join(headers.words(name)) for name in table.header or []]
    names = [
        next((key for key, known in _WAIT_NAMES.items() if name in known), name) for name in names
    ]
    for index, name in enumerate(names):
        if name not in QUERY_FIELDS[:2] + _OPTIONAL and (
            near := get_close_matches(name, [*_OPTIONAL, "avoid"], 1, 0.8)
            or ["max_hops"] * (name == "hops")
        ):
            hint = "it is a flag" if near == ["avoid"] else f"name it {near[0]} to have it used"
            warnings.warn(
                f"{table.name}: the column {table.title(index)} is ignored; {hint}",
                InputWarning,
                stacklevel=2,
            )
    if repeated := [keyword for keyword in _OPTIONAL if names.count(keyword) > 1]:
        raise InputError(f"{table.name} has two columns named {repeated[0]}")
    keywords = [keyword for keyword in _OPTIONAL if keyword in names]
    queries: list[dict[str, Any] | InputError] = []
    for row, (first, last, *cells) in enumerate(
        _rows(table, [*pairs[0], *map(names.index, keywords)])
    ):
        try:
            if fault := table.faults.get(int(table.lines[row])):
                raise InputError(fault)
            if not first or not last:
                raise InputError(f"the {'target' if first else 'source'} is missing")
            given = zip(keywords, cells, strict=True)
            options = {
                key: _keyword_value(key, text, table)
                for key, text in given
                if text.lower() not in _EMPTY
            }
            queries.append({"source": first, "target": last, **options})
        except InputError as error:
            queries.append(table.error(row, error))
    return queries


def _wait_columns(table: Table) -> tuple[int, dict[str, int]]:
    """The vertex's column and each wait's: by name or, for the usual two or three, by position."""
    names = ["_".join(headers.words(name)) for name in table.header or []]
    found = {
        key: [i for i, name in enumerate(names) if name in known]
        for key, known in _WAIT_NAMES.items()
    }
    if repeated := [key for key, columns in found.items() if len(columns) > 1]:
        raise InputError(f"{table.name} has two columns for {repeated[0]}")
    waits = {key: columns[0] for key, columns in found.items() if columns}
    rest = [index for index in range(len(table.columns)) if index not in waits.values()]
    is_other = any(
        headers.is_measure(name) and not headers.has(name, {"wait", "waiting", "duration"})
        for name in names
    )
    if not waits and not is_other and len(rest) == 2 + (len(rest) == 3 and not names):
        return 0, dict(zip(WAIT_KEYWORDS, rest[1:], strict=False))
    named = [index for index in rest if names and headers.names_a_vertex(names[index])]
    # An unnamed column beside a min_wait may be meant as the delta.
    if waits and (len(rest) == 1 or (len(named) == 1 and "delta" in waits)):
        return (named or rest)[0], waits
    raise with_samples(
        table,
        "it must have the columns vertex and delta, min_wait or both, under those names",
        None,
    )


@uses_polars
def read_waits(source: Source, encoding: str | None = None) -> dict[str, dict[str, str]]:
    """For `delta` and `min_wait`, if the file has them, each vertex's. Empty cells are left out."""

    def is_header(cells: Sequence[str]) -> bool:
        texts = [cell.replace(",", ".") for cell in cells[1:]]
        return (
            bool(texts)
            and any(texts)
            and not any(
                text.lower() in ("inf", "na")
                or parse_number(text) is not None
                or parse_duration(text) is not None
                or re.match(r"\d", text)
                for text in texts
            )
        )

    table = read_table(
        load(source), Shape(2, is_header, has_times=False), Dialect(encoding=encoding)
    )
    if table.overlong:
        raise table.overlong
    vertices, columns = _wait_columns(table)
    waits: dict[str, dict[str, str]] = {key: {} for key in columns}
    for row, (vertex, *texts) in enumerate(_rows(table, [vertices, *columns.values()])):
        try:
            for key, text in zip(columns, texts, strict=True):
                if (
                    text.lower() not in _EMPTY
                    and waits[key].setdefault(vertex, wait := _with_decimal_point(text, table))
                    != wait
                ):
                    raise InputError(f"{quoted(vertex)} already has another {key}")
        except InputError as error:
            raise table.error(row, error) from None
    return waits


def read_names(source: Source, encoding: str | None = None) -> list[str]:
    """One vertex per line."""
    lines = decode(load(source), encoding).data.decode().split("\n")
    return [line.strip() for line in lines if line.strip()]
