"""Writing manifests. One that shows a fault is worth keeping anywhere that can be written."""

import hashlib
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from restless_cp.errors import InputError
from restless_cp.storage import documents
from restless_cp.writing import File

Entry = dict[str, Any]


def save_manifest(file: File, entries: list[Entry]) -> None:
    documents.save(file, "manifest", {"entries": entries}, any(map(documents.is_wider, entries)))


def save_disagreement(entry: Entry, folder: File | None) -> Path | None:
    name = f"disagreement-{hashlib.sha256(documents.dumps(entry).encode()).hexdigest()[:10]}.json"
    for place in (*([] if folder is None else [folder]), tempfile.gettempdir()):
        with suppress(InputError, OSError):
            Path(place).mkdir(parents=True, exist_ok=True)
            save_manifest(Path(place, name), [entry])
            return Path(place, name)
    return None
