"""A reach set as JSON."""

from typing import Any

from restless_cp.reachability.results import Reach
from restless_cp.storage import documents

_FIELDS = ("source", "backward", "objective", "reached", "walk_only", "undecided", "unproven")


def reach_as_json(found: Reach) -> dict[str, Any]:
    names = (*_FIELDS, "reason", "error_bound", "seconds", "certified", "engine")
    return documents.query_to_json({"delta": found.delta}) | {n: getattr(found, n) for n in names}
