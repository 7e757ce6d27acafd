"""The `sat` engine for paths: CaDiCaL, in turns with reasoning that deletes arcs for it."""

from itertools import count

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


def _pruned(problem: PathProblem, arcs: Array) -> Array:
    arcs = arcs[prune(problem.select(arcs))[1]]
    if len(arcs):
        arcs = arcs[without_double_needs(problem.select(arcs))]
    return arcs[prune(problem.select(arcs))[1]]


def _reasoned(problem: PathProblem, arcs: Array, turn: int) -> Array:
    """Those of the arcs that survive one more round. Probes take the two directions in turn."""
    if len(arcs) > _MOST_PROBED:
        return arcs
    arcs = _pruned(
        problem, arcs[without_heavy_arcs(problem.select(arcs), _LP_SECONDS * (turn + 1))]
    )
    if not len(arcs):
        return arcs
    prober = Prober(problem.select(arcs).mirrored() if turn % 2 else problem.select(arcs))
    prober.probe(int(_PROBE_CONFLICTS * 1.5 ** min(turn, 30)))
    return _pruned(problem, arcs[prober.alive])


def find_path(problem: PathProblem) -> list[int] | None:
    """The arcs of a restless path, or None. Only ending the process interrupts this."""
    arcs = prune(problem)[1]
    arcs = _pruned(problem, arcs) if len(arcs) > _EASY_ARCS else arcs
    formula, core, kept, _ = encode(problem.select(arcs))
    alive, conflicts = np.arange(len(kept)), _CONFLICTS
    with new_solver() as solver:
        solver.append_formula(formula.clauses())
        for turn in count():
            solver.conf_budget(conflicts)
            if not len(alive) or (verdict := solver.solve_limited()) is False:
                return None
            if verdict:
                break
            left = _reasoned(core, alive, turn)
            solver.append_formula((-np.setdiff1d(alive, left) - 1).reshape(-1, 1).tolist())
            # The less the reasoning achieves, the more of the time goes to the solver.
            conflicts = min(conflicts * (2 if len(left) < 0.99 * len(alive) else 3), 2**30)
            alive = left
        chosen = np.flatnonzero(np.array(solver.get_model()[: len(kept)]) > 0)
    return arcs[kept[core.trace(chosen)]].tolist()
