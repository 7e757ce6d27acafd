"""The `sat` engine for feedback sets: incremental MaxSAT with PySAT's RC2."""

from collections.abc import Iterator
from itertools import combinations

from pysat.card import CardEnc, EncType
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, IDPool

from encoders.feedback.covering import Cut, Progress

_SPELLED_OUT = 7  # A clique of up to this size is written as its triangles.


def _clauses(cut: Cut, pool: IDPool) -> Iterator[list[int]]:
    literals = [index + 1 if index >= 0 else index for index in sorted(cut.literals)]
    if cut.least == 1 or len(literals) <= _SPELLED_OUT:
        yield from map(list, combinations(literals, len(literals) - cut.least + 1))
    else:
        kept, most = [-literal for literal in literals], len(literals) - cut.least
        yield from CardEnc.atmost(kept, most, vpool=pool, encoding=EncType.seqcounter).clauses


class _ReportingRC2(RC2):  # type: ignore[misc]
    """Every core raises the lower bound, and a run may end long before the next model."""

    progress: Progress

    def process_core(self) -> None:
        super().process_core()
        self.progress.prove(self.cost)


def minimise(progress: Progress) -> None:
    covering, formula = progress.covering, WCNF()
    pool = IDPool(start_from=covering.variable_count + 1)
    for cut in [*dict.fromkeys(covering.first_cuts()), *progress.take_cuts()]:
        formula.extend(list(_clauses(cut, pool)))
    for index in range(len(covering.items)):
        formula.append([-index - 1], weight=1)
    with _ReportingRC2(formula, solver="g4", adapt=True, exhaust=True, minz=True) as solver:
        solver.progress = progress
        while not progress.finished:
            model = solver.compute()
            progress.prove(solver.cost)
            progress.examine([lit - 1 for lit in model if 0 < lit <= covering.variable_count])
            for cut in progress.take_cuts():
                for clause in _clauses(cut, pool):
                    solver.add_clause(clause)
