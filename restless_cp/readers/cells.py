"""Columns of a table as vertex numbers and as ticks."""

from typing import NamedTuple

import numpy as np

from fpt.core.types import Array
from restless_cp.display import counted
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.graph import plain_column
from restless_cp.imports.polars import pl
from restless_cp.labels import Labels, number_labels
from restless_cp.readers import headers
from restless_cp.readers.joining import (
    is_empty,
    joined_label,
    joined_time,
    spelled_dates,
    without_point,
)
from restless_cp.readers.table import Roles, Table
from restless_cp.time.given import encode
from restless_cp.time.stamps import Stamps
from restless_cp.time.text import as_integers, parse_stamps
from restless_cp.time.values import parse_duration

DROP_HINT = "to leave out such rows, say --drop-incomplete (drop_incomplete=True in Python)"
_GAPS = ("NA", "N/A", "NaN", "nan", "NULL", "null", "None", "?")
_POWERS_OF_TEN = 10 ** np.arange(1, 19)


def _plain_integers(cells: pl.Series) -> Array | None:
    """The integers, if the cells are exactly how those print: `007` and `+7` are names."""
    if not (cells.dtype == pl.String or cells.dtype.is_integer()):
        return None
    if (values := as_integers(cells)) is None:
        return None
    largest = max(int(values.max(initial=0)), -int(values.min(initial=0)))
    if largest >= _POWERS_OF_TEN[-1]:
        return None
    if cells.dtype == pl.String:
        # No spelling is shorter than the plain one, so it is enough to compare total lengths.
        sizes = np.abs(values)
        extra = (np.count_nonzero(sizes >= power) for power in _POWERS_OF_TEN if power <= largest)
        plain = len(values) + np.count_nonzero(values < 0) + sum(extra)
        if cells.str.len_bytes().cast(pl.Int64).sum() != plain:
            return None
    return values


def _integers(columns: list[pl.Series]) -> list[Array]:
    """None at all unless every column has them."""
    found = []
    for cells in columns:
        values = _plain_integers(cells)
        if values is None and (cells.dtype == pl.String or cells.dtype.is_float()):
            values = _plain_integers(without_point(cells.cast(pl.String).fill_null("")))
        if values is None:
            return []
        found.append(values)
    return found


def read_vertices(
    table: Table, *roles: tuple[int, ...], noun: str = "vertex"
) -> tuple[Labels, list[Array]]:
    """Labels are integers if all of them are written as integers, and else texts."""
    columns = [
        joined_label(table, parts) if len(parts) > 1 else table.columns[parts[0]] for parts in roles
    ]
    columns += [pl.Series(table.isolated, dtype=pl.String)] * bool(table.isolated)
    if integers := _integers(columns):
        labels, numbers = number_labels(*integers)
        return labels, numbers[: len(roles)]
    texts = [
        column if len(parts) > 1 else table.text(parts[0])
        for column, parts in zip(columns, roles, strict=False)
    ]
    names = pl.concat([text.unique() for text in (*texts, *columns[len(roles) :])]).unique().sort()
    faults = {f"a {noun} is missing; {DROP_HINT}": names == ""}
    if table.unit == "line":
        faults[f"a {noun} runs over a line end; is a quote not closed?"] = names.str.contains("\n")
    for message, is_bad in faults.items():
        if bad := names.filter(is_bad).to_list():
            rows = (texts[0].is_in(bad) | texts[-1].is_in(bad)).arg_true()
            raise table.error(int(rows[0]), message)
    numbers = [
        text.cast(pl.Enum(names)).to_physical().to_numpy().astype(np.int32) for text in texts
    ]
    return Labels(names.to_list()), numbers


def label_notes(labels: Labels, noun: str = "vertex") -> list[str]:
    notes = []
    if pair := labels.lookalikes():
        notes.append(
            f"{quoted(pair[0])} and {quoted(pair[1])} are two different "
            f"{'vertices' if noun == 'vertex' else 'places'}"
        )
    if gaps := [name for name in _GAPS if labels.find(name) is not None]:
        way_out = (
            f"say --avoid {gaps[0]}"
            if noun == "vertex"
            else "empty those cells, and say --drop-incomplete"
        )
        notes.append(f"{quoted(gaps[0])} is a {noun} like any other; if it marks a gap, {way_out}")
    return notes


