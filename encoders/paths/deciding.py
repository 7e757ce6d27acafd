"""The `sat` engine for paths: CaDiCaL, in turns with reasoning that deletes arcs for it."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from encoders.paths.counting import without_heavy_arcs
from encoders.paths.necessary import without_double_needs
from encoders.paths.probing import Prober
from encoders.paths.problem import PathProblem
from encoders.paths.pruning import prune
from encoders.paths.sat import encode, new_solver
from encoders.types import Array

_EASY_ARCS = 2000  # A smaller formula is usually decided at once.
_CONFLICTS, _PROBE_CONFLICTS, _LP_SECONDS = 3000, 30, 5.0
_MOST_PROBED = 200_000
# Where the reasoning leaves more than this share of the arcs, more of the time goes to the solver.
_PROGRESS = 0.99
_PROBES_PER_TURN = {False: 25, True: 200}  # By whether counting has made progress.


def _pruned(problem: PathProblem, arcs: Array) -> Array:
    arcs = arcs[prune(problem.select(arcs))[1]]
    if len(arcs):
        arcs = arcs[without_double_needs(problem.select(arcs))]
    return arcs[prune(problem.select(arcs))[1]]


def _turns(problem: PathProblem) -> Iterator[tuple[Array, int]]:
    """For each turn of the solver, the arcs that are left and the conflicts that it may use.

    A round of probes can take far longer than the solver would, so short turns interrupt it.
    """
    arcs, conflicts = np.arange(len(problem.tail)), _CONFLICTS
    for turn in count():
        yield arcs, conflicts
        if (before := len(arcs)) <= _MOST_PROBED:
            light = without_heavy_arcs(problem.select(arcs), _LP_SECONDS * (turn + 1))
            arcs = _pruned(problem, arcs[light])
        if 0 < len(arcs) <= _MOST_PROBED:
            prober = Prober(problem.select(arcs).mirrored() if turn % 2 else problem.select(arcs))
            probes = prober.probing(int(_PROBE_CONFLICTS * 1.5 ** min(turn, 30)))
            every = _PROBES_PER_TURN[len(arcs) < _PROGRESS * before]
            for _ in islice(probes, every - 1, None, every):
                yield arcs[prober.alive], _CONFLICTS
            arcs = _pruned(problem, arcs[prober.alive])
        conflicts = min(conflicts * (2 if len(arcs) < _PROGRESS * before else 3), 2**30)


def find_path(problem: PathProblem) -> list[int] | None:
    """The arcs of a restless path, or None. Only ending the process interrupts this."""
    arcs = prune(problem)[1]
    arcs = _pruned(problem, arcs) if len(arcs) > _EASY_ARCS else arcs
    formula, core, kept, _ = encode(problem.select(arcs))
    alive = np.arange(len(kept))
    with new_solver() as solver:
        solver.append_formula(formula.clauses())
        for left, conflicts in _turns(core):
            solver.append_formula((-np.setdiff1d(alive, left) - 1).reshape(-1, 1).tolist())
            solver.conf_budget(conflicts)
            if not len(alive := left) or (verdict := solver.solve_limited()) is False:
                return None
            if verdict:
                break
        chosen = np.flatnonzero(np.array(solver.get_model()[: len(kept)]) > 0)
    return arcs[kept[core.trace(chosen)]].tolist()
