"""What the user says about the columns."""

from collections.abc import Mapping, Sequence
from typing import Any

from restless_cp.errors import InputError, quoted
from restless_cp.readers import headers
from restless_cp.readers.offers import with_samples
from restless_cp.readers.table import Roles, Shape, Table

Columns = str | Sequence[str] | Mapping[str, Any] | None
Wanted = dict[str, str | int]

_SYNONYMS = {
    "source": "u", "target": "v", "time": "t", "departure": "depart", "arrival": "arrive",
    "start": "begin", "onset": "begin", "stop": "end", "terminus": "end",
}  # fmt: skip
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


def parse_pairs(columns: str | Sequence[str] | Mapping[str, Any]) -> list[tuple[str, str | int]]:
    """Each role with its header name, or its position from 0."""
    if isinstance(columns, Mapping):
        return [(str(role).strip().lower(), str(name)) for role, name in columns.items()]
    parts = columns.split(",") if isinstance(columns, str) else list(map(str, columns))
    return [
        (
            part.partition("=")[0].strip().lower(),
            part.partition("=")[2].strip() if "=" in part else index,
        )
        for index, part in enumerate(parts)
        if part.strip() not in ("_", "")
    ]


def parse_columns(columns: Columns, allowed: Sequence[set[str]]) -> Wanted | None:
    if columns is None:
        return None
    wanted = {_SYNONYMS.get(role, role): place for role, place in parse_pairs(columns)}
    if set(wanted) not in allowed or len(wanted) != len(parse_pairs(columns)):
        needed = _NEEDED if len(allowed) > 1 else "u and v"
        raise InputError(
            f"columns {quoted(columns)} must name {needed} once each, by position with _ for "
            "a column to skip, or as in u=caller,v=callee"
        )
    return wanted


def _find_name(header: Sequence[str], name: str) -> list[int]:
    exact = [index for index, cell in enumerate(header) if cell == name]
    return exact or [i for i, cell in enumerate(header) if cell.casefold() == name.casefold()]


def expected_shape(wanted: Wanted | None, has_times: bool) -> Shape:
    names = [
        name for name in (wanted or {}).values() if isinstance(name, str) and not name.isdecimal()
    ]

    def is_header(cells: Sequence[str]) -> bool:
        parts = (
            part
            for name in names
            for part in ([name] if _find_name(cells, name) else name.split("+"))
        )
        plain = [
            part for part in (_without_unit(part)[0] for part in parts) if not part.isdecimal()
        ]
        if plain and all(_find_name(cells, part) for part in plain):
            return True
        return headers.names_contacts(cells) if has_times else bool(headers.vertex_pairs(cells))

    return Shape(3 if has_times else 2, is_header, has_times)


def _without_unit(part: str) -> tuple[str, str | None]:
    name, _, unit = part.strip().rpartition(":")
    return (name, unit) if name and unit in headers.UNITS else (part.strip(), None)


def _locate(table: Table, place: str | int) -> tuple[int, ...]:
    if isinstance(place, str):
        if len(found := _find_name(table.header or (), place)) == 1:
            return (found[0],)
        if not found and "+" in place:
            return tuple(_locate(table, part.strip())[0] for part in place.split("+"))
        if not found and (named := _without_unit(place))[1]:
            (column,) = _locate(table, named[0])
            table.units[column] = named[1]
            return (column,)
        if found or not place.isdecimal():
            raise with_samples(table, f"there is no single column {quoted(place)}")
        place = int(place) - 1
    if not 0 <= place < len(table.columns):
        raise with_samples(
            table, f"there are {len(table.columns)} columns, so none is number {place + 1}"
        )
    return (place,)


def stated_roles(table: Table, wanted: Wanted) -> Roles:
    """Only a part may be shared, such as the date of a departure and an arrival."""
    roles = {role: _locate(table, place) for role, place in wanted.items()}
    if len(set(roles.values())) < len(roles):
        raise InputError("columns names one column for two roles")
    if joined := [role for role in ("event", "duration") if len(roles.get(role, ())) > 1]:
        raise InputError(f"the {joined[0]} must be one column")
    return roles
