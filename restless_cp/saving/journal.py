"""The output of a batch: a JSON line per query, which an interrupted run can continue."""

import hashlib
import json
from pathlib import Path
from typing import Any

from restless_cp.errors import InputError, printable
from restless_cp.paths.batches import Row
from restless_cp.results import BatchAnswer
from restless_cp.storage import documents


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
