"""Checking a saved answer to a path query."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from fpt.core.types import TooLarge
from restless_cp.checkers.paths import check_hops
from restless_cp.checkers.refutations.checker import check_refutation
from restless_cp.engines.certifying import Assertion
from restless_cp.engines.lasting.moments import ordinary_task
from restless_cp.engines.paths import path_problem
from restless_cp.errors import import_extra, printable, quoted
from restless_cp.imports.shadowing import require_own
from restless_cp.network import Network
from restless_cp.paths.objectives import (
    LEAST_DELTA,
    cost_of_hops,
    require_objective,
    value_of,
)
from restless_cp.paths.solve import PathQuestion
from restless_cp.results import Check
from restless_cp.saving.verifying.parts import UNCHECKABLE, malformed, refutations_of, saved_hops
from restless_cp.storage import documents

_IS_A_PATH = "the path is a restless path of this graph"


def _check_refuted(assertion: Assertion, document: dict[str, Any], folder: Path) -> Check:
    with refutations_of(document, folder) as reader:
        steps = reader.next()
        reader.require_end()
    return check_refutation(assertion.claim(), steps or [])


def check_yes(question: PathQuestion, document: dict[str, Any], folder: Path) -> Check:
    answer, network = document["answer"], question.query.network
    if (hops := saved_hops(answer.get("path"))) is None:
        return malformed("a path")
    if not (check := check_hops(question.query, hops)):
        return check
    objective = answer.get("objective", "any")
    if objective != LEAST_DELTA and require_objective(objective) == "any":
        return Check(message=_IS_A_PATH)
    cost = cost_of_hops(network, objective, hops)
    value, stated = value_of(objective, cost, network.clock), answer.get("value")
    if hops and _comparable(network, objective, value) != _comparable(network, objective, stated):
        return Check(False, "value", f"the path's value is {value}, not {quoted(stated)}")
    if "refutation" not in document:
        return Check(message=f"{_IS_A_PATH}; whether it is the best one was not checked")
    assertion = replace(question, objective=objective).assertion(cost)
    return _check_refuted(assertion, document, folder) and Check(
        message=f"{_IS_A_PATH}, and the refutation shows that none is better"
    )


def check_no(question: PathQuestion, document: dict[str, Any], folder: Path) -> Check:
    if document["answer"].get("path") is not None:
        return Check(False, "format", "the answer is no, but it holds a path")
    query, proof = question.query, document.get("proof")
    if query.source == query.target and document["answer"].get("certified") and proof is None:
        if check_hops(query, []):
            return Check(False, "refutation", "the empty path leads from the source to itself")
        return Check(message="the source is the target, and may not be used")
    if "refutation" not in document:
        return _check_proof(question, proof, folder)
    if query.source == query.target:
        return Check(
            False, "refutation", "no refutation belongs to a query whose source is its target"
        )
    check = _check_refuted(question.assertion(math.inf), document, folder)
    if check and proof is not None:
        check = _check_proof(question, proof, folder)
    return check and Check(
        message="the refutation shows that there is no path"
        + (f"; {check.message}" if proof else "")
    )


def _comparable(network: Network, objective: str, value: object) -> object:
    return (
        network.position(value, "the value")
        if objective in ("foremost", "latest")
        else documents.plain(value)
    )


def _check_proof(question: PathQuestion, proof: object, folder: Path) -> Check:
    from restless_cp.readers.source import as_text, load

    if proof is None:
        return Check(
            False, UNCHECKABLE, "a no can only be checked if it was saved with --certify or --proof"
        )
    if not isinstance(proof, dict) or not all(
        isinstance(proof.get(kind), str) for kind in ("cnf", "drat")
    ):
        return malformed("the names of a formula and a proof")
    if question.query.source == question.query.target:
        return Check(False, "formula", "no formula belongs to a query whose source is its target")
    dratify = import_extra("dratify", "proof")
    require_own("encoders")
    from encoders.paths.sat import ENCODING, encode
    from encoders.types import ModelTooLarge

    if proof.get("encoding") != ENCODING:
        return Check(
            False, "formula", f"this release has no encoding {quoted(proof.get('encoding'))}"
        )
    try:
        expected = "".join(
            encode(path_problem(ordinary_task(question.query).instance)).formula.dimacs()
        )
    except (ModelTooLarge, TooLarge) as error:
        return Check(False, "formula", f"no formula belongs to this query: {error}")
    formula, steps = (as_text(load(folder / proof[kind])).data.decode() for kind in ("cnf", "drat"))
    if formula != expected:
        return Check(
            False, "formula", "the saved formula is not the one of this query on this graph"
        )
    try:
        verdict = dratify.check_proof(dratify.parse_dimacs(formula), steps)
    except (ValueError, IndexError, OverflowError, MemoryError) as error:
        return Check(False, "proof", f"the proof cannot be read: {printable(error)}")
    if not (verdict.ok and verdict.reached_empty):
        return Check(False, "proof", "dratify rejects the proof")
    return Check(
        message="the formula is this query's, and dratify accepts the proof that it has no solution"
    )
