"""Which columns may hold the vertices, or the people and their places."""

from itertools import combinations
from typing import NamedTuple

from restless_cp.readers import evidence, headers
from restless_cp.readers.evidence import Column
from restless_cp.readers.headers import has
from restless_cp.readers.table import Roles, Table

NAMES, VALUES = "the header", "the values"
_IDS = headers.PLACE | {"id", "code", "cph", "premises"}


class Option(NamedTuple):
    roles: Roles
    basis: str | None = None  # What it rests on. With None, it is only good enough to offer.

    @property
    def columns(self) -> set[int]:
        return {column for parts in self.roles.values() for column in parts}


def _pair(u: int, v: int, basis: str | None = None) -> Option:
    return Option({"u": (u,), "v": (v,)}, basis)


def _numbered(header: list[str]) -> list[tuple[int, int]]:
    return [
        (i, j)
        for i, j in headers.possible_ends(header)
        if headers.numbered_stem(header[i], header[j])
    ]


def _joined(pairs: list[tuple[int, int]]) -> Option:
    u, v = zip(*sorted(pairs), strict=True)
    return Option({"u": u, "v": v})


def _named(table: Table, columns: list[Column]) -> list[Option]:
    header = table.header or []
    pairs, numbered = headers.vertex_pairs(header), _numbered(header)

    def is_span(pair: tuple[int, int]) -> bool:
        """`from` and `to` may be dates. So may ids look, but then the time is elsewhere."""
        others = (i for i in range(len(header)) if i not in pair)
        is_timed = any(columns[i].is_dated or headers.names_a_moment(header[i]) for i in others)
        return all(columns[i].is_dated for i in pair) and (len(pairs) > 1 or not is_timed)

    if len(pairs := [pair for pair in pairs if not is_span(pair)]) == 1:
        ends = columns[pairs[0][0]], columns[pairs[0][1]]
        groups = [
            p
            for p in numbered
            if p != pairs[0] and evidence.need_both(ends, (columns[p[0]], columns[p[1]]))
        ]
        if groups:
            return [_joined([*pairs, groups[0]]), _pair(*pairs[0])]
    if pairs:
        return [_pair(*pair, NAMES) for pair in pairs]
    numbered = [
        pair
        for pair in numbered
        if not columns[pair[0]].is_dated and not columns[pair[0]].has_fractions
    ]
    if len(numbered) > 1:
        return [_joined(numbered[:2]), *(_pair(*pair) for pair in numbered)]
    return [_pair(*pair, NAMES) for pair in numbered]


def _may_be_vertex(table: Table, columns: list[Column], index: int) -> bool:
    name, column = table.name_of(index), columns[index]
    if not table.header:
        return column.kind != "empty"
    is_row_number = headers.is_counter(name) and column.counts_rows and len(table) > 2
    is_moment = headers.names_a_moment(name) and name.lower() != "second"
    is_excluded = headers.is_measure(name) or is_moment or is_row_number
    return bool(name) and column.kind != "empty" and not is_excluded and not column.has_fractions


def _leave_no_doubt(
    table: Table, columns: list[Column], pair: tuple[int, int], alone: bool
) -> bool:
    """Under names that say nothing. Two ends share their values, or else are all that there is."""
    if not table.header or evidence.overlap(columns[pair[0]], columns[pair[1]]):
        return True
    if all(headers.names_someone(table.name_of(i)) for i in pair):
        return True
    is_half = any(has(table.name_of(i), headers.FROM | headers.TO) for i in pair)
    is_list = any(columns[i].is_distinct for i in pair) and any(
        has(table.name_of(i), {"id", "case"}) for i in pair
    )
    return alone and not is_half and not is_list


def _by_values(table: Table, columns: list[Column], skipped: set[int], timed: bool) -> list[Option]:
    header = table.header or []
    shown = [
        i
        for i, c in enumerate(columns)
        if c.kind != "empty" and header[i : i + 1] != [""] and i not in skipped
    ]
    shown = shown if len(shown) >= 2 + timed else list(range(len(columns)))
    able = [index for index in shown if _may_be_vertex(table, columns, index)]
    # With the time in a column of its own, `start` and `end` are places.
    spans = frozenset() if headers.time_columns(header) else headers.ENTER | headers.LEAVE
    rest = [i for i in able if not (has(table.name_of(i), spans) and columns[i].may_be_time)]
    if len(rest) == 2 and (len(shown) == 2 or header):
        pairs = [(rest[0], rest[1])]
    elif len(shown) >= 3:
        pairs = [
            (shown[s], shown[s + 1]) for s in evidence.vertex_pairs([columns[i] for i in shown])
        ]
        pairs = [pair for pair in pairs if not header or set(pair) <= set(rest)]
    else:
        pairs = []
    alone = len(rest) == 2 or (len(rest) == 3 and len(shown) == 3)
    return [
        _pair(*pair, VALUES if _leave_no_doubt(table, columns, pair, alone) else None)
        for pair in pairs
    ]


def _far_fetched(table: Table, columns: list[Column]) -> list[Option]:
    """Any two columns that share values, or names such as `departure_id` and `dest_id`."""
    header = table.header or []
    sided = [
        (i, j)
        for i, j in headers.possible_ends(header)
        if has(header[i], headers.FROM | headers.DEPART)
        and has(header[j], headers.TO | headers.ARRIVE)
        and headers.words(header[i])[1:] == headers.words(header[j])[1:]
    ]
    able = [i for i in range(min(len(columns), 30)) if header and _may_be_vertex(table, columns, i)]
    shared = {
        (i, j): evidence.overlap(columns[i], columns[j])
        for i, j in [*sided, *combinations(able, 2)]
    }
    pairs = [p for p in shared if p in sided or (shared[p] >= 0.15 and not columns[p[0]].is_dated)]

    def rank(pair: tuple[int, int]) -> tuple[bool, float]:
        return not has(header[pair[0]], _IDS), -shared[pair]

    return [_pair(*pair) for pair in sorted(sided or pairs, key=rank)]


def stay_options(table: Table, columns: list[Column]) -> list[Option]:
    def named(kind: frozenset[str]) -> list[int]:
        names = enumerate(table.header or [])
        found = [
            i
            for i, name in names
            if has(name, kind) and not has(name, {"prev", "previous", "next"})
        ]
        return sorted(
            (i for i in found if _may_be_vertex(table, columns, i)),
            key=lambda i: columns[i].emptiness,
        )

    places = named(headers.PLACE)
    people = [i for i in named(headers.PERSON) if i not in places]
    people = people or [i for i in named(frozenset({"id"})) if i not in places]
    return [Option({"who": (who,), "place": (place,)}, NAMES) for who in people for place in places]


def pair_options(
    table: Table, columns: list[Column], skipped: set[int], timed: bool = True
) -> list[Option]:
    """The likeliest first. The skipped columns are known to be something else."""
    if named := _named(table, columns):
        return named
    options = _by_values(table, columns, skipped, timed) if len(table) else []
    if any(option.basis for option in options):
        return options
    return _far_fetched(table, columns) or options
