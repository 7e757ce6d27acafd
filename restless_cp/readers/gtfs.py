"""GTFS timetables, as rides from each stop of a trip to the next."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from fpt.core.ordering import ranges
from fpt.core.types import Array
from restless_cp.display import counted
from restless_cp.errors import InputError, quoted
from restless_cp.imports.polars import pl
from restless_cp.readers import headers
from restless_cp.readers.archives import Content
from restless_cp.readers.delimited import read_delimited
from restless_cp.readers.joining import clock_text
from restless_cp.readers.source import as_text
from restless_cp.readers.table import Dialect, Shape, Table

MAX_RIDES = 200_000_000
_STOP_TIMES = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _names(cells: Sequence[str] | None) -> list[str]:
    return ["_".join(headers.words(cell)) for cell in cells or ()]


def recognises(table: Table) -> bool:
    return set(_STOP_TIMES) <= set(_names(table.header))


def _column(table: Table, name: str) -> pl.Series:
    if name not in _names(table.header):
        raise InputError(f"{table.name} has no column {name}")
    return table.text(_names(table.header).index(name))


def _sibling(feed: Content, name: str, key: str, encoding: str | None) -> Table | None:
    if name not in (feed.siblings or {}):
        return None
    content = as_text(Content(f"{feed.name} ({name})", (feed.siblings or {})[name]()), encoding)
    table = read_delimited(
        content, Shape(2, lambda cells: key in _names(cells), False), Dialect(",", comments="none")
    )
    if table.overlong:
        raise table.overlong
    return table if len(table) else None


def _numbers(table: Table, name: str, pattern: str = r"^\d{1,9}$") -> Array:
    text = _column(table, name).str.strip_suffix(".0")
    if (wrong := ~text.str.contains(pattern.replace(r"\d", "[0-9]"))).any():
        row = int(wrong.arg_true()[0])
        raise table.error(row, f"{quoted(text[row])} is no {name}")
    return text.cast(pl.Int64).to_numpy()


def _seconds(table: Table, name: str) -> Array:
    """NaN where the cell is empty."""
    text = _column(table, name)
    parts = text.str.extract_groups(
        r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$"
    ).struct.unnest()
    hour, minute, second = (part.cast(pl.Float64) for part in parts)
    if (wrong := hour.is_null() & (text != "")).any():
        row = int(wrong.arg_true()[0])
        raise table.error(row, f"the {name} {quoted(text[row])} is not like 25:30:00")
    return (3600 * hour + 60 * minute + second.fill_null(0)).to_numpy()


class _Calendar:
    def __init__(self, feed: Content, encoding: str | None) -> None:
        self.weekly = _sibling(feed, "calendar.txt", "service_id", encoding)
        self.exceptions = _sibling(feed, "calendar_dates.txt", "service_id", encoding)

    def services(self, day: date) -> set[str]:
        number, found = int(day.strftime("%Y%m%d")), set[str]()
        if table := self.weekly:
            runs = (_numbers(table, "start_date") <= number) & (
                number <= _numbers(table, "end_date")
            )
            runs &= _numbers(table, _WEEKDAYS[day.weekday()], "^[01]$") == 1
            found = set(_column(table, "service_id").filter(runs))
        if table := self.exceptions:
            today, kind = (
                _numbers(table, "date") == number,
                _numbers(table, "exception_type", "^[12]$"),
            )
            added, removed = (
                set(_column(table, "service_id").filter(today & (kind == k))) for k in (1, 2)
            )
            found = found - removed | added
        return found

    def advice(self) -> str:
        named = [(self.weekly, "start_date"), (self.weekly, "end_date"), (self.exceptions, "date")]
        days = np.concatenate([_numbers(table, name) for table, name in named if table])
        first, last = (
            f"{n // 10000:04}-{n // 100 % 100:02}-{n % 100:02}" for n in (days.min(), days.max())
        )
        return f"name a day from {first} to {last} with --day (day= in Python)"


def _trips_on(feed: Content, day: date | None, encoding: str | None) -> Sequence[str] | None:
    """None for all of them."""
    calendar, trips = _Calendar(feed, encoding), _sibling(feed, "trips.txt", "trip_id", encoding)
    if not trips or not (calendar.weekly or calendar.exceptions):
        if day:
            raise InputError(
                f"{feed.name} comes with no trips.txt and calendar, so --day does not apply"
            )
        return None
    services = _column(trips, "service_id")
    if day is None and services.n_unique() > 1:
        raise InputError(
            f"{feed.name} is a GTFS feed whose trips run on different days; {calendar.advice()}"
        )
    if day is None:
        return None
    running = (
        _column(trips, "trip_id").filter(services.is_in(list(calendar.services(day)))).to_list()
    )
    if not running:
        raise InputError(f"{feed.name} has no trip on {day}; {calendar.advice()}")
    return running


def _times(table: Table, is_first: Array) -> tuple[Array, Array]:
    """Arrivals and departures. A stop with neither lies between its neighbours."""
    arrive, depart = _seconds(table, "arrival_time"), _seconds(table, "departure_time")
    arrive, depart = (
        np.where(np.isnan(arrive), depart, arrive),
        np.where(np.isnan(depart), arrive, depart),
    )
    if (wrong := (is_gap := np.isnan(arrive)) & (is_first | np.r_[is_first[1:], True])).any():
        raise table.error(int(wrong.argmax()), "the first and the last stop of a trip need a time")
    if is_gap.any():
        gaps, known = np.flatnonzero(is_gap), np.flatnonzero(~is_gap)
        before, after = known[np.searchsorted(known, gaps) - 1], known[np.searchsorted(known, gaps)]
        share = (gaps - before) / (after - before)
        if "shape_dist_traveled" in _names(table.header):
            way = _column(table, "shape_dist_traveled").cast(pl.Float64, strict=False).to_numpy()
            is_sound = (
                (way[before] <= way[gaps]) & (way[gaps] <= way[after]) & (way[before] < way[after])
            )
            is_sound = ~np.isin(before, before[~is_sound])
            np.divide(way[gaps] - way[before], way[after] - way[before], out=share, where=is_sound)
        arrive[gaps] = depart[gaps] = np.round(
            depart[before] + share * (arrive[after] - depart[before])
        )
        table.remarked.append(
            f"{counted(len(gaps), 'stop')} with no time, placed between their neighbours"
        )
    return arrive.astype(np.int64), depart.astype(np.int64)


def _runs(
    feed: Content, trips: pl.Series, starts: Array, encoding: str | None
) -> tuple[Array, Array]:
    """Each run's trip, and how much later than the trip's own times it is."""
    once, table = np.arange(len(trips)), _sibling(feed, "frequencies.txt", "trip_id", encoding)
    if table is None:
        return once, once * 0
    number = {trip: index for index, trip in enumerate(trips)}
    trip = np.array([number.get(name, -1) for name in _column(table, "trip_id")])
    first, end, step = (
        _seconds(table, "start_time"),
        _seconds(table, "end_time"),
        _numbers(table, "headway_secs"),
    )
    if (wrong := ~(first <= end) | (step == 0)).any():
        raise table.error(
            int(wrong.argmax()), "a frequency needs a start, a later end and a headway above 0"
        )
    counts = np.maximum(np.ceil((end - first) / step), 1).astype(np.int64) * (trip >= 0)
    if counts.sum() > MAX_RIDES:
        raise InputError(f"{table.name} makes more than {MAX_RIDES:,} runs")
    row, run = ranges(counts * 0, counts)
    once = np.setdiff1d(once, trip)
    return np.r_[once, trip[row]], np.r_[
        once * 0, first[row].astype(np.int64) + run * step[row] - starts[trip[row]]
    ]


def rides_of(table: Table, feed: Content, day: date | None, encoding: str | None) -> Table:
    """Times count from the start of the service day, and go on past 24:00."""
    if table.overlong:
        raise table.overlong
    if (running := _trips_on(feed, day, encoding)) is not None:
        table.select(np.flatnonzero(_column(table, "trip_id").is_in(running).to_numpy()))
    if not len(table):
        raise InputError(f"{table.name} holds no rides")
    trip, sequence = (
        _column(table, "trip_id").rank("dense").to_numpy(),
        _numbers(table, "stop_sequence"),
    )
    table.select(order := np.lexsort((sequence, trip)))
    is_first = np.r_[True, trip[order][1:] != trip[order][:-1]]
    if (twice := ~is_first & (np.diff(sequence[order], prepend=-1) == 0)).any():
        raise table.error(int(twice.argmax()), "this trip has the same stop_sequence twice")
    (arrive, depart), firsts = _times(table, is_first), np.flatnonzero(is_first)
    trips, shift = _runs(feed, _column(table, "trip_id").gather(firsts), depart[firsts], encoding)
    if (sizes := np.diff(firsts, append=len(table))[trips] - 1).sum() > MAX_RIDES:
        raise InputError(f"{table.name} makes more than {MAX_RIDES:,} rides")
    run, row = ranges(firsts[trips], sizes)
    stops, times = (
        _column(table, "stop_id"),
        (depart[row] + shift[run], arrive[row + 1] + shift[run]),
    )
    columns = [
        stops.gather(row),
        stops.gather(row + 1),
        *(clock_text(pl.Series(each)) for each in times),
    ]
    header = ["stop_id", "the next stop_id", "departure_time", "the next arrival_time"]
    rides = Table(
        table.name, header, columns, np.asarray(table.lines)[row + 1], "GTFS", directed=True
    )
    rides.roles = {role: (index,) for index, role in enumerate(("u", "v", "depart", "arrive"))}
    which = f"run on {day}" if day else "are all taken to run on one day"
    rides.remarked = [
        f"{counted(len(trips), 'trip')} {which}; staying on board counts as waiting",
        *table.remarked,
    ]
    return rides
