"""What is inside compressed files, archives and folders, within limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from restless_cp.display import listed
from restless_cp.errors import InputError, printable, quoted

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

Members = dict[str, Callable[[], bytes]]


class Content(NamedTuple):
    name: str
    data: bytes
    siblings: Members | None = None  # The other files of a GTFS feed, by their plain names.

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")  # Every other zip has been unpacked.


def too_large(name: str) -> InputError:
    return InputError(f"{name} is larger than the limit of {MAX_BYTES / 2**30:g} GiB")


def _bomb(name: str) -> InputError:
    return InputError(
        f"{name} expands past the limit ({MAX_BYTES / 2**30:g} GiB, or {MAX_RATIO} times its "
        "size); if it is genuine, unpack it first"
    )


def drain(stream: IO[Any], limit: int, error: InputError) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        if (size := size + len(chunk)) > limit:
            raise error
    return b"".join(chunks)


def _extracted(name: str, limit: int, opener: Callable[..., Any], *what: object) -> bytes:
    try:
        return drain(opener(*what) or io.BytesIO(), limit, _bomb(name))
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"cannot unpack {name}: {printable(error)}") from None


def _members(name: str, data: bytes, limit: int) -> Members | None:
    """None if this is no archive."""
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise _bomb(name)
        if "xl/workbook.xml" in archive.namelist():
            return None
        if {"content.xml", "word/document.xml"} & set(archive.namelist()):
            raise InputError(
                f"{name} is an OpenDocument or Word file; save the table as .xlsx or .csv"
            )
        files = [member.filename for member in archive.infolist() if not member.is_dir()]
        return {file: partial(_extracted, name, limit, archive.open, file) for file in files}
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        bundle = tarfile.open(fileobj=io.BytesIO(data))  # noqa: SIM115  It is in memory.
        files = [member.name for member in bundle if member.isfile()]
        return {file: partial(_extracted, name, limit, bundle.extractfile, file) for file in files}
    return None


def chosen_member(name: str, members: Members, wanted: str | None) -> Content:
    plain = {path: PurePosixPath(path).name for path in members}
    found = data = [path for path in members if not _ARCHIVE_EXTRAS.match(plain[path])]
    if wanted is not None:
        found = [path for path in members if path == wanted] or [
            path for path in data if plain[path] == wanted
        ]
    elif len(feeds := [path for path in data if plain[path] == "stop_times.txt"]) == 1:
        folder = feeds[0].removesuffix("stop_times.txt")
        siblings = {plain[path]: members[path] for path in data if path == folder + plain[path]}
        return Content(name, members[feeds[0]](), siblings)
    elif any(plain[path].startswith("meta.") for path in data):  # A KONECT network.
        found = [path for path in data if plain[path].startswith("out.")] or data
    if len(found) != 1:
        lack = "" if wanted is None else f"has no single member {quoted(wanted)}; it "
        hint = "; name the one with the table with --member (member= in Python)" * bool(data)
        raise InputError(f"{name} {lack}holds {listed(data, 20) or 'no data file'}{hint}")
    return Content(
        name if len(data) == 1 else f"{name} ({printable(found[0])})", members[found[0]]()
    )


def unpacked(content: Content, member: str | None) -> Content:
    """Compression is known by its first bytes."""
    limit = min(MAX_BYTES, max(ANY_RATIO_UP_TO, MAX_RATIO * len(content.data)))
    for _ in range(_MAX_NESTING + 1):
        name, data, _ = content
        if module := next((m for magic, m in _STREAMS.items() if re.match(magic, data)), None):
            content = content._replace(data=_extracted(name, limit, module.open, io.BytesIO(data)))
            continue
        try:
            members = _members(name, data, limit)
        except InputError:
            raise
        except _DAMAGED as error:
            raise InputError(f"cannot unpack {name}: {printable(error)}") from None
        if members is None and member is not None:
            raise InputError(f"{name} is not an archive, so it has no member {quoted(member)}")
        if members is None:
            return content
        content, member = chosen_member(name, members, member), None
    raise InputError(f"{content.name} is compressed more than {_MAX_NESTING} times over")