def drop_incomplete(table: Table, roles: Roles) -> None:
    """An end may be empty. `NA` is a label, but not among numbers."""
    is_gap = np.zeros(len(table), np.bool_)
    for role, part in (
        (role, part) for role, parts in roles.items() for part in parts if role != "end"
    ):
        text = table.text(part)
        empty = is_empty(text)
        numbers = text.filter(~empty).cast(pl.Float64, strict=False)
        if role in ("u", "v", "who", "place") and (numbers.null_count() or not len(numbers)):
            empty = text == ""
        is_gap |= empty.to_numpy()
    if is_gap.all():
        raise InputError(f"{table.name}: every row is incomplete")
    if is_gap.any():
        first = f"{table.unit} {table.lines[int(is_gap.argmax())]}"
        table.remarked.append(
            f"dropped {counted(int(is_gap.sum()), 'incomplete row')}, from {first} on"
        )
        table.select(np.flatnonzero(~is_gap))


class Spelling(NamedTuple):
    """How the user says that times are written."""

    decimal: str | None = None
    date_order: str | None = None
    counts_days: bool = False


class TableCells:
    """The cells of a file, by role. A `BadValue` counts rows from the first, role after role."""

    def __init__(self, table: Table, roles: Roles, spelling: Spelling) -> None:
        self._table, self._roles, self._spelling = table, roles, spelling
        self.has_compact_dates = False

    def _joined(self, role: str) -> pl.Series:
        table, (_, order, counts_days) = self._table, self._spelling
        if len(parts := self._roles[role]) > 1:
            return joined_time(table, parts, order)
        cells, name = table.columns[parts[0]], table.name_of(parts[0])
        with_days = bool(order or counts_days or headers.names_a_date(name))
        is_moment = role not in ("event", "duration") and (
            with_days or self.has_compact_dates or headers.names_a_moment(name)
        )
        if is_moment and (cells.dtype == pl.String or cells.dtype.is_numeric()):
            with_days |= self.has_compact_dates
            if (spelled := spelled_dates(table.text(parts[0]), order, with_days)) is not None:
                self.has_compact_dates = True
                return spelled
        return cells

    def labels(self, *roles: str, noun: str = "vertex") -> tuple[Labels, list[Array]]:
        return read_vertices(self._table, *(self._roles[role] for role in roles), noun=noun)

    def _stamps(self, cells: list[pl.Series]) -> Stamps:
        kinds = {column.dtype for column in cells}
        try:
            if len(kinds) > 1 or cells[0].dtype in (pl.Categorical, pl.Time):
                cells = [column.cast(pl.String) for column in cells]
            if cells[0].dtype != pl.String:
                return encode(plain_column(pl.concat(cells), "the times"))
            european = self._table.form.startswith("semicolon")
            return parse_stamps(
                pl.concat(cells),
                decimal=self._spelling.decimal,
                date_order=self._spelling.date_order,
                european=european,
            )
        except BadValue as error:
            if is_empty(pl.concat(cells)[error.index : error.index + 1]).all():
                raise BadValue(error.index, f"the time is missing; {DROP_HINT}") from None
            raise
        except (InputError, pl.exceptions.PolarsError) as error:
            raise InputError(f"{self._table.name}: {error}") from None

    def stamps(self, *roles: str) -> Stamps:
        return self._stamps([self._joined(role) for role in roles])

    def spans(self) -> tuple[Stamps, Array]:
        begin, end = self._joined("begin"), self._joined("end")
        is_open = is_empty(end.cast(pl.String))
        if begin.dtype != end.dtype and not is_open.all():
            begin, end = begin.cast(pl.String), end.cast(pl.String)
        end = begin if is_open.all() else begin.zip_with(is_open, end)
        return self._stamps([begin, end]), is_open.to_numpy()

    def distinct(self, role: str) -> tuple[list[object], Array]:
        cells = self._joined(role)
        if cells.dtype == pl.String:
            cells = cells.fill_null("").str.strip_chars()
        values, which = np.unique(
            cells.rank("dense").fill_null(0).to_numpy(), return_index=True, return_inverse=True
        )[1:]
        return cells.gather(values).to_list(), which

    def durations(self) -> tuple[list[object], Array]:
        values, which = self.distinct("duration")
        if not isinstance(values[0], str) or any(
            parse_duration(str(value)) is not None for value in values
        ):
            return values, which
        # Numbers and hours:minutes are written as times are.
        try:
            clock, ticks = self._stamps([pl.Series(values, dtype=pl.String)])
        except BadValue as error:
            raise BadValue(
                int(np.argmax(which == error.index)),
                error.message.replace("the time", "the duration"),
            ) from None
        return [clock.time(tick) for tick in ticks.tolist()], which

    def release(self) -> None:
        self._table.columns.clear()  # The text takes more memory than the graph will.
