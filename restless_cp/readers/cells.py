"""Columns of a table as vertex numbers and as ticks."""

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.graph import plain_column
from restless_cp.imports.polars import pl
from restless_cp.labels import Labels, number_labels
from restless_cp.readers.layout import Roles
from restless_cp.readers.table import Table
from restless_cp.time.given import NO_END, encode
from restless_cp.time.stamps import Stamps
from restless_cp.time.text import as_integers, parse_stamps
from restless_cp.time.values import parse_duration

_POWERS_OF_TEN = 10 ** np.arange(1, 19)


def as_text(table: Table, column: int) -> pl.Series:
    cells = table.columns[column]
    try:
        return cells.cast(pl.String).fill_null("")
    except pl.exceptions.PolarsError:
        raise InputError(
            f"{table.name}: {table.title(column)} holds values of type {cells.dtype}"
        ) from None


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


def read_vertices(table: Table, *columns: int, noun: str = "vertex") -> tuple[Labels, list[Array]]:
    """Labels are integers if all of them are written as plain integers, and else texts."""
    integers = [found for c in columns if (found := _plain_integers(table.columns[c])) is not None]
    if len(integers) == len(columns):
        return number_labels(*integers)
    texts = [as_text(table, column) for column in columns]
    names = pl.concat([text.unique() for text in texts]).unique().sort()
    faults = {f"a {noun} is missing": names == ""}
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


def label_notes(labels: Labels) -> list[str]:
    pair = labels.lookalikes()
    return (
        []
        if pair is None
        else [f"{quoted(pair[0])} and {quoted(pair[1])} are two different vertices"]
    )


class TableCells:
    """The cells of a file, by role. A `BadValue` counts rows from the first, role after role."""

    def __init__(
        self, table: Table, roles: Roles, decimal: str | None, date_order: str | None
    ) -> None:
        self._table, self._roles, self._decimal, self._date_order = (
            table,
            roles,
            decimal,
            date_order,
        )

    def _joined(self, role: str) -> pl.Series:
        if len(parts := self._roles[role]) == 1:
            return self._table.columns[parts[0]]
        day, clock = (as_text(self._table, part) for part in parts)
        return day.str.replace(r"[T ]00:00:00(\.0+)?$", "") + " " + clock

    def labels(self, *roles: str, noun: str = "vertex") -> tuple[Labels, list[Array]]:
        return read_vertices(self._table, *(self._roles[role][0] for role in roles), noun=noun)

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
                decimal=self._decimal,
                date_order=self._date_order,
                european=european,
            )
        except BadValue:
            raise
        except (InputError, pl.exceptions.PolarsError) as error:
            raise InputError(f"{self._table.name}: {error}") from None

    def stamps(self, *roles: str) -> Stamps:
        return self._stamps([self._joined(role) for role in roles])

    def spans(self) -> tuple[Stamps, Array]:
        begin, end = self._joined("begin"), self._joined("end")
        words = end.cast(pl.String).fill_null("").str.to_lowercase().str.split(" ")
        is_open = words.list.eval(pl.element().is_in(NO_END)).list.all()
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
