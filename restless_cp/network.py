"""A temporal graph as the library sees it: numbered vertices, arcs and ticks."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fpt.core.ordering import sort_order
from fpt.core.types import Array
from restless_cp.arcs import Arcs, build_arcs
from restless_cp.labels import Labels, plain_names
from restless_cp.time.clock import Clock
from restless_cp.time.given import read_time
from restless_cp.time.stamps import Stamps
from restless_cp.time.values import Kind, parse_unit

TimeUnit = str | timedelta | None


class Hop(NamedTuple):
    """One contact, crossed from `source` to `target`."""

    source: Any
    target: Any
    depart: Any
    arrive: Any


class Parts(NamedTuple):
    """Contacts as integers. The ticks are the departures, followed by any arrivals."""

    labels: Labels
    u: Array
    v: Array
    stamps: Stamps


class Stays(NamedTuple):
    """Vertex `who[i]` is in the place `places.name(place[i])` from tick `begin[i]` to `end[i]`."""

    who: Array
    place: Array
    begin: Array
    end: Array
    places: Labels


@dataclass(frozen=True, eq=False)
class Network:
    labels: Labels
    clock: Clock
    arcs: Arcs
    directed: bool
    self_loops: int  # This and `repeats` count the contacts that were dropped.
    repeats: int
    until: Array | None = (
        None  # If contacts last, the last tick of each arc; it begins at `depart`.
    )
    stays: Stays | None = None  # If that is where the contacts come from.

    @property
    def contact_count(self) -> int:
        return len(self.arcs.tail) // (1 if self.directed else 2)

    @property
    def has_travel_times(self) -> bool:
        return self.arcs.arrive is not self.arcs.depart

    @cached_property
    def last_tick(self) -> int:
        return int((self.arcs.arrive if self.until is None else self.until).max(initial=0))

    def position(self, time: object, name: str = "a time") -> Fraction:
        """Where a time of the user's lies among the ticks; it may lie between two."""
        value = read_time(time, name)
        if self.clock.kind is Kind.LOCAL and re.fullmatch(r"[12]\d{7}", digits := str(value)):
            value = read_time(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}", name)
        return self.clock.position(value, name)

    def own_label(self, label: object, role: str = "vertex") -> Hashable:
        """The graph's own spelling of a label."""
        return self.labels.name(self.labels.number(label, role))

    def hop(self, arc: int, moment: int | None = None) -> Hop:
        """A lasting contact is crossed at the tick `moment`, or else as it begins."""
        arcs, name, time = self.arcs, self.labels.name, self.clock.time
        depart = time(arcs.depart.item(arc) if moment is None else moment)
        arrive = time(arcs.arrive.item(arc)) if self.has_travel_times else depart
        return Hop(name(arcs.tail.item(arc)), name(arcs.head.item(arc)), depart, arrive)

    def path(self, arcs: Sequence[int], moments: Sequence[int] | None = None) -> tuple[Hop, ...]:
        return tuple(map(self.hop, arcs) if moments is None else map(self.hop, arcs, moments))

    def contact(self, arc: int) -> tuple[Any, ...]:
        """A row as the user would write it."""
        if self.until is None:
            return self.hop(arc)[: 3 + self.has_travel_times]
        return *self.hop(arc)[:3], self.clock.time(self.until.item(arc))

    def contact_arcs(self) -> Array:
        """One arc for each contact, in order of time."""
        chosen = np.flatnonzero((self.arcs.tail < self.arcs.head) | self.directed)
        return chosen[sort_order(self.arcs.depart[chosen])]

    def in_ticks(self) -> dict[str, object]:
        """The graph as the fields of a manifest entry."""
        names, chosen = plain_names(self.labels.names), self.contact_arcs()
        last = [self.arcs.arrive] * self.has_travel_times if self.until is None else [self.until]
        columns = (column[chosen].tolist() for column in (*self.arcs[1:4], *last))
        rows = [[names[u], names[v], *times] for u, v, *times in zip(*columns, strict=True)]
        field = "contacts" if self.until is None else "intervals"
        return {"directed": self.directed, "vertices": names, field: rows}


def build_network(parts: Parts, directed: bool, time_unit: TimeUnit = None) -> Network:
    labels, u, v, (clock, ticks) = parts
    clock = replace(clock, unit=None if time_unit is None else parse_unit(time_unit))
    arcs, self_loops = build_arcs(u, v, ticks, len(labels), bool(directed))
    repeats = len(u) - self_loops - len(arcs.tail) // (1 if directed else 2)
    return Network(labels, clock, arcs, bool(directed), self_loops, repeats)
