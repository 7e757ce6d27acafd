"""Which column is which: as the user says, as the header says, or as the values show."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from restless_cp.display import listed
from restless_cp.errors import InputError, quoted
from restless_cp.readers import evidence, headers
from restless_cp.readers.evidence import Column
from restless_cp.readers.table import Shape, Table

Columns = str | Sequence[str] | Mapping[str, Any] | None
Roles = dict[str, tuple[int, ...]]
"""For each role: the column, or a date's and a time of day's."""

_SYNONYMS = {"source": "u", "target": "v", "time": "t", "departure": "depart", "arrival": "arrive"}
CONTACT_ROLES = (
    {"u", "v", "t"},
    {"u", "v", "depart", "arrive"},
    {"u", "v", "depart", "duration"},
    {"u", "v", "begin", "end"},
    {"u", "v", "begin", "duration"},
    {"u", "v", "t", "event"},
    {"who", "place", "begin", "end"},
    {"who", "place", "begin", "duration"},
)
EDGE_ROLES = ({"u", "v"},)
_NEEDED = (
    "u, v and t (or depart and arrive; begin and end, or a duration, for contacts that last; "
    "t and event for links that go up and down), or else who, place, begin and end,"
)


class Layout(NamedTuple):
    roles: Roles
    basis: str

    def describe(self, table: Table) -> str:
        titles = {role: " + ".join(map(table.title, found)) for role, found in self.roles.items()}
        return ", ".join(f"{role} = {title}" for role, title in titles.items()) + f" ({self.basis})"


def parse_columns(columns: Columns, allowed: Sequence[set[str]]) -> dict[str, str | int] | None:
    """Each role's header name, or its position from 0."""
    if columns is None:
        return None
    pairs: list[tuple[Any, str | int]]
    if isinstance(columns, Mapping):
        pairs = [(role, str(name)) for role, name in columns.items()]
    else:
        parts = columns.split(",") if isinstance(columns, str) else list(map(str, columns))
        pairs = [
            (part.partition("=")[0], part.partition("=")[2].strip() if "=" in part else index)
            for index, part in enumerate(parts)
            if part.strip() not in ("_", "")
        ]
    roles = [str(role).strip().lower() for role, _ in pairs]
    wanted = {
        _SYNONYMS.get(role, role): place for role, (_, place) in zip(roles, pairs, strict=True)
    }
    if set(wanted) not in allowed or len(wanted) != len(pairs):
        needed = _NEEDED if len(allowed) > 1 else "u and v"
        raise InputError(
            f"columns {quoted(columns)} must name {needed} once each, by position with _ for "
            "a column to skip, or as in u=caller,v=callee"
        )
    return wanted


def _find_name(header: Sequence[str], name: str) -> list[int]:
    exact = [index for index, cell in enumerate(header) if cell == name]
    return exact or [i for i, cell in enumerate(header) if cell.casefold() == name.casefold()]


def expected_shape(wanted: dict[str, str | int] | None, has_times: bool) -> Shape:
    names = [
        name for name in (wanted or {}).values() if isinstance(name, str) and not name.isdecimal()
    ]

    def is_header(cells: Sequence[str]) -> bool:
        if names and all(_find_name(cells, name) or "+" in name for name in names):
            return True
        if not has_times:
            return bool(headers.vertex_pairs(cells))
        timed = (
            headers.time_columns(cells)
            or headers.journey_columns(cells)
            or headers.interval_columns(cells)
        )
        return bool(timed and headers.vertex_pairs(cells))

    return Shape(3 if has_times else 2, is_header, has_times)


def _locate(table: Table, place: str | int) -> tuple[int, ...]:
    if isinstance(place, str):
        if len(found := _find_name(table.header or (), place)) == 1:
            return (found[0],)
        if not found and place.count("+") == 1:
            return tuple(_locate(table, part.strip())[0] for part in place.split("+"))
        if found or not place.isdecimal():
            has = (
                f"its header is {listed(table.header, 20)}" if table.header else "it has no header"
            )
            raise InputError(f"{table.name} has no single column {quoted(place)}; {has}")
        place = int(place) - 1
    if not 0 <= place < len(table.columns):
        raise InputError(
            f"{table.name} has {len(table.columns)} columns, so none is number {place + 1}"
        )
    return (place,)


def stated_layout(table: Table, wanted: dict[str, str | int]) -> Layout:
    roles = {role: _locate(table, place) for role, place in wanted.items()}
    if len(set(roles.values())) < len(roles):
        raise InputError("columns names one column for two roles")
    return Layout(roles, "as given")


def _ambiguous(table: Table, choices: Sequence[dict[str, int]], why: str) -> InputError:
    def flag(choice: dict[str, int]) -> str:
        roles = {index: role for role, index in choice.items()}
        width = len(table.columns) if len(table.columns) <= 8 else max(roles) + 1
        return "--columns " + ",".join(roles.get(index, "_") for index in range(width))

    first = (
        quoted(" ".join(str(column[0]) for column in table.columns)) if len(table) else "missing"
    )
    return InputError(
        f"{table.name}: {why} (the first row is {first}); "
        f"say {' or '.join(map(flag, choices[:8]))} (columns= in Python)"
    )


