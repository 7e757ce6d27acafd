"""The paper's reduction from satisfiability: three layers, delta 1, one stamp per edge."""

import os
import random
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any

import numpy as np

from restless_cp.errors import InputError, whole_number
from restless_cp.generators.generated import Generated, as_status, require_size
from restless_cp.graph import TemporalGraph

_TRIED_IN_FULL = 20


def _name(literal: int, occurrence: int) -> str:
    return f"{'x' if literal > 0 else 'not-x'}{abs(literal)}.{occurrence}"


def _is_satisfiable(variables: int, clauses: list[list[int]]) -> bool | None:
    if variables > _TRIED_IN_FULL:
        return None
    assignments = np.arange(2**variables)
    for clause in clauses:
        true, false = (sum(1 << abs(n) - 1 for n in clause if n * sign > 0) for sign in (1, -1))
        assignments = assignments[(assignments & true | ~assignments & false) != 0]
    return bool(len(assignments))


def from_cnf(formula: str | os.PathLike[str] | Iterable[Iterable[int]]) -> Generated:
    """An instance that has a path exactly if a DIMACS file, or a list of clauses, is satisfiable.

    At time 1 the path uses up the vertices of the false literals. At time 3 it needs an unused
    literal of each clause. The answer is known for up to 20 variables, by trying all assignments.

    >>> print(from_cnf([[1, 2], [-1], [-2]]).answer)
    no
    """
    variables = 0
    if isinstance(formula, str | os.PathLike):
        from restless_cp.readers.dimacs import read_dimacs

        variables, formula = read_dimacs(formula)
    clauses = [list(dict.fromkeys(clause)) for clause in formula]
    literals = [literal for clause in clauses for literal in clause]
    if not all(isinstance(literal, Integral) and literal for literal in literals):
        raise InputError("a literal must be a whole number other than 0")
    variables = max([variables, *map(abs, literals)])
    require_size(4 * variables + 3 * len(literals))

    contacts: list[tuple[str, str, int]] = []
    gates, seen = [*(f"c{index}" for index in range(1, len(clauses) + 1)), "z"], Counter[int]()
    for clause, (gate, next_gate) in zip(clauses, pairwise(gates), strict=True):
        seen.update(clause)
        contacts += [(end, _name(n, seen[n]), 3) for n in clause for end in (gate, next_gate)]
    junctions = ["s", *(f"s{variable}" for variable in range(1, variables + 1))]
    for variable, (before, after) in enumerate(pairwise(junctions), 1):
        for literal in (variable, -variable):
            chain = [_name(literal, index + 1) for index in range(max(seen[literal], 1))]
            contacts += [(u, v, 1) for u, v in pairwise([before, *chain, after])]
    contacts += [(junctions[-1], "bridge", 2), ("bridge", gates[0], 3)]
    query = {"source": "s", "target": "z", "delta": 1}
    graph = TemporalGraph(contacts, vertices=["z"])
    return Generated(graph, query, as_status(_is_satisfiable(variables, clauses)))


def assignment_from_path(path: Sequence[Sequence[Any]]) -> dict[int, bool]:
    """The satisfying assignment that a path in an instance of `from_cnf` stands for.

    >>> from restless_cp import find_path
    >>> graph, query, _ = from_cnf([[1, 2], [-1]])
    >>> assignment_from_path(find_path(graph, **query).path)
    {1: False, 2: True}
    """
    assignment: dict[int, bool] = {}
    for hop in path:
        if hop[1] == "bridge":
            return assignment
        if false_literal := re.match(r"(not-)?x(\d+)\.", str(hop[1])):
            assignment[int(false_literal[2])] = bool(false_literal[1])
    raise InputError("this is not a path through an instance of the SAT reduction")


def random_cnf(variables: int, clauses: int, seed: int = 0) -> Generated:
    """The reduction of a random formula with three literals per clause.

    >>> print(random_cnf(variables=5, clauses=3).answer)
    yes
    """
    draw, pool = random.Random(seed), range(1, whole_number(variables, "variables", 3) + 1)
    require_size(9 * whole_number(clauses, "clauses"))
    return from_cnf(
        [[n * draw.choice((1, -1)) for n in draw.sample(pool, 3)] for _ in range(clauses)]
    )
