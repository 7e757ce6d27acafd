"""Checking saved reach sets."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fpt.core.costs import OBJECTIVES, cost_of
from fpt.core.types import Array
from restless_cp.checkers.paths import check_forest, check_hops, find_hop
from restless_cp.checkers.refutations.checker import check_refutation
from restless_cp.checkers.refutations.claims import FAR
from restless_cp.display import counted
from restless_cp.errors import quoted
from restless_cp.graph import TemporalGraph
from restless_cp.paths.objectives import cost_of_hops
from restless_cp.reachability.questions import ReachQuestion, reach_question
from restless_cp.reachability.witnesses import Witnesses
from restless_cp.results import Check
from restless_cp.saving.manifest import (
    QUERY_KEYWORDS,
    query_of,
)
from restless_cp.saving.verifying.parts import UNCHECKABLE, malformed, refutations_of, saved_hops
from restless_cp.storage import documents

_OWN_QUERY = ("source", "delta", "default_delta", "backward", "objective")


def _is_node(value: object, below: int) -> bool:
    return type(value) is int and 0 <= value < below


def _tree_costs(question: ReachQuestion, rows: object, reached: dict[str, Any]) -> Array | Check:
    """For the compact form, in time that is linear in its size."""
    query, network = question.query, question.query.network
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        return malformed("a list of hops")
    parents = [row.get("parent") for row in rows]
    hops = saved_hops([{key: row[key] for key in row.keys() - {"parent"}} for row in rows])
    if hops is None or not (
        all(parent is None or _is_node(parent, node) for node, parent in enumerate(parents))
        and all(_is_node(node, len(rows)) for node in reached.values())
    ):
        return malformed("hops that form a tree")
    if None in (found := [find_hop(network, hop) for hop in hops]):
        return check_hops(query, [hops[found.index(None)]])
    arcs, depart, arrive = np.array(found, np.int64).reshape(-1, 3).T
    parent = np.array([-1 if node is None else node for node in parents], np.int64)
    ends = np.array(list(reached.values()), np.int64)
    if not (check := check_forest(query, arcs, parent, ends, question.backward, moments=depart)):
        return check
    far = (network.arcs.tail if question.backward else network.arcs.head)[arcs[ends]]
    costs, spans = np.full(len(network.labels), FAR), Witnesses(arcs, parent, far, ends).spans()
    for name, vertex, end, count, root in zip(reached, far, ends, *spans, strict=True):
        if name != str(network.labels.name(vertex)):
            return Check(False, "target", f"the path for {quoted(name)} is another vertex's")
        first, last = (end, root) if question.backward else (root, end)
        costs[vertex] = cost_of(
            OBJECTIVES.index(question.objective), count, depart[first], arrive[last]
        )
    costs[query.source] = -FAR
    return costs


def _reach_costs(question: ReachQuestion, result: dict[str, Any]) -> Array | Check:
    """The cost of each vertex's path, once they are all checked."""
    query, reached = question.query, result.get("reached")
    if not isinstance(reached, dict):
        return malformed("the reached vertices")
    if "hops" in result:
        return _tree_costs(question, result["hops"], reached)
    costs, labels = np.full(len(query.network.labels), FAR), query.network.labels
    for name, path in reached.items():
        if not (hops := saved_hops(path)):
            return malformed(f"a path for {quoted(name)}")
        far = labels.number(hops[0][0] if question.backward else hops[-1][1])
        ends = (far, query.source) if question.backward else (query.source, far)
        if not (check := check_hops(replace(query, source=ends[0], target=ends[1]), hops)):
            return replace(check, message=f"for {quoted(name)}, {check.message}")
        if name != str(labels.name(far)):
            return Check(False, "target", f"the path for {quoted(name)} is another vertex's")
        costs[far] = cost_of_hops(query.network, question.objective, hops)
    costs[query.source] = -FAR
    return costs


def check_reach(graph: TemporalGraph, document: dict[str, Any], folder: Path) -> Check:
    results, unrefuted = document.get("results", [document]), 0
    if not isinstance(results, list) or not all(isinstance(result, dict) for result in results):
        return malformed("a list of results")
    with refutations_of(document, folder) if "refutation" in document else nullcontext() as reader:
        for result in results:
            own = {key: result[key] for key in _OWN_QUERY if key in result}
            query = query_of(document) | documents.query_from_json(own, QUERY_KEYWORDS["reach"])
            question = reach_question(graph, **query)
            check, steps = _reach_costs(question, result), reader.next() if reader else None
            unrefuted += steps is None
            if not isinstance(check, Check):
                check = (
                    Check()
                    if steps is None
                    else check_refutation(question.assertion(check).claim(), steps)
                )
            if not check:
                return replace(check, message=f"from {quoted(query['source'])}, {check.message}")
        if reader:
            reader.require_end()
    if unrefuted:
        lacking = f"{unrefuted:,} of {counted(len(results), 'reach set')}"
        return Check(
            False, UNCHECKABLE, f"every path is valid, but {lacking} came with no refutation"
        )
    return Check(
        message="every path is valid, and the refutation rules out any other vertex or better path"
    )