def _with_other_half(
    table: Table, time: int, free: list[int], columns: list[Column]
) -> tuple[int, ...]:
    """A date and a time of day in two columns are one time."""
    kind, header = columns[time].kind, table.header or []
    if kind not in ("date", "clock"):
        return (time,)
    named = headers.moment_columns(header)
    if time in named or headers.journey_columns(header):
        free = [index for index in free if index in named]  # Not a duration, say.
    halves = [index for index in free if {kind, columns[index].kind} == {"date", "clock"}]
    days = [i for i in free if columns[i].kind == "number" and not columns[i].is_constant]
    if len(halves) > 1 or (kind == "clock" and days and not halves):
        raise InputError(
            f"{table.name}: {table.title(time)} may be only a part of the time; "
            "name the whole, as in --columns u=from,v=to,t=date+time (columns= in Python)"
        )
    return (*halves, time) if kind == "clock" else (time, *halves)


def _time_choices(
    table: Table, pair: tuple[int, int], columns: list[Column]
) -> list[dict[str, int]]:
    header = table.header or []
    free = [index for index in range(len(columns)) if index not in pair]
    if journeys := headers.journey_columns(header):
        return [{"depart": depart, "arrive": arrive} for depart, arrive in journeys]
    named = [index for index in headers.time_columns(header) if index in free]
    # A start and an end may be a journey, or how long two people stayed together.
    intervals = [ends for ends in headers.interval_columns(header) if set(named) <= set(ends)]
    if intervals:
        return [{"t": intervals[0][0]}, {"depart": intervals[0][0], "arrive": intervals[0][1]}]
    if len(named) == 1 and columns[named[0]].kind == "number":
        periods = [i for i in headers.coarse_time_columns(header) if i in free and i != named[0]]
        named += [
            i
            for i in periods
            if columns[i].kind == "number" and evidence.restarts_with(columns[named[0]], columns[i])
        ]
    if not header and len(columns) == 4 and pair == (0, 1) and konect_direction(table) is not None:
        named = [3]
    times = named or evidence.time_columns(columns, free) or (free if len(free) == 1 else [])
    choices = [{"t": time} for time in times]
    if len(times) > 1 and times[1] == times[0] + 1:
        choices.append({"depart": times[0], "arrive": times[1]})
    return choices


def _named_pairs(table: Table, columns: list[Column]) -> list[tuple[int, int]]:
    header = table.header or []
    if pairs := headers.vertex_pairs(header):
        return pairs
    times = {
        *headers.time_columns(header),
        *(i for j in headers.journey_columns(header) for i in j),
    }
    rest = [index for index, name in enumerate(header) if name and index not in times]
    if times and len(rest) == 2 and all(columns[index].may_be_time for index in times):
        return [(rest[0], rest[1])]
    return [(0, 1)] if konect_direction(table) is not None else []


def _evident_pairs(table: Table, columns: list[Column]) -> list[tuple[int, int]]:
    header = table.header or []
    times = headers.time_columns(header)
    filled = [
        i
        for i, column in enumerate(columns)
        if column.kind != "empty" and header[i : i + 1] != [""]
    ]
    if len(filled) < 3:
        filled = list(range(len(columns)))
    starts = evidence.vertex_pairs([columns[index] for index in filled])
    pairs = [(filled[start], filled[start + 1]) for start in starts]
    return [pair for pair in pairs if not set(pair) & set(times)] or pairs


def konect_direction(table: Table) -> bool | None:
    """Whether a KONECT file says that it is directed; None for any other file."""
    words = table.remarks[0].cells[0].split()[:2] if table.remarks else []
    return words[1] == "asym" if words in (["%", "asym"], ["%", "sym"]) else None


def contact_layout(table: Table) -> Layout:
    columns = [Column(cells) for cells in table.columns]
    named = _named_pairs(table, columns)
    pairs = named or (_evident_pairs(table, columns) if len(table) else [])
    choices = [
        {"u": u, "v": v, **times}
        for u, v in pairs
        for times in _time_choices(table, (u, v), columns)
    ]
    if not choices:
        examples = [{"u": 0, "v": 1, "t": 2}, {"t": 0, "u": 1, "v": 2}]
        raise _ambiguous(table, examples, "no column looks like a time")
    if len(choices) > 1:
        raise _ambiguous(table, choices, "the columns can be read in more than one way")
    roles: Roles = {role: (index,) for role, index in choices[0].items()}
    free = [index for index in range(len(columns)) if index not in choices[0].values()]
    for role in roles.keys() - {"u", "v"}:
        roles[role] = _with_other_half(table, roles[role][0], free, columns)
    return Layout(roles, "from the header" if named else "from the values")


def edge_layout(table: Table) -> Layout:
    columns = [Column(cells) for cells in table.columns]
    named = headers.vertex_pairs(table.header or [])
    plain = (
        sum(column.kind != "empty" for column in columns) < 3 or konect_direction(table) is not None
    )
    if plain and not named:
        filled = [index for index, column in enumerate(columns) if column.kind != "empty"]
        pairs = [(filled[0], filled[1]) if len(filled) == 2 else (0, 1)]
    elif not named and (columns[2].text.str.starts_with("{")).all():
        pairs = [(0, 1)]  # The attributes that networkx writes.
    else:
        pairs = named or _evident_pairs(table, columns)
    if len(pairs) > 1:
        choices = [{"u": u, "v": v} for u, v in pairs]
        raise _ambiguous(table, choices, "the columns can be read in more than one way")
    return Layout(
        {"u": pairs[0][:1], "v": pairs[0][1:]}, "from the header" if named else "from the values"
    )


def find_layout(table: Table, wanted: dict[str, str | int] | None) -> Layout:
    if len(table.columns) < 3:
        if not len(table):
            raise InputError(f"{table.name} holds no contacts")
        raise table.error(
            0,
            "a contact needs two vertices and a time; if this has them, name the --delimiter",
        )
    return stated_layout(table, wanted) if wanted else contact_layout(table)
