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

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, message: object) -> InputError:
        return InputError(f"{self.name}, {self.unit} {self.lines[row]}: {message}")

    def title(self, column: int) -> str:
        named = self.header and column < len(self.header) and self.header[column]
        return quoted(named) if named else f"column {column + 1}"

    def notes(self) -> list[str]:
        notes = [
            f"{self.unit} {row.line} was taken for a title: {quoted(' '.join(row.cells).strip())}"
            for row in self.skipped
        ]
        if self.remarks:
            count = counted(len(self.remarks), "comment line")
            notes.append(f"skipped {count}, from line {self.remarks[0].line} on")
        return notes


class Top(NamedTuple):
    """The rows above the data."""

    titles: list[Row]
    header: list[str] | None
    size: int


def _has_time(row: Row) -> bool:
    numbers, dates = looks_like_time(pl.Series(row.cells, dtype=pl.String))
    return bool((numbers | dates).any())


def _is_lone_text(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) == 1 and any(map(str.isalpha, filled[0]))


def split_top(rows: list[Row], shape: Shape) -> Top:
    """Tell titles and the header from the data. In doubt a row is data: then it gets checked."""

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
    return Top(rows[:count], None, count)


def from_rows(name: str, rows: list[Row], top: Top, form: str, unit: str = "line") -> Table:
    """A table from the rows below the top. Short rows are padded with empty cells."""
    width = max([len(top.header or ()), *(len(row.cells) for row in rows)])
    padded = (row.cells + [""] * (width - len(row.cells)) for row in rows)
    columns = [pl.Series(cells, dtype=pl.String) for cells in zip(*padded, strict=True)]
    columns = columns or [pl.Series([], dtype=pl.String) for _ in range(width)]
    lines = np.array([row.line for row in rows], np.int64)
    return Table(name, top.header, columns, lines, form, skipped=top.titles, unit=unit)
