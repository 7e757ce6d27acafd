"""The parts that saved answers of several kinds have."""

from pathlib import Path
from typing import Any

from restless_cp.network import Hop
from restless_cp.results import Check
from restless_cp.storage import documents
from restless_cp.storage.refutations import RefutationReader, Unreadable

UNCHECKABLE = "no certificate"
"""The rule of a `Check` on an answer that may well be right but carries nothing to check."""


def malformed(what: str) -> Check:
    return Check(False, "format", f"the answer does not hold {what}")


def saved_hops(path: object) -> list[tuple[Any, ...]] | None:
    if isinstance(path, list) and all(
        isinstance(h, dict) and set(h) == set(Hop._fields) for h in path
    ):
        return [tuple(documents.label(hop[field]) for field in Hop._fields) for hop in path]
    return None


def refutations_of(document: dict[str, Any], folder: Path) -> RefutationReader:
    if not isinstance(name := document["refutation"], str):
        raise Unreadable("the answer does not hold the name of its refutation")
    return RefutationReader(folder / name)
