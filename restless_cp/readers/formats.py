"""A table from any of the formats that hold one."""

import io
import re
import warnings
from datetime import date, time, timedelta
from typing import Any

from restless_cp.display import listed
from restless_cp.errors import InputError, import_extra, printable, quoted
from restless_cp.imports.polars import pl
from restless_cp.readers import gexf, records
from restless_cp.readers.archives import Content
from restless_cp.readers.delimited import read_delimited
from restless_cp.readers.source import as_text
from restless_cp.readers.table import HEAD_ROWS, Dialect, Row, Shape, Table, from_rows, split_top

MAX_PARQUET_ROWS = 500_000_000


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, timedelta) and value >= timedelta(0):
        rest = str(value - timedelta(hours=(hours := value // timedelta(hours=1))))
        return f"{hours}{rest[1:]}"
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value).strip()


def _sheet_rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # The stated size is often wrong.
    rows = []
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_cell_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells))
    return rows


def _read_workbook(content: Content, shape: Shape, wanted: str | None) -> Table:
    openpyxl = import_extra("openpyxl", "xlsx")
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
            sheets = {s.title: _sheet_rows(s) for s in book.worksheets if wanted in (None, s.title)}
    except Exception as error:  # A damaged workbook fails in whichever layer meets the damage.
        raise InputError(f"cannot read {content.name} as a workbook: {printable(error)}") from None
    filled = {title: rows for title, rows in sheets.items() if rows}
    tables = [
        t
        for t, rows in filled.items()
        if max(len(row.cells) for row in rows) >= shape.least_columns
    ]
    tables = tables or list(filled)
    if not tables and wanted in (None, *book.sheetnames):
        raise InputError(
            f"{content.name} has no cells" + f" in the sheet {quoted(wanted)}" * bool(wanted)
        )
    if len(tables) != 1:
        raise InputError(
            f"{content.name} has the sheets {listed(book.sheetnames)}; "
            "name the one with the table with --sheet (sheet= in Python)"
        )
    rows = filled[tables[0]]
    top = split_top(rows[:HEAD_ROWS], shape)
    return from_rows(content.name, rows[top.size :], top, f"sheet {quoted(tables[0])}", "row")


def _read_parquet(content: Content) -> Table:
    try:
        scan = pl.scan_parquet(io.BytesIO(content.data))
        if (rows := scan.select(pl.len()).collect().item()) > MAX_PARQUET_ROWS:
            raise InputError(f"{content.name} has {rows:,} rows; the limit is {MAX_PARQUET_ROWS:,}")
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"cannot read {content.name} as Parquet: {printable(error)}") from None
    lines = range(1, frame.height + 1)
    return Table(content.name, frame.columns, frame.get_columns(), lines, "Parquet", unit="row")


def is_binary_table(content: Content) -> bool:
    return content.is_workbook or (content.data[:4] == b"PAR1" and b"\0" in content.data[:4096])


def read_table(content: Content, shape: Shape, dialect: Dialect) -> Table:
    if content.is_workbook:
        return _read_workbook(content, shape, dialect.sheet)
    if is_binary_table(content):
        return _read_parquet(content)
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", content.data)
    content = as_text(content, dialect.encoding or (declared[1].decode() if declared else None))
    if gexf.is_xml(content):
        return gexf.read_gexf(content, shape.has_times)
    if records.recognises(content):
        return records.read_records(content, shape)
    return read_delimited(content, shape, dialect)
