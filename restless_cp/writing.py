"""Writing files whole or not at all."""

import csv
import errno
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


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")


def cannot_write(file: File, error: OSError) -> InputError:
    return InputError(f"cannot write {printable(file)}: {error.strerror}")


def try_writing(file: File) -> None:
    """Raise now what `writing` would raise, and leave the file as it is."""
    path = Path(file)
    try:
        if not path.exists() or path.is_file():
            draft = _draft_of(path.resolve())
            try:
                draft.write_bytes(b"\n")  # An empty file would fit on a full disk.
            finally:
                draft.unlink(missing_ok=True)
        elif not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    except OSError as error:
        raise cannot_write(file, error) from None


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
        draft = _draft_of(path)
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
        raise cannot_write(file, error) from None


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
