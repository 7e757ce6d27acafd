"""The fewest vertices that meet every path, as an implicit hitting set.

Any separator hits the paths found so far, so their minimum hitting set is a lower bound. Paths that
it misses are added, and so are vertices to hit them, until that is a separator and an upper bound.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from operator import itemgetter
from typing import Unpack

from restless_cp.engines.outcome import INVALID_WITNESS, Outcome
from restless_cp.engines.paths import hitting_set
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.investigation.inquiry import Inquiry, OutOfPatience
from restless_cp.investigation.results import Separator
from restless_cp.keywords import Delta, PathKeywords, Vertices, filled, spelled_out
from restless_cp.labels import as_collection
from restless_cp.paths.objectives import require_objective
from restless_cp.paths.solve import PathQuestion
from restless_cp.query import Query, make_rules
from restless_cp.results import Status
from restless_cp.runtime.calls import call
from restless_cp.runtime.progress import with_progress

# Seconds for a query that is not needed: one for a further path, and one for a guessed separator.
_SPARE_PATH, _GUESS = 0.03, 0.3

Route = tuple[int, ...]
"""The vertices of a path that may be deleted, in its order."""


class _Cutter:
    def __init__(self, pairs: list[PathQuestion], fixed: set[int], inquiry: Inquiry) -> None:
        self.pairs, self._fixed, self._inquiry = pairs, fixed, inquiry
        self.paths: dict[Route, Outcome] = {}
        self._load = Counter[int]()
        self.best: set[int] | None = None
        self.lower = 0

    def _path_avoiding(
        self, pair: PathQuestion, cut: set[int], seconds: float = math.inf
    ) -> Route | None:
        if (outcome := self._inquiry.solve(pair.avoiding(cut), seconds)).witness is None:
            return None
        heads = pair.query.network.arcs.head[outcome.witness].tolist()
        if (route := tuple(v for v in heads if v not in self._fixed)) not in self.paths:
            self.paths[route] = outcome
            self._load.update(route)
        return route

    def _disjoint_paths(
        self, cut: set[int], pairs: list[PathQuestion], seconds: float
    ) -> list[Route]:
        """This drops from `pairs` those that the cut alone separates."""
        found, used = list[Route](), set(cut)
        for pair in list(pairs):
            try:
                while route := self._path_avoiding(pair, used, _SPARE_PATH if found else seconds):
                    found.append(route)
                    used.update(route)
            except OutOfPatience:
                if not found:
                    raise
            if not found:
                pairs.remove(pair)
        return found

    def _complete(self, cut: set[int], choose: Callable[[Route], int]) -> None:
        """Add a vertex of each path that is missed, while that may give a better separator."""
        pairs, seconds = list(self.pairs), math.inf
        with suppress(OutOfPatience):
            while self.best is None or len(cut) < len(self.best):
                if not (missed := self._disjoint_paths(cut, pairs, seconds)):
                    self.best = cut
                elif not cut:
                    self.lower = max(self.lower, len(missed))
                cut, seconds = cut | set(map(choose, missed)), _GUESS

    def unbreakable(self, everyone: set[int]) -> tuple[PathQuestion, Outcome] | None:
        for pair in self.pairs:
            if self._path_avoiding(blocked := pair.avoiding(everyone - self._fixed), set()) == ():
                return blocked, self.paths[()]
        self.best = everyone - self._fixed
        return None

    def rounds(self) -> Iterator[None]:
        self.pairs = [pair for pair in self.pairs if self._path_avoiding(pair, set())]
        for end in (0, -1):  # The neighbours of the sources, and those of the targets.
            self._complete(set(), itemgetter(end))
            yield
        while self.best is not None and self.lower < len(self.best):
            posed = list(map(frozenset, self.paths)), self.lower, len(self.best)
            cut = call(hitting_set, posed, self._inquiry.limits, isolated=True)
            self.lower = len(self.best if cut is None else cut)
            if cut is not None:
                self._complete(set(cut), partial(max, key=self._load.__getitem__))
            yield


@spelled_out
def separator(
    graph: TemporalGraph,
    sources: Vertices,
    targets: Vertices,
    delta: Delta,
    undeletable: Vertices = (),
    *,
    progress: bool = True,
    **keywords: Unpack[PathKeywords],
) -> Separator:
    """The fewest other vertices that meet every path from a source to a target: whom to isolate.

    If no set can, `members` is None and `path` shows why. At the time limit it gives its best set
    and a lower bound. The problem is hard for the second level of the polynomial hierarchy
    (Molter).

    >>> graph = TemporalGraph([("s", "a", 1), ("a", "z", 2), ("a", "b", 2), ("b", "z", 3)])
    >>> cut = separator(graph, "s", "z", delta=1)
    >>> set(cut.members), cut.optimal
    ({'a'}, True)
    """
    inquiry, network = Inquiry(keywords), network_of(graph)
    objective = require_objective(filled(PathKeywords, keywords)["objective"])
    firsts, lasts, kept = (
        list(
            dict.fromkeys(
                network.labels.number(label, role)
                for label in (
                    [given] if isinstance(given, tuple) and given in graph else as_collection(given)
                )
            )
        )
        for given, role in (
            (sources, "source"),
            (targets, "target"),
            (undeletable, "undeletable vertex"),
        )
    )
    if not firsts or not lasts:
        raise InputError("a separator needs at least one source and one target")
    ends = (*firsts, *lasts) if len(firsts) == len(lasts) == 1 else ()
    rules = make_rules(network, delta, keywords, ends)
    pairs = [PathQuestion(Query(network, rules, *pair), "any") for pair in product(firsts, lasts)]
    cutter, path = _Cutter(pairs, {*firsts, *lasts, *kept}, inquiry), None
    with inquiry.until_halted():
        if found := cutter.unbreakable(set(range(len(network.labels))) - rules.avoid):
            path = network.path(found[1].witness or [], found[1].moments)
            best = inquiry.solve(replace(found[0], objective=objective))
            path = network.path(best.witness or [], best.moments)
        else:
            for _ in with_progress(cutter.rounds(), None, "round", progress):
                pass
            for pair in pairs:
                inquiry.certify(pair.avoiding(cutter.best or ()))
    is_sound = not (inquiry.reason or "").startswith(INVALID_WITNESS)
    members, name = cutter.best if is_sound else None, network.labels.name
    shown = {
        min(set(route) & (members or set()), default=-1): route
        for route in sorted(
            cutter.paths, key=lambda r: (len(set(r) & (members or set())), len(r)), reverse=True
        )
    }
    return Separator(
        tuple(map(name, firsts)),
        tuple(map(name, lasts)),
        Status.NO if path is not None else Status.UNKNOWN if members is None else Status.YES,
        None if members is None else frozenset(map(name, members)),
        cutter.lower,
        members is not None and cutter.lower == len(members),
        path,
        {
            name(v): network.path(cutter.paths[r].witness or [], cutter.paths[r].moments)
            for v, r in sorted(shown.items())
            if v >= 0
        },
        **inquiry.summary(
            graph, {"delta": delta, "undeletable": list(map(name, kept)), **keywords}
        ),
    )
