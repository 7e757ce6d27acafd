"""What a generator gives back."""

from typing import Any, NamedTuple

from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.results import Status

MAX_GENERATED = 200_000_000
MAX_BUILT = 10_000_000
"""The most contacts for the random generators, and for those that build them one by one."""


class Generated(NamedTuple):
    """`find_path(graph, **query)` asks the question. `answer` is None if it is not known."""

    graph: TemporalGraph
    query: dict[str, Any]
    answer: Status | None = None


def as_status(exists: bool | None) -> Status | None:
    return None if exists is None else Status.YES if exists else Status.NO


def require_size(contacts: int, limit: int = MAX_BUILT) -> None:
    if contacts > limit:
        raise InputError(f"this instance would have {contacts:,} contacts; the limit is {limit:,}")
