"""Files with a row for each person: line lists of cases, and roles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from restless_cp.errors import BadValue, InputError, is_missing, quoted
from restless_cp.imports.polars import pl
from restless_cp.readers import headers
from restless_cp.readers.cells import Spelling, TableCells
from restless_cp.readers.columns import parse_pairs, stated_roles
from restless_cp.readers.evidence import Column
from restless_cp.readers.formats import read_table
from restless_cp.readers.headers import has
from restless_cp.readers.joining import is_empty, joined_label
from restless_cp.readers.offers import with_samples
from restless_cp.readers.source import Source, load
from restless_cp.readers.table import Dialect, Roles, Shape, Table
from restless_cp.readers.whens import Times
from restless_cp.system.parsing import uses_polars

_ONSET = {"onset", "symptom", "symptoms"}
_OTHER_DATES = (
    headers.ENTER
    | headers.LEAVE
    | {
        "birth",
        "dob",
        "death",
        "report",
        "reported",
        "outcome",
        "test",
        "sample",
        "specimen",
        "infection",
        "exposure",
    }
)
_ROLE = {"role", "group", "status", "job", "type", "category", "class", "profession", "team"}


def _id_columns(table: Table, used: Sequence[int], known: Any) -> list[int]:
    """By its name; among several, or with no such name, the one with the most of the graph's
    labels.
    """
    free = [
        i
        for i in range(len(table.columns))
        if i not in used and not headers.is_measure(table.name_of(i))
    ]
    named = [
        i for i in free if headers.names_a_vertex(table.name_of(i)) or has(table.name_of(i), {"id"})
    ]
    if len(found := named or free) < 2:
        return found
    matches = {i: sum(label in known for label in table.text(i)[:500]) for i in found}
    return [i for i in found if matches[i] == max(matches.values())]


def _onset_columns(table: Table) -> list[tuple[int, ...]]:
    columns = [Column(cells) for cells in table.columns]
    able = [
        i
        for i, column in enumerate(columns)
        if column.may_be_time and not headers.is_measure(table.name_of(i))
    ]
    found = [i for i in able if has(table.name_of(i), _ONSET)]
    timed = [i for i in able if columns[i].is_dated or headers.names_a_moment(table.name_of(i))]
    found = found or [i for i in timed if not has(table.name_of(i), _OTHER_DATES)]
    if not found and not table.header and len(columns) == 2:
        found = [1]
    times = Times(table, columns, set())
    return list(
        dict.fromkeys(
            whole for i in found for whole in times.wholes(i, [j for j in found if j != i])[0]
        )
    )


def _case_roles(table: Table, columns: str | None, known: Any) -> Roles:
    if columns is not None:
        if sorted(wanted := dict(parse_pairs(columns))) != ["id", "onset"]:
            raise InputError(
                "the columns of the cases must be like id=patient,onset=date, but they are "
                f"{quoted(columns)}"
            )
        return stated_roles(table, wanted)
    onsets = _onset_columns(table)
    ids = _id_columns(table, [part for onset in onsets for part in onset], known)
    if len(onsets) != 1 or len(ids) != 1:
        lacking = "onset" if len(onsets) != 1 else "id"
        raise with_samples(
            table,
            f"no single column is clearly the {lacking}; say which, as in --case-columns "
            "id=1,onset=2",
            None,
        )
    return {"id": (ids[0],), "onset": onsets[0]}


def _table_of(source: Any, encoding: str | None, is_header: Any, has_times: bool) -> Table:
    if hasattr(source, "columns"):
        names = list(source.columns)
        texts = [
            pl.Series(["" if is_missing(v) else str(v) for v in source[name]], dtype=pl.String)
            for name in names
        ]
        return Table(
            "the frame", list(map(str, names)), texts, range(len(source)), "frame", unit="row"
        )
    table = read_table(load(source), Shape(2, is_header, has_times), Dialect(encoding=encoding))
    if table.overlong:
        raise table.overlong
    if not len(table) or len(table.columns) < 2:
        raise InputError(f"{table.name} must have rows with an id and at least one more column")
    return table


@uses_polars
def read_cases(
    source: Any,
    known: Any = (),
    columns: str | None = None,
    spelling: Spelling = Spelling(),  # noqa: B008  It cannot be changed.
    encoding: str | None = None,
) -> tuple[dict[str, Any], str]:
    """Each case's onset or None, and how it was read. `known` holds the graph's labels."""
    table = _table_of(
        source, encoding, lambda cells: len(cells) > 1 and any(has(c, _ONSET) for c in cells), True
    )
    roles = _case_roles(table, columns, known)
    note = ", ".join(
        f"{role} = {' + '.join(map(table.title, parts))}" for role, parts in roles.items()
    )
    labels, lines = joined_label(table, roles["id"]), table.lines
    if (is_blank := labels == "").any():
        raise table.error(int(is_blank.arg_true()[0]), "the id is missing")
    onsets: list[Any] = [None] * len(table)
    table.select(dated := np.flatnonzero(~is_empty(table.text(roles["onset"][0])).to_numpy()))
    try:
        clock, ticks = (
            TableCells(table, roles, spelling).stamps("onset") if len(dated) else (None, dated)
        )
    except BadValue as error:
        raise table.error(error.index, error.message.partition("; to leave out")[0]) from None
    for row, tick in zip(dated.tolist(), ticks.tolist(), strict=True):
        onsets[row] = clock and clock.time(tick)
    cases: dict[str, Any] = {}
    for line, label, onset in zip(lines, labels, onsets, strict=True):
        if cases.setdefault(label, onset) != onset:
            raise InputError(
                f"{table.name}, {table.unit} {line}: {quoted(label)} already has another onset"
            )
    return cases, f"{table.name}: {note}; {len(cases):,} cases"


@uses_polars
def read_groups(source: Source, known: Any, encoding: str | None = None) -> dict[str, str]:
    """Each vertex's role: the column that is named like one, or else the only other column."""
    table = _table_of(
        source,
        encoding,
        lambda cells: any(has(c, _ROLE) for c in cells[1:]) or headers.names_a_vertex(cells[0]),
        False,
    )
    named = [i for i in range(len(table.columns)) if has(table.name_of(i), _ROLE)]
    ids = _id_columns(table, named, known)[:1]
    roles = named or [i for i in range(len(table.columns)) if i not in ids]
    if len(roles) != 1 or not ids:
        raise with_samples(table, "it must have the columns id and role", None)
    return {
        label: role
        for label, role in zip(table.text(ids[0]), table.text(roles[0]), strict=True)
        if role
    }
