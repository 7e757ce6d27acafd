"""From columns with known roles to a network, whether they are a file's or a frame's."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from fpt.core.types import Array
from restless_cp.display import counted
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.labels import Labels
from restless_cp.meetings import lasting_network, network_of_stays, paired_events
from restless_cp.network import Network, Parts, TimeUnit, build_network
from restless_cp.time.spans import closed_spans, with_durations
from restless_cp.time.stamps import Stamps
from restless_cp.time.values import parse_unit

UP = ("up", "+", "+1", "1", "on", "add", "start", "begin", "connect", "true")
DOWN = ("down", "-", "-1", "0", "off", "remove", "stop", "end", "disconnect", "false")


class Cells(Protocol):
    def labels(self, *roles: str, noun: str = "vertex") -> tuple[Labels, list[Array]]: ...

    def stamps(self, *roles: str) -> Stamps:
        """One role's times after the other's."""

    def spans(self) -> tuple[Stamps, Array]:
        """The beginnings and then the ends, and which rows have no end."""

    def distinct(self, role: str) -> tuple[list[object], Array]:
        """The distinct values, and each row's index among them."""

    def durations(self) -> tuple[list[object], Array]: ...

    def release(self) -> None:
        """Nothing more will be asked."""


class Meaning(NamedTuple):
    directed: bool
    time_unit: TimeUnit
    half_open: bool


def _times(cells: Cells, roles: Collection[str], meaning: Meaning) -> tuple[Stamps, Array | None]:
    """The stamps and, if they are spans, which have no end."""
    if "end" in roles:
        return cells.spans()
    stamps = cells.stamps(*(role for role in ("t", "begin", "depart", "arrive") if role in roles))
    if "duration" not in roles:
        return stamps, None
    unit = None if meaning.time_unit is None else parse_unit(meaning.time_unit)
    is_open = np.zeros(len(stamps.ticks), np.bool_) if "begin" in roles else None
    timed = stamps._replace(clock=replace(stamps.clock, unit=unit))
    return with_durations(timed, *cells.durations()), is_open


def _is_up(cells: Cells) -> Array:
    values, which = cells.distinct("event")
    words = [str(value).strip().lower().removesuffix(".0") for value in values]
    for index, word in enumerate(words):
        if word not in (*UP, *DOWN):
            raise BadValue(
                int(np.argmax(which == index)),
                f"the event {quoted(values[index])} is neither up nor down",
            )
    return np.isin(words, UP)[which]


def assemble(cells: Cells, roles: Collection[str], meaning: Meaning) -> tuple[Network, list[str]]:
    """The network, and notes on how it was made. Raises `BadValue`."""
    directed, time_unit, half_open = meaning
    if half_open and not {"begin", "event"} & set(roles):
        raise InputError(
            "half-open applies to contacts that last; name their begin and end columns"
        )
    if directed and "who" in roles:
        raise InputError("people who share a place meet each other, so stays cannot be directed")
    with ThreadPoolExecutor(1) as pool:
        timing = pool.submit(_times, cells, roles, meaning)
        labels, ends = cells.labels(*(["who"] if "who" in roles else ["u", "v"]))
    stamps, is_open = timing.result()
    places, (place,) = (
        cells.labels("place", noun="place") if "place" in roles else (labels, ends[:1])
    )
    notes = []
    if "event" in roles:
        ups, downs = paired_events(ends[0], ends[1], stamps.ticks, _is_up(cells), directed)
        if idle := len(ends[0]) - len(ups) - np.count_nonzero(downs >= 0):
            notes.append(f"ignored {counted(int(idle), 'event')} for links that were already so")
        ends, is_open = [end[ups] for end in ends], downs < 0
        stamps = stamps._replace(ticks=stamps.ticks[np.r_[ups, np.where(is_open, ups, downs)]])
    cells.release()
    if is_open is None:
        return build_network(Parts(labels, ends[0], ends[1], stamps), directed, time_unit), []
    stamps, noun = closed_spans(stamps, is_open, half_open), "stay" if "who" in roles else "contact"
    notes += [
        f"each {noun} lasts from its beginning "
        + ("until just before its end" if half_open else "to its end, both included")
    ]
    if is_open.any():
        last = stamps.clock.time(int(stamps.ticks.max()))
        notes.append(f"{counted(int(is_open.sum()), noun)} with no end, taken to last until {last}")
    if "who" in roles:
        return network_of_stays(labels, ends[0], places, place, stamps, time_unit), notes
    return lasting_network(Parts(labels, ends[0], ends[1], stamps), directed, time_unit), notes


def counting_days(network: Network) -> Network:
    """Where dates are written as numbers, a bare delta counts days unless a unit is given."""
    return replace(
        network, clock=replace(network.clock, unit=network.clock.unit or parse_unit("d"))
    )
