"""The geometry of the timeline: a row for each person, with bars, windows and hops."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fpt.core.types import Array
from restless_cp.display import wait_between
from restless_cp.errors import printable
from restless_cp.network import Hop, Network
from restless_cp.page.axis import LEFT, WIDTH, Axis
from restless_cp.page.story import Story

MOST_PEOPLE, MOST_HOPS = 2500, 60_000
COLOURS = 8
_ZOOM_DIGITS = 6
_LETTER = 6.2  # The width of one, roughly.


class Bar(NamedTuple):
    x: float
    width: float
    colour: int
    text: str
    title: str


class Row(NamedTuple):
    name: str
    tag: str
    group: str
    colour: int | None
    stays: list[Bar]
    meetings: str  # As the data of an SVG path.
    illness: list[float]  # The onset, and the two ends of each window.


class Step(NamedTuple):
    """A hop, and the wait before it. Chains that begin alike share their steps."""

    before: int
    source: int  # This and the next are rows.
    target: int
    since: float
    depart: float
    arrive: float
    when: str
    wait: str


def cell_text(cell: object) -> str:
    """Times and waits leave out seconds that are zero."""
    text = "" if cell is None else printable(cell)
    if isinstance(cell, timedelta) and text.endswith(":00"):
        hours, minutes = divmod(cell.seconds // 60, 60)
        return (
            " ".join(
                f"{n} {unit}" for n, unit in ((cell.days, "d"), (hours, "h"), (minutes, "min")) if n
            )
            or "0 min"
        )
    return (
        re.sub(r"( \d\d:\d\d):00(?=$|[+-])", r"\1", text, count=1)
        if isinstance(cell, datetime)
        else text
    )


def _people(story: Story) -> tuple[dict[Any, None], list[int]]:
    """Who is drawn, and which chains: the shortest first, while there is room."""
    people, drawn, hops = dict.fromkeys(list(story.tags)[:MOST_PEOPLE]), [], 0
    for index in sorted(range(len(story.chains)), key=lambda i: len(story.chains[i].hops)):
        own = story.chains[index].hops
        new = {end for hop in own for end in hop[:2] if end not in people}
        if len(people) + len(new) <= MOST_PEOPLE and hops + len(own) <= MOST_HOPS:
            people |= dict.fromkeys(end for hop in own for end in hop[:2])
            hops += len(own)
            drawn.append(index)
    return people, drawn


def _meetings(network: Network, axis: Axis, vertex: int, entering: tuple[Array, Array]) -> str:
    """Contacts that touch on the page are drawn as one."""
    arcs, (order, first) = network.arcs, entering
    own = np.r_[
        np.arange(*arcs.first[vertex : vertex + 2]), order[first[vertex] : first[vertex + 1]]
    ]
    until = arcs.arrive if network.until is None else network.until
    whole, scale = (
        min(max(int(axis.first), 0), network.last_tick),
        WIDTH / float(axis.last - axis.first),
    )
    low, high = (
        (ticks[own] - whole + float(whole - axis.first)) * scale for ticks in (arcs.depart, until)
    )
    shown = (high >= 0) & (low <= WIDTH)
    changes = np.bincount(low[shown].clip(0).astype(int), minlength=WIDTH + 3)
    changes -= np.bincount(high[shown].clip(max=WIDTH).astype(int) + 2, minlength=WIDTH + 3)
    edges = np.flatnonzero(np.diff(changes.cumsum() > 0, prepend=False)).reshape(-1, 2)
    return "".join(f"M{LEFT + left - 1} 0h{right - left}" for left, right in edges.tolist())


class Timeline:
    def __init__(self, story: Story, network: Network, groups: Mapping[Any, Any]) -> None:
        self._story, self._network = story, network
        people, drawn = _people(story)
        self.left_out = len(story.chains) - len(drawn)
        times = {time for i in drawn for hop in story.chains[i].hops for time in hop[2:]}
        self._ticks = {time: network.position(time) for time in times}
        self.axis = self._axis([story.illnesses[p] for p in people if p in story.illnesses])
        self.row_of = {name: row for row, name in enumerate(self._in_order(people, drawn))}
        roles = {network.labels.find(name): str(role) for name, role in groups.items()}
        self._roles = {name: roles.get(network.labels.find(name), "") for name in people}
        self.groups = {
            role: n % COLOURS for n, role in enumerate(sorted(set(self._roles.values()) - {""}))
        }
        self._places: dict[int, int] = {}
        self.rows = list(self._rows())
        self.steps: list[Step] = []
        self._known: dict[tuple[int, Hop], int] = {}
        self.last_steps = dict.fromkeys(range(len(story.chains)), -1) | {
            i: self._add(i) for i in drawn
        }

    def _axis(self, illnesses: list[Any]) -> Axis:
        ticks = [
            *self._ticks.values(),
            *(t for ill in illnesses for t in (ill.onset, *ill.exposure)),
        ]
        last_tick = self._network.last_tick
        ticks += [min(ill.infectious[1], max(last_tick, ill.onset)) for ill in illnesses]
        ticks = [Fraction(tick) for tick in ticks if abs(tick) < 2**64] or [
            Fraction(0),
            Fraction(last_tick),
        ]
        margin = (max(ticks) - min(ticks)) / 25 or max(Fraction(last_tick, 25), Fraction(1))
        return Axis(self._network.clock, min(ticks) - margin, max(ticks) + margin)

    def _in_order(self, people: dict[Any, None], drawn: list[int]) -> list[Any]:
        """Those whom chains join stay together, in order of onset or of their first hop."""
        first = {
            name: (ill.onset, 0) for name, ill in self._story.illnesses.items() if name in people
        }
        team = {name: {name} for name in people}
        for hops in (self._story.chains[index].hops for index in drawn):
            for place, hop in enumerate(hops):
                for name, key in (
                    (hop.source, (self._ticks[hop.depart], place)),
                    (hop.target, (self._ticks[hop.arrive], place + 1)),
                ):
                    if name not in self._story.illnesses:
                        first[name] = min(first.get(name, key), key)
                small, large = sorted((team[hop.source], team[hop.target]), key=len)
                if small is not large:
                    large |= small
                    team |= dict.fromkeys(small, large)
        ranked = sorted(people, key=lambda name: first.get(name, (Fraction(2**70), 0)))
        teams = {id(team[name]): None for name in sorted(ranked, key=lambda name: -len(team[name]))}
        number = {key: place for place, key in enumerate(teams)}
        return sorted(ranked, key=lambda name: number[id(team[name])])

    def _stays(self, rows: Array) -> Iterator[Bar]:
        stays, axis, time = self._network.stays, self.axis, self._network.clock.time
        assert stays is not None
        for place, begin, end in zip(
            *(column[rows].tolist() for column in stays[1:4]), strict=True
        ):
            if end >= axis.first and begin <= axis.last:
                name, x = printable(stays.places.name(place)), axis.x(begin)
                width, colour = (
                    max(round(axis.x(end) - x, 1), 1.5),
                    self._places.setdefault(place, len(self._places)),
                )
                text = name if len(name) * _LETTER < width - 6 else ""
                yield Bar(
                    x,
                    width,
                    colour % COLOURS,
                    text,
                    f"{name}: {cell_text(time(begin))} to {cell_text(time(end))}",
                )

    def _rows(self) -> Iterator[Row]:
        network, story, axis = self._network, self._story, self.axis
        owner = (
            network.arcs.head[: len(network.arcs.head) * network.directed]
            if network.stays is None
            else network.stays.who
        )
        order = np.argsort(owner, kind="stable")
        first = np.searchsorted(owner[order], np.arange(len(network.labels) + 1))
        for name in self.row_of:
            vertex, role, illness = (
                network.labels.number(name),
                self._roles[name],
                story.illnesses.get(name),
            )
            yield Row(
                printable(name),
                story.tags.get(name, ""),
                printable(role),
                self.groups.get(role),
                []
                if network.stays is None
                else list(self._stays(order[first[vertex] : first[vertex + 1]])),
                _meetings(network, axis, vertex, (order, first)) if network.stays is None else "",
                [axis.x(t) for t in (illness.onset, *illness.exposure, *illness.infectious)]
                if illness
                else [],
            )

    def _add(self, chain: int) -> int:
        step, before = -1, None
        for hop in self._story.chains[chain].hops:
            if (step, hop) not in self._known:
                since = hop.depart if before is None else before.arrive
                places = (
                    self.axis.x(self._ticks[time], _ZOOM_DIGITS) for time in (since, *hop[2:])
                )
                when = cell_text(hop.depart) + f" to {cell_text(hop.arrive)}" * (
                    hop.arrive != hop.depart
                )
                wait = "" if before is None else cell_text(wait_between(since, hop.depart))
                self._known[step, hop] = len(self.steps)
                self.steps.append(
                    Step._make(
                        [
                            step,
                            self.row_of[hop.source],
                            self.row_of[hop.target],
                            *places,
                            when,
                            wait,
                        ]
                    )
                )
            step, before = self._known[step, hop], hop
        return step
