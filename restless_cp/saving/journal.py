"""The output of a batch: a JSON line per query, which an interrupted run can continue."""

import hashlib
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from restless_cp.errors import InputError, printable
from restless_cp.paths.batches import Row
from restless_cp.results import BatchAnswer
from restless_cp.storage import documents
from restless_cp.writing import cannot_write


def row_keys(context: object, rows: list[Row]) -> list[str]:
    """A digest per row of all that decides its answer, so that runs cannot get mixed up."""
    shared = hashlib.sha256(
        json.dumps(documents.plain(context), sort_keys=True).encode()
    ).hexdigest()
    texts = (shared + ("" if isinstance(row, InputError) else documents.dumps(row)) for row in rows)
    return [hashlib.sha256(text.encode()).hexdigest()[:16] for text in texts]


def to_line(answer: BatchAnswer, key: str) -> dict[str, Any]:
    outcome = (
        documents.plain(answer.result)
        if answer.result is not None
        else {"status": "error", "error": answer.error}
    )
    query = documents.query_to_json(answer.query)
    return {"row": answer.row, **query, **outcome, **documents.stamp("batch"), "key": key}


def _lock(stream: IO[bytes]) -> None:
    """The system frees it when the process ends, however that happens."""
    if sys.platform == "win32":
        import msvcrt

        stream.seek(2**31 - 2)  # There a locked byte cannot be read, so it is far from the lines.
        msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def sole_writer(file: Path) -> Iterator[Callable[[str], None]]:
    """Gives the function that appends a line. It refuses a file that another run has open."""
    try:
        stream = file.open("ab", buffering=0)
    except OSError as error:
        raise cannot_write(file, error) from None

    def append(line: str) -> None:
        left = line.encode("ascii")
        try:
            while left:
                left = left[stream.write(left) :]
        except OSError as error:
            raise InputError(f"{cannot_write(file, error)}; --resume goes on from there") from None

    with stream:
        try:
            if file.is_file():
                _lock(stream)
        except (BlockingIOError, PermissionError):
            raise InputError(
                f"another run is still writing {printable(file)}; wait for it, or stop it first"
            ) from None
        except OSError:  # Some network file systems have no locks.
            pass
        yield append


def finished_rows(file: Path, keys: list[str]) -> dict[int, str]:
    """The status of each row that the file holds. A last line that was cut off is removed."""
    name, data = printable(file), file.read_bytes()
    *lines, rest = data.split(b"\n")
    finished = {}
    for number, text in enumerate(lines, 1):
        try:
            line = documents.require_version(json.loads(text), "batch", f"{name}, line {number},")
            matches = line["row"] >= 1 and keys[line["row"] - 1] == line["key"]
            finished[line["row"]] = line["status"]
        except InputError:
            raise
        except (ValueError, LookupError, TypeError):
            matches = False
        if not matches:
            raise InputError(
                f"{name}, line {number}, does not belong to this graph, these queries and these "
                "options, so the run cannot be resumed; name another --output"
            )
    if not b'{"row": '.startswith(rest[:8]):
        raise InputError(f"{name} does not end like the output of a batch; name another --output")
    with file.open("r+b") as stream:
        stream.truncate(len(data) - len(rest))
    return finished
