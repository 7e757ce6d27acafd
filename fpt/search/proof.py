"""The steps of `search` as a refutation, in the format of `docs/refutations.md`."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fpt.core.types import Array
from fpt.search import log as columns
from fpt.search.log import EARLIER, HINTS, IS_FULL, LEMMAS, VERTICES, Log, mark_needed

Steps = list[tuple[str, Array]]


class _Pass(NamedTuple):
    step: int
    lemmas: Array
    vertices: Array
    hints: Array


def _trimmed(passes: list[_Pass]) -> list[Array]:
    """The words of each pass, without the lemmas that no deletion rests on."""
    lemmas = np.concatenate([each.lemmas for each in passes])
    needed = lemmas[:, columns.IS_ROOT] > 0
    hints = np.concatenate([each.hints for each in passes])
    mark_needed(lemmas[:, columns.HINT_COUNT].copy(), hints, needed)
    number, first, words = needed.cumsum(), 0, []
    for _, rows, vertices, hints in passes:
        kept, own = needed[first : first + len(rows)], number[first : first + len(rows)]
        sizes, uses = rows[:, columns.VERTEX_COUNT], rows[:, columns.HINT_COUNT]
        back = own[kept].repeat(uses[kept]) - number[hints[kept.repeat(uses)]]
        table = rows[kept, : columns.IS_ROOT].T.ravel()
        words.append(np.concatenate([[kept.sum()], table, vertices[kept.repeat(sizes)], back]))
        first += len(rows)
    return words


@dataclass(frozen=True)
class Proof:
    """Where steps are written. One with no names for the arcs is switched off."""

    names: Array | None = None
    steps: Steps = field(default_factory=list)
    passes: list[_Pass] = field(default_factory=list)  # Those that share their lemmas.

    def __bool__(self) -> bool:
        return self.names is not None

    def about(self, origin: Array) -> "Proof":
        """The same proof, for a search that numbers these arcs afresh and has its own lemmas."""
        return self if self.names is None else Proof(self.names[origin], self.steps)

    def draft(self) -> "Proof":
        """For an attempt that may come to nothing."""
        return replace(self, steps=[])

    def add(self, kind: str, *words: Array | int, arcs: Array | None = None) -> None:
        if self.names is None or (kind == "narrow" and self.steps and self.steps[-1][0] == kind):
            return
        parts = [*words, np.sort(self.names[arcs])] if arcs is not None else list(words)
        self.steps.append((kind, np.hstack([np.empty(0, np.int64), *parts])))

    def add_lemmas(self, log: Log, origin: Array, start_count: int) -> None:
        """Take over a pass, and empty the log. Its starts are ranks among so many departures."""
        if self.names is None:
            return
        if log.ends[IS_FULL]:
            raise MemoryError("the refutation is too large")
        rows = log.lemmas[: log.ends[LEMMAS]].copy()
        rows[:, columns.ARC] = self.names[origin[rows[:, columns.ARC]]]
        rows[:, columns.START] = (start_count - 1 - rows[:, columns.START]).clip(min=0)
        vertices, hints = log.vertices[: log.ends[VERTICES]], log.hints[: log.ends[HINTS]]
        self.passes.append(_Pass(len(self.steps), rows, vertices.copy(), hints.copy()))
        self.add("lemmas")
        log.ends[EARLIER] += len(rows)
        log.ends[[LEMMAS, VERTICES, HINTS]] = 0

    def finish(self) -> None:
        """Fill in the lemmas, now that it is known which are needed."""
        if self.passes:
            for each, words in zip(self.passes, _trimmed(self.passes), strict=True):
                self.steps[each.step] = "lemmas", words


NO_PROOF = Proof()
