"""A table of cells that knows where each row came from, and how its header is found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fpt.core.types import Array
from restless_cp.display import counted
from restless_cp.errors import InputError, quoted
from restless_cp.imports.polars import pl
from restless_cp.time.text import looks_like_time

HEAD_ROWS = 200
"""How many rows are looked at to find the delimiter and the header."""


Roles = dict[str, tuple[int, ...]]
"""For each role its column, or the columns that are joined for it."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Shape:
    """What the caller expects of a table."""

    least_columns: int
    is_header: Callable[[Sequence[str]], bool]
    has_times: bool = True  # Then a row with no number or date in it is no data.
    lenient: bool = False  # Rows of the wrong width are listed in `Table.faults`, not raised.


@dataclass(frozen=True)
class Dialect:
    """What the user may state when a file does not show it."""

    delimiter: str | None = None
    encoding: str | None = None
    comments: str | None = None
    sheet: str | None = None
    member: str | None = None


@dataclass
class Table:
    name: str
    header: list[str] | None
    columns: list[pl.Series]
    lines: Array | range  # Each row's place in the file.
    form: str  # For people: "comma-separated".
    remarks: list[Row] = field(default_factory=list)  # Comment lines, each as one cell.
    skipped: list[Row] = field(default_factory=list)  # The titles above the data.
    unit: str = "line"
    faults: dict[int, str] = field(default_factory=dict)  # By line.
    top_line: int = 0  # That of the header, or else of the first row.
    overlong: InputError | None = None  # If most rows are longer than the header, the complaint.
    units: dict[int, str] = field(default_factory=dict)  # Of the parts of a time, if stated.
    # What the format itself says.
    roles: Roles = field(default_factory=dict)
    directed: bool | None = None
    half_open: bool | None = None
    isolated: list[str] = field(default_factory=list)  # Vertices that no row need have.
    remarked: list[str] = field(default_factory=list)  # For the notes.

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, message: object) -> InputError:
        return InputError(f"{self.name}, {self.unit} {self.lines[row]}: {message}")

    def title(self, column: int) -> str:
        named = self.header and column < len(self.header) and self.header[column]
        return quoted(named) if named else f"column {column + 1}"

    def name_of(self, column: int) -> str:
        return self.header[column] if self.header and column < len(self.header) else ""

    def text(self, column: int) -> pl.Series:
        cells = self.columns[column]
        try:
            return cells.cast(pl.String).fill_null("")
        except pl.exceptions.PolarsError:
            raise InputError(
                f"{self.name}: {self.title(column)} holds values of type {cells.dtype}"
            ) from None

    def select(self, rows: Array) -> None:
        """Keep these rows, in this order."""
        self.columns = [column.gather(rows) for column in self.columns]
        self.lines = np.asarray(self.lines)[rows]

    def notes(self) -> list[str]:
        notes = [
            f"{self.unit} {row.line} was taken for {'a count' if is_count(row) else 'a title'}: "
            + quoted(" ".join(row.cells).strip())
            for row in self.skipped
        ]
        if self.remarks:
            count = counted(len(self.remarks), "comment line")
            notes.append(f"skipped {count}, from line {self.remarks[0].line} on")
        return notes + self.remarked


class Top(NamedTuple):
    """The rows above the data."""

    titles: list[Row]
    header: list[str] | None
    size: int
    line: int = 0


def _has_time(row: Row) -> bool:
    numbers, dates = looks_like_time(pl.Series(row.cells, dtype=pl.String))
    return bool((numbers | dates).any())


def _is_lone_text(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and any(map(str.isalpha, filled[0]))


def is_count(row: Row) -> bool:
    return all(cell.isdecimal() and len(cell) < 19 for cell in row.cells)


def _is_all_words(row: Row, below: list[Row]) -> bool:
    """Words above columns of nothing but numbers."""
    has_words = all(any(map(str.isalpha, cell)) for cell in row.cells)
    return (
        has_words and len(below) > 1 and all(is_count(Row(0, other.cells[:2])) for other in below)
    )


def split_top(rows: list[Row], shape: Shape) -> Top:
    """Tell titles and the header from the data. In doubt a row is data: then it gets checked."""
    top = _split_top(rows, shape)
    line = rows[min(top.size - bool(top.header), len(rows) - 1)].line if rows else 0
    return top._replace(line=line)


def _split_top(rows: list[Row], shape: Shape) -> Top:
    if (
        len(rows) > 1
        and is_count(rows[0])
        and len(rows[0].cells) < shape.least_columns <= len(rows[1].cells)
    ):
        rest = _split_top(
            rows[1:], shape
        )  # The first line counts the vertices, and perhaps the rows.
        return Top([rows[0], *rest.titles], rest.header, rest.size + 1)

    def recurs(index: int) -> bool:
        below = {
            cell
            for row in rows[index + 1 :]
            if row.cells != rows[index].cells
            for cell in row.cells
        }
        return any(cell in below for cell in rows[index].cells if cell)

    width = len(rows[-1].cells) if rows else 0
    for index, row in enumerate(rows[:20]):
        timeless = shape.has_times and not _has_time(row)
        if shape.is_header(row.cells) and (timeless or not recurs(index)):
            return Top(rows[:index], row.cells, index + 1)
        if len(row.cells) == width and all(row.cells[: shape.least_columns]) and not timeless:
            break
    count = 0
    while count < len(rows) - 1 and _is_lone_text(rows[count]) and not recurs(count):
        count += 1
    if shape.has_times and count < len(rows) - 1:
        row = rows[count]
        complete = len(row.cells) >= shape.least_columns and all(row.cells[1 : shape.least_columns])
        if complete and not _has_time(row) and not recurs(count):
            return Top(rows[:count], row.cells, count + 1)
    if rows and len(rows[count].cells) == width and _is_all_words(rows[count], rows[count + 1 :]):
        return Top(rows[:count], rows[count].cells, count + 1)
    return Top(rows[:count], None, count)


def from_rows(name: str, rows: list[Row], top: Top, form: str, unit: str = "line") -> Table:
    """A table from the rows below the top. Short rows are padded with empty cells."""
    width = max([len(top.header or ()), *(len(row.cells) for row in rows)])
    padded = (row.cells + [""] * (width - len(row.cells)) for row in rows)
    columns = [pl.Series(cells, dtype=pl.String) for cells in zip(*padded, strict=True)]
    columns = columns or [pl.Series([], dtype=pl.String) for _ in range(width)]
    lines = np.array([row.line for row in rows], np.int64)
    return Table(
        name, top.header, columns, lines, form, skipped=top.titles, unit=unit, top_line=top.line
    )
