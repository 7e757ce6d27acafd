"""Delimited text. Polars parses regular files; the rest go row by row, to name any bad line."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import InputError, quoted
from restless_cp.imports.polars import pl
from restless_cp.readers.archives import Content
from restless_cp.readers.delimiters import (
    MARKERS,
    NAMES,
    chosen_delimiter,
    find_delimiter,
    single_spaced,
    split_line,
    with_whole_stamps,
)
from restless_cp.readers.table import (
    HEAD_ROWS,
    Dialect,
    Row,
    Shape,
    Table,
    Top,
    from_rows,
    split_top,
)

MAX_COLUMNS, MAX_LINE = 10_000, 2**22


class _Scanner:
    """Goes through the rows that are neither empty nor comments."""

    def __init__(self, content: Content, delimiter: str, comments: str | None) -> None:
        self.content, self.delimiter = content, delimiter
        self.markers = MARKERS if comments is None else "" if comments == "none" else comments
        self.remarks: list[Row] = []

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.content.name}, line {line}: {message}")

    def rows(self) -> Iterator[Row]:
        self.remarks = []
        open_lines: list[int] = []

        def lines() -> Iterator[str]:
            for number, raw in enumerate(io.BytesIO(self.content.data), 1):
                if len(raw) > MAX_LINE:
                    raise self.error(number, f"it is longer than {MAX_LINE // 2**20} MiB")
                line = raw.decode()
                if not open_lines and line.lstrip(" ").startswith(tuple(self.markers)):
                    self.remarks.append(Row(number, [line.strip()]))
                else:
                    open_lines.append(number)
                    yield line

        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
        padded = re.search(rb'" +[,;|\t\n]', self.content.data) and self.delimiter != " "
        reader = csv.reader(
            lines(), delimiter=self.delimiter, skipinitialspace=True, strict=not padded
        )
        try:
            for raw_cells in reader:
                cells = [cell.strip() for cell in raw_cells]
                if len(cells) > MAX_COLUMNS:
                    raise self.error(open_lines[0], f"more than {MAX_COLUMNS:,} columns")
                if any(cells):
                    yield Row(open_lines[0], cells)
                open_lines.clear()
        except csv.Error as error:
            raise self.error(
                open_lines[0], f"a quote is not closed or a cell is too long ({error})"
            ) from None


def _stripped(column: pl.Series, only_spaces: bool) -> pl.Series:
    if only_spaces and not (column.str.starts_with(" ").any() or column.str.ends_with(" ").any()):
        return column  # Looking is much cheaper than stripping.
    return column.str.strip_chars().replace("", None)


def _without_gaps(scanner: _Scanner, first: Row) -> tuple[bytes, Array, list[Row]] | None:
    """The text less its later comments and empty lines, the lines left, and those comments."""
    data, marks = scanner.content.data, f"\n{scanner.markers}{scanner.delimiter}".encode()
    codes = np.frombuffer(data, np.uint8)
    starts = np.r_[0, np.flatnonzero(codes[:-1] == ord("\n")) + 1, len(data)]
    suspects = np.flatnonzero(np.isin(codes[starts[:-1]], list(marks)))
    pieces, gaps, remarks, done = [], [], [], 0
    for index in suspects[suspects >= first.line].tolist():
        line = data[starts[index] : starts[index + 1]].decode().strip()
        if is_remark := line.startswith(tuple(scanner.markers)):
            remarks.append(Row(index + 1, [line]))
        if is_remark or not line.strip(scanner.delimiter):
            pieces.append(data[done : starts[index]])
            gaps.append(index + 1 - first.line)
            done = starts[index + 1]
    lines = np.delete(np.arange(first.line, len(starts)), gaps)
    return (b"".join([*pieces, data[done:]]), lines, remarks) if gaps else None


def _regular_rows(scanner: _Scanner, first: Row) -> tuple[list[pl.Series], Array | range] | None:
    """The columns and their lines, if Polars can read them."""
    if columns := _regular_columns(scanner, scanner.content.data, first):
        return columns, range(first.line, first.line + len(columns[0]))
    if (found := _without_gaps(scanner, first)) and (
        columns := _regular_columns(scanner, found[0], first)
    ):
        scanner.remarks = [row for row in scanner.remarks if row.line < first.line] + found[2]
        return columns, found[1]
    return None


def _regular_columns(scanner: _Scanner, data: bytes, first: Row) -> list[pl.Series] | None:
    """The columns from this row on, if every line is a plain row of the same width."""
    delimiter = scanner.delimiter
    data = data.rstrip(b"\n") if data.endswith(b"\n\n") else data
    start = 0
    for _ in range(first.line - 1):
        start = data.index(b"\n", start) + 1

    def has(mark: str) -> bool:
        return data.find(mark.encode(), start) >= 0

    try:
        frame = pl.read_csv(
            data,
            has_header=False,
            skip_lines=first.line - 1,
            separator=delimiter,
            schema={str(index): pl.String for index in range(len(first.cells))},
            quote_char='"' if has('"') else None,
        )
    except pl.exceptions.PolarsError:
        return None
    if frame.height != data.count(b"\n", start) + (not data.endswith(b"\n")):
        return None
    columns = frame.get_columns()
    if has('"') and any(column.str.contains('"', literal=True).any() for column in columns):
        return None
    only_spaces = data.isascii() and not has('"') and (delimiter == "\t" or not has("\t"))
    if not only_spaces or (delimiter != " " and has(" ")):
        columns = [_stripped(column, only_spaces) for column in columns]
    if columns[0].null_count() or (delimiter == " " and columns[-1].null_count()):
        return None
    marked = (columns[0].str.starts_with(mark).any() for mark in scanner.markers if has(mark))
    return None if any(marked) else [column.fill_null("") for column in columns]


def _wrong_widths(
    scanner: _Scanner, rows: list[Row], header: list[str] | None
) -> Iterator[tuple[int, str]]:
    """A stray delimiter, or a gap between spaces, shifts cells into the wrong columns."""
    if not rows:
        return
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    width = usual if header is None else len(header)
    for row in rows:
        may_be_short = header is not None and scanner.delimiter != " "
        if any(row.cells[width:]) or (len(row.cells) < width and not may_be_short):
            shown = quoted(scanner.delimiter.join(row.cells))
            yield row.line, f"expected {width} cells, found {len(row.cells)}: {shown}"


def _check_remarks(scanner: _Scanner, shape: Shape, width: int) -> None:
    """`#flu,#cold,3` may be a row that was commented out, or two hashtags."""
    for line, (text,) in scanner.remarks:
        cells = split_line(text[:10_000], scanner.delimiter)
        fits = len(cells) == width and text[1:2] not in " \t#%"
        if (
            fits
            and not shape.is_header([cells[0][1:], *cells[1:]])
            and (not shape.has_times or re.search(r"\d", text))
        ):
            raise scanner.error(
                line,
                f"{quoted(text)} may be a comment or a row; "
                f"say --comments '{text[0]}' or --comments none (comments= in Python)",
            )


def _commented_header(scanner: _Scanner, shape: Shape, first: Row) -> list[str] | None:
    for line, (text,) in reversed(scanner.remarks):
        cells = [
            cell.strip()
            for cell in split_line(text[:10_000].lstrip(scanner.markers), scanner.delimiter)
        ]
        if line < first.line and len(cells) == len(first.cells) and shape.is_header(cells):
            return cells
    return None


def read_delimited(content: Content, shape: Shape, dialect: Dialect) -> Table:
    """A table of texts from UTF-8 content."""
    delimiter = (
        chosen_delimiter(dialect.delimiter)
        if dialect.delimiter
        else find_delimiter(content, shape.least_columns)
    )
    if delimiter == " ":
        content = content._replace(data=single_spaced(content.data))
    scanner = _Scanner(content, delimiter, dialect.comments)
    form = f"{NAMES.get(delimiter, quoted(delimiter))}-separated"
    head = list(islice(scanner.rows(), HEAD_ROWS))
    top = split_top(head, shape)
    names_each_cell = top.header and len(top.header) == len(head[-1].cells)
    if delimiter == " " and not names_each_cell:
        scanner.content = content._replace(data=with_whole_stamps(content.data))
        head = list(islice(scanner.rows(), HEAD_ROWS))
        top = split_top(head, shape)
    first = head[top.size] if top.size < len(head) else None
    if first and top.header is None:
        top = top._replace(header=_commented_header(scanner, shape, first))
    if (
        first
        and top.header
        and len(top.header) + 1 == len(first.cells)
        and _has_row_names(head, top)
    ):
        top = top._replace(header=["", *top.header])

    matches = first and (top.header is None or len(top.header) == len(first.cells))
    if first and matches and (regular := _regular_rows(scanner, first)):
        table = Table(
            content.name, top.header, *regular, form, skipped=top.titles, top_line=top.line
        )
    else:
        rows = list(islice(scanner.rows(), top.size, None))
        faults = dict(_wrong_widths(scanner, rows, top.header))
        table, width = from_rows(content.name, rows, top, form), len(top.header or ())
        table.faults, lengths = faults, [len(row.cells) for row in rows]
        if faults and not shape.lenient:
            table.overlong = scanner.error(*next(iter(faults.items())))
            if not (width and 2 * len(faults) > len(rows) and min(lengths) >= width):
                raise table.overlong
    if dialect.comments is None:
        _check_remarks(scanner, shape, len(table.columns) or shape.least_columns)
    table.remarks = scanner.remarks
    return table


def _has_row_names(head: list[Row], top: Top) -> bool:
    """R's `write.table` numbers the rows in a column that the header leaves out."""
    names = [row.cells[0] for row in head[top.size :]]
    return (
        len(names) > 1
        and names == [str(number + 1) for number in range(len(names))]
        and all(row.cells[-1] for row in head)
    )
