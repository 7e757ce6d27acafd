"""Writing files whole or not at all."""

import csv
import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from restless_cp.errors import InputError, printable
from restless_cp.time.values import parse_number

File = str | os.PathLike[str]


@contextmanager
def writing(file: File) -> Iterator[IO[bytes]]:
    """A stream whose content replaces the file only if the block ends normally."""
    path = Path(file)
    try:
        if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
            with path.open("wb") as stream:
                yield stream
            return
        path = path.resolve()
        draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {printable(file)}: {error.strerror}") from None


def write_text(file: File, pieces: Iterable[str]) -> None:
    with writing(file) as stream:
        stream.writelines(piece.encode(errors="backslashreplace") for piece in pieces)


def _inert(cell: object) -> object:
    """A leading apostrophe makes a spreadsheet show the text and not run it."""
    if cell is None or isinstance(cell, int | float):
        return cell
    text = printable(cell)
    return (
        f"'{text}"
        if text.lstrip().startswith(tuple("=+-@")) and parse_number(text) is None
        else text
    )


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    line = io.StringIO()
    plain = csv.writer(line, lineterminator="\n")
    # Where spreadsheets split at semicolons, what follows one would start a cell.
    quoting = csv.writer(line, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = [_inert(cell) for cell in row]
        risky = any(
            isinstance(cell, str) and (";" in cell or cell.startswith(("#", "%"))) for cell in cells
        )
        (quoting if risky else plain).writerow(cells)
        yield line.getvalue()
        line.seek(0)
        line.truncate()
