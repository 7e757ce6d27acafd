"""The file of an answer's refutations, as `docs/refutations.md` describes it."""

import gzip
import re
import zlib
from collections.abc import Sequence

import numpy as np

from fpt.core.types import Array
from restless_cp.checkers.refutations.checker import KINDS, Step
from restless_cp.errors import InputError, printable
from restless_cp.writing import File, writing

VERSION = 1
MAX_BYTES = 2**31
_WORD, _MISSING = np.dtype("<i8"), -1

Refutation = list[Step] | None


class Unreadable(InputError):
    """A file of refutations is missing, damaged or too large."""


def write_refutations(file: File, refutations: Sequence[Refutation]) -> None:
    with writing(file) as stream, gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
        packed.write(f"restless-cp refutation {VERSION}\n".encode())
        for steps in refutations:
            packed.write(np.array([_MISSING if steps is None else len(steps)], _WORD).data)
            for kind, words in steps or ():
                packed.write(np.r_[KINDS.index(kind), len(words), words].astype(_WORD).data)


class RefutationReader:
    """One refutation at a time, so that the size limit is that of each."""

    def __init__(self, file: File) -> None:
        self._name, self._room = printable(file), MAX_BYTES
        try:
            self._stream = gzip.GzipFile(file)
        except OSError as error:
            raise Unreadable(f"cannot read {self._name}: {error.strerror}") from None

    def _bytes(self, count: int, exactly: bool = True) -> bytes:
        try:
            data = self._stream.read(count)
        except EOFError:
            data, exactly = b"", True
        except (OSError, zlib.error):
            raise Unreadable(f"{self._name} is damaged, or is not a refutation") from None
        if exactly and len(data) < count:
            raise Unreadable(f"{self._name} is cut short")
        return data

    def _words(self, count: int) -> Array:
        self._room -= count * _WORD.itemsize + 200  # An array costs this much even if it is empty.
        if count < 0:
            raise Unreadable(f"{self._name} is damaged: a step has a negative length")
        if self._room < 0:
            raise Unreadable(
                f"{self._name} is too large: a refutation may have {MAX_BYTES:,} bytes"
            )
        return np.frombuffer(self._bytes(count * _WORD.itemsize), _WORD).astype(np.int64)

    def __enter__(self) -> "RefutationReader":
        try:
            line = b""
            while len(line) < 40 and not line.endswith(b"\n"):
                line += self._bytes(1)
            if not (header := re.fullmatch(rb"restless-cp refutation (\d+)\n", line)):
                raise Unreadable(f"{self._name} is not a refutation")
            if int(header[1]) != VERSION:
                raise Unreadable(
                    f"{self._name} has format version {int(header[1])}, and this release reads "
                    f"version {VERSION}; upgrade restless-cp"
                )
        except Unreadable:
            self._stream.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._stream.close()

    def next(self) -> Refutation:
        self._room, steps = MAX_BYTES, []
        for _ in range(count := int(self._words(1)[0])):
            kind, length = self._words(2).tolist()
            if kind not in range(len(KINDS)):
                raise Unreadable(f"{self._name} is damaged: there is no step of kind {kind}")
            steps.append(Step(KINDS[kind], self._words(length)))
        return None if count < 0 else steps

    def require_end(self) -> None:
        """This also checks the checksum."""
        if self._bytes(1, exactly=False):
            raise Unreadable(f"{self._name} has more refutations than its answer has results")
