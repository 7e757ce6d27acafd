"""Sweeps of walks through a whole graph, at the cost of what they touch."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fpt.core.instance import reverse
from fpt.core.types import Array, Scope
from restless_cp.arcs import Arcs
from restless_cp.engines.task import Task, whole_instance
from restless_cp.network import Network
from restless_cp.query import Query
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import Control, Limits

if TYPE_CHECKING:
    from fpt.core.surveying import Census, Survey, Surveyor

# A sweep of so many arcs ends sooner than a time limit or Ctrl-C is noticed, so it needs no thread.
_BRIEF = 500_000
_NO_BOUND = 2**31
_NO_STOP = np.zeros(1, np.uint8)


class View(NamedTuple):
    """A graph's arcs in one direction of time."""

    arcs: Arcs
    origin: Array | None
    surveyor: "Surveyor"


_views: WeakKeyDictionary[Network, dict[bool, View]] = WeakKeyDictionary()
_loaded: set[str] = set()


def view_of(query: Query, backward: bool) -> View:
    from fpt.core.surveying import Surveyor

    views = _views.setdefault(query.network, {})
    if backward not in views:
        whole = whole_instance(query)
        instance, origin = reverse(whole) if backward else (whole, None)
        views.setdefault(backward, View(Arcs(*instance[:5]), origin, Surveyor()))
    return views[backward]


def scope_of(query: Query, backward: bool) -> Scope:
    rules = query.rules
    start, depart_by, arrive_from, end = rules.start, rules.depart_by, rules.arrive_from, rules.end
    if backward:
        last = query.network.last_tick
        start, depart_by, arrive_from, end = (
            last - end,
            last - arrive_from,
            last - depart_by,
            last - start,
        )
    return Scope(start, depart_by, arrive_from, end, np.array(list(rules.avoid), np.int32))


class Sweeps:
    """From a query's source. A backward sweep is a forward one in the graph's mirror image."""

    def __init__(self, query: Query, backward: bool = False) -> None:
        self._query, self._backward = query, backward
        self.scope = scope_of(query, backward)
        self._view = _views.get(query.network, {}).get(backward)

    def _sweep(self, kind: str, extra: tuple[object, ...], most: int, stop: Array) -> object:
        self._view = view = self._view or view_of(self._query, self._backward)
        instance = whole_instance(self._query, view.arcs)
        return getattr(view.surveyor, kind)(instance, self.scope, *extra, most, stop)

    def _run(self, kind: str, limits: Limits, *extra: object) -> Any:
        limits.check()
        if self._view and kind in _loaded:
            found = self._sweep(kind, extra, _BRIEF, _NO_STOP)
            if found is not None:
                return found

        def unbounded(_nothing: None, control: Control) -> object:
            return self._sweep(kind, extra, _NO_BOUND, control.stop)

        found = call(unbounded, None, replace(limits, isolated=False))
        _loaded.add(kind)
        return found

    def shortest_walk(self, limits: Limits) -> list[int]:
        """The arcs of a walk to the target of fewest hops; none at all if there is no walk."""
        return self._run("shortest_walk", limits)

    def cut(self, limits: Limits) -> Task:
        """The arcs that walks reach, which is all that an engine needs."""
        return Task(*self._run("cut", limits))

    def survey(self, objective: int, limits: Limits) -> "Survey":
        return self._run("survey", limits, objective)

    def census(self, sources: Array, objective: int, limits: Limits) -> "Census":
        """Surveys from each of these in place of the query's source, where they are small."""
        return self._run("census", limits, sources, objective)

    def in_graph(self, arcs: Array) -> Array:
        """The graph's own numbers for arcs that a sweep gave."""
        assert self._view
        return arcs if self._view.origin is None else self._view.origin[arcs]
