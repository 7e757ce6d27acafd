"""Formulas in the DIMACS format."""

import re

from restless_cp.errors import InputError, quoted
from restless_cp.readers.source import Source, as_text, load


def read_dimacs(source: Source) -> tuple[int, list[list[int]]]:
    """The number of variables, and the clauses. SATLIB's closing `%` line ends the file."""
    name, data, _ = as_text(load(source))
    clauses: list[list[int]] = [[]]
    announced = None
    for number, line in enumerate(map(str.strip, data.decode().split("\n")), 1):
        if line.startswith("%"):
            break
        if header := re.fullmatch(r"p\s+cnf\s+([0-9]{1,9})\s+([0-9]{1,9})", line):
            announced = int(header[1]), int(header[2])
            continue
        for word in [] if line.startswith("c") else line.split():
            if not re.fullmatch(r"-?[0-9]{1,9}", word):
                raise InputError(f"{name}, line {number}: {quoted(word)} is not a literal")
            if announced and abs(int(word)) > announced[0]:
                raise InputError(
                    f"{name}, line {number}: {word} is beyond the {announced[0]} variables"
                )
            if int(word):
                clauses[-1].append(int(word))
            else:
                clauses.append([])
    if not clauses[-1]:
        clauses.pop()
    if announced is None:
        raise InputError(f"{name} has no 'p cnf VARIABLES CLAUSES' line")
    if len(clauses) != announced[1]:
        raise InputError(f"{name} announces {announced[1]:,} clauses but has {len(clauses):,}")
    return announced[0], clauses
