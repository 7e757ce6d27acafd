"""Columns of a table as vertex numbers and as ticks."""

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.graph import plain_column
from restless_cp.imports.polars import pl
from restless_cp.labels import Labels, number_labels
from restless_cp.readers.table import Table
from restless_cp.time.given import encode
from restless_cp.time.stamps import Stamps
from restless_cp.time.text import as_integers, parse_stamps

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


def read_vertices(table: Table, u: int, v: int) -> tuple[Labels, list[Array]]:
    """Labels are integers if all of them are written as plain integers, and else texts."""
    integers = [_plain_integers(table.columns[column]) for column in (u, v)]
    if integers[0] is not None and integers[1] is not None:
        return number_labels(integers[0], integers[1])
    texts = [as_text(table, u), as_text(table, v)]
    names = pl.concat([text.unique() for text in texts]).unique().sort()
    faults = {"a vertex is missing": names == ""}
    if table.unit == "line":
        faults["a vertex runs over a line end; is a quote not closed?"] = names.str.contains("\n")
    for message, is_bad in faults.items():
        if bad := names.filter(is_bad).to_list():
            rows = (texts[0].is_in(bad) | texts[1].is_in(bad)).arg_true()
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


def read_times(
    table: Table, columns: list[tuple[int, ...]], decimal: str | None, date_order: str | None
) -> Stamps:
    """The stamps of these columns, one column after the other."""

    def joined(parts: tuple[int, ...]) -> pl.Series:
        if len(parts) == 1:
            return table.columns[parts[0]]
        day, clock = (as_text(table, part) for part in parts)
        return day.str.replace(r"[T ]00:00:00(\.0+)?$", "") + " " + clock

    cells = [joined(parts) for parts in columns]
    try:
        if len({column.dtype for column in cells}) > 1 or cells[0].dtype in (
            pl.Categorical,
            pl.Time,
        ):
            cells = [column.cast(pl.String) for column in cells]
        if cells[0].dtype != pl.String:
            return encode(plain_column(pl.concat(cells), "the times"))
        european = table.form.startswith("semicolon")
        return parse_stamps(
            pl.concat(cells), decimal=decimal, date_order=date_order, european=european
        )
    except BadValue as error:
        raise table.error(error.index % len(table), error) from None
    except (InputError, pl.exceptions.PolarsError) as error:
        raise InputError(f"{table.name}: {error}") from None
