"""Formulas in conjunctive normal form, built a block of clauses at a time."""

from collections.abc import Iterator

import numpy as np

from encoders.types import Array


class Formula:
    """Each block is a matrix with a clause per row, in which 0 stands for no literal."""

    def __init__(self) -> None:
        self.variable_count = 0
        self._blocks: list[Array] = []

    def new_variables(self, count: int) -> Array:
        self.variable_count += count
        return np.arange(self.variable_count - count, self.variable_count) + 1

    def add(self, *literals: Array) -> None:
        """One clause for each position of these equally long arrays."""
        self._blocks.append(np.column_stack(literals))

    def add_one(self, literals: Array) -> None:
        self._blocks.append(literals.reshape(1, len(literals)))

    def at_most(self, literals: Array, limit: int) -> None:
        """A sequential counter, a row per count: `row[i]` says that many hold up to `i`."""
        if limit >= len(literals):
            return
        nothing = np.zeros(len(literals), np.int64)
        one_fewer_before, possible = nothing, np.ones(len(literals), np.bool_)
        for count in range(limit):
            row = self.new_variables(len(literals))
            self.add(-row[:-1], row[1:])
            self.add(-literals[possible], -one_fewer_before[possible], row[possible])
            one_fewer_before, possible[count] = np.roll(row, 1), False
        self.add(-literals[possible], -one_fewer_before[possible])

    def clauses(self) -> Iterator[list[int]]:
        for block in self._blocks:
            for start in range(0, len(block), 65536):
                rows = block[start : start + 65536]
                if rows.all():
                    yield from rows.tolist()
                else:
                    yield from (list(filter(None, row)) for row in rows.tolist())

    def wcnf(self, costly: Array) -> Iterator[str]:
        """As weighted MaxSAT in the classic format, where each costly variable costs 1 if true."""
        top = len(costly) + 1
        yield f"p wcnf {self.variable_count} {sum(map(len, self._blocks)) + len(costly)} {top}\n"
        for clause in self.clauses():
            yield " ".join(map(str, [top, *clause, 0])) + "\n"
        yield from (f"1 {-variable} 0\n" for variable in costly.tolist())

    def dimacs(self) -> Iterator[str]:
        yield f"p cnf {self.variable_count} {sum(map(len, self._blocks))}\n"
        for clause in self.clauses():
            yield " ".join(map(str, [*clause, 0])) + "\n"
