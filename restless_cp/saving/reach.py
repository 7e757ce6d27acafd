"""A reach set as JSON: with every path written out, or compactly with each hop once."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

from restless_cp.reachability.results import Reach, hop_tree
from restless_cp.storage import documents

_FIELDS = ("source", "backward", "objective", "reached", "walk_only", "undecided", "unproven")


def _paths(found: Reach) -> Iterator[str]:
    tree, hops = hop_tree(found)
    paths = tree.along(list(map(documents.dumps, hops)), found.backward)
    yield "{"
    for index, (vertex, path) in enumerate(zip(found.reached, paths, strict=True)):
        yield f"{', ' * bool(index)}{json.dumps(str(vertex))}: [{', '.join(path)}]"
    yield "}"


def _tree(found: Reach) -> dict[str, Any]:
    tree, hops = hop_tree(found)
    parents = (None if node < 0 else node for node in tree.parent.tolist())
    return {
        "reached": dict(zip(found.reached, tree.ends.tolist(), strict=True)),
        "hops": (hop._asdict() | {"parent": p} for hop, p in zip(hops, parents, strict=True)),
    }


def reach_as_json(found: Reach, compact: bool = False) -> dict[str, Any]:
    """For `documents.pieces`."""
    names = (*_FIELDS, "reason", "error_bound", "seconds", "certified", "engine")
    fields = documents.query_to_json({"delta": found.delta}) | {n: getattr(found, n) for n in names}
    return fields | (
        _tree(found) if compact else {"reached": documents.Streamed(partial(_paths, found))}
    )
