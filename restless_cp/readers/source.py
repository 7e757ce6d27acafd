"""The bytes of a file: opened, decompressed and decoded."""

import codecs
import os
import re
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import IO

from restless_cp.errors import InputError, InputWarning, printable, quoted
from restless_cp.readers.archives import (
    MAX_BYTES,
    Content,
    Members,
    chosen_member,
    drain,
    too_large,
    unpacked,
)
from restless_cp.readers.foreign import refuse_foreign

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
Source = str | os.PathLike[str] | IO[bytes] | IO[str]


def _read(source: Source) -> Content:
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise InputError(f"expected a file name or an open file, but got a {type(source).__name__}")
    if source == "-":
        return Content(
            "standard input", drain(sys.stdin.buffer, MAX_BYTES, too_large("standard input"))
        )
    if not isinstance(source, str | os.PathLike):
        name = printable(getattr(source, "name", "the stream"))
        return Content(name, drain(source, MAX_BYTES, too_large(name)))
    path, name = Path(source), printable(source)
    if "\0" in str(path):
        raise InputError(f"{name} is not a file name")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large(name)
        with path.open("rb") as stream:
            return Content(
                name,
                stream.read() if path.is_file() else drain(stream, MAX_BYTES, too_large(name)),
            )
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def folder_members(folder: Path) -> Members:
    try:
        return {
            file.name: partial(_bytes_of, file)
            for file in sorted(folder.iterdir())
            if file.is_file()
        }
    except OSError as error:
        raise InputError(f"cannot read {printable(folder)}: {error.strerror}") from None


def _bytes_of(file: Path) -> bytes:
    return _read(file).data


def load(source: Source, member: str | None = None) -> Content:
    """The content of a path, an open file or `-`, unpacked. A folder must be a GTFS feed."""
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):
        members = folder_members(Path(source))
        if member is None and "stop_times.txt" not in members:
            raise InputError(
                f"{printable(source)} is a folder, and no GTFS feed; name a file in it"
            )
        return unpacked(chosen_member(printable(source), members, member), None)
    return unpacked(_read(source), member)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > len(half) / 3:
            return encoding
    return None


def _recode(content: Content, encoding: str | None) -> bytes:
    name, data, _ = content
    chosen = _marked_encoding(data) or encoding
    if chosen is None and data.isascii():
        return data
    try:
        return data.decode(chosen or "utf-8").lstrip("\ufeff").encode()
    except LookupError:
        raise InputError(f"there is no encoding {quoted(encoding)}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    problem = f"{name}, line {line}: the text is not {chosen or 'UTF-8'}"
    # In a legacy file, accents stand alone among ASCII. Runs of them mean another script, whose
    # bytes may include delimiters; valid UTF-8 beside them would give one name two spellings.
    if chosen or re.search(
        rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d\x00]", data
    ):
        raise InputError(f"{problem}; name its encoding with --encoding (encoding= in Python)")
    warnings.warn(
        f"{problem}, so it was read as Windows-1252; if names look wrong, use --encoding",
        InputWarning,
        stacklevel=2,
    )
    return data.decode("cp1252").encode()


def as_text(content: Content, encoding: str | None = None) -> Content:
    """The content in UTF-8, with \\n for every line end."""
    refuse_foreign(content)
    data = _recode(content, encoding).removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise InputError(f"{content.name}, line {line}: a zero byte; this is not a text file")
    return content._replace(data=data)
