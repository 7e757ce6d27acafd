"""The bytes of a file: opened, decompressed and decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import warnings
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from restless_cp.display import listed
from restless_cp.errors import InputError, InputWarning, printable, quoted

MAX_BYTES = 4 * 2**30
MAX_RATIO, ANY_RATIO_UP_TO = 200, 256 * 2**20
"""Contact files compress about tenfold. Far more than that, at a large size, is a bomb."""

_CHUNK = 2**24
_MAX_NESTING = 3
_STREAMS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2,
    rb"\xfd7zXZ": lzma,
}
_ARCHIVE_EXTRAS = re.compile(r"^(\.|readme|licen[sc]e)", re.IGNORECASE)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DAMAGED = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
    RuntimeError,
    ValueError,
)

Source = str | os.PathLike[str] | IO[bytes] | IO[str]


class Content(NamedTuple):
    name: str
    data: bytes

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")  # `load` has unpacked every other zip.


def _too_large(name: str) -> InputError:
    return InputError(f"{name} is larger than the limit of {MAX_BYTES / 2**30:g} GiB")


def _bomb(name: str) -> InputError:
    return InputError(
        f"{name} expands past the limit ({MAX_BYTES / 2**30:g} GiB, or {MAX_RATIO} times its "
        "size); if it is genuine, unpack it first"
    )


def _drain(stream: IO[Any], limit: int, error: InputError) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        if (size := size + len(chunk)) > limit:
            raise error
    return b"".join(chunks)


def _only_member(names: list[str], archive: str) -> str:
    data = [name for name in names if not _ARCHIVE_EXTRAS.match(PurePosixPath(name).name)]
    if len(data) != 1:
        raise InputError(
            f"{archive} must hold one data file, but it holds {listed(data, 5) or 'none'}; "
            "unpack the one you mean"
        )
    return data[0]


def _unpack(name: str, data: bytes, limit: int) -> bytes | None:
    """What is inside, or None if this is not a container."""
    for magic, module in _STREAMS.items():
        if re.match(magic, data):
            return _drain(module.open(io.BytesIO(data)), limit, _bomb(name))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise _bomb(name)
            if "xl/workbook.xml" in archive.namelist():
                return None
            files = [member.filename for member in archive.infolist() if not member.is_dir()]
            return _drain(archive.open(_only_member(files, name)), limit, _bomb(name))
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with tarfile.open(fileobj=io.BytesIO(data)) as bundle:
            files = [member.name for member in bundle if member.isfile()]
            return _drain(
                bundle.extractfile(_only_member(files, name)) or io.BytesIO(), limit, _bomb(name)
            )
    return None


def _read(source: Source) -> Content:
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise InputError(f"expected a file name or an open file, but got a {type(source).__name__}")
    if source == "-":
        return Content(
            "standard input", _drain(sys.stdin.buffer, MAX_BYTES, _too_large("standard input"))
        )
    if not isinstance(source, str | os.PathLike):
        name = printable(getattr(source, "name", "the stream"))
        return Content(name, _drain(source, MAX_BYTES, _too_large(name)))
    path, name = Path(source), printable(source)
    if "\0" in str(path):
        raise InputError(f"{name} is not a file name")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(name)
        with path.open("rb") as stream:
            return Content(
                name,
                stream.read() if path.is_file() else _drain(stream, MAX_BYTES, _too_large(name)),
            )
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def load(source: Source) -> Content:
    """The content of a path, an open file or `-`. Compression is known by its first bytes."""
    name, data = _read(source)
    limit = min(MAX_BYTES, max(ANY_RATIO_UP_TO, MAX_RATIO * len(data)))
    for _ in range(_MAX_NESTING + 1):
        try:
            inner = _unpack(name, data, limit)
        except InputError:
            raise
        except _DAMAGED as error:
            raise InputError(f"cannot unpack {name}: {printable(error)}") from None
        if inner is None:
            return Content(name, data)
        data = inner
    raise InputError(f"{name} is compressed more than {_MAX_NESTING} times over")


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
    name, data = content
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
    if content.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{content.name} is an old Excel file; save it as .xlsx or .csv")
    data = _recode(content, encoding).removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise InputError(f"{content.name}, line {line}: a zero byte; this is not a text file")
    return Content(content.name, data)
