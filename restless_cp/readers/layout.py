"""Which column is which: as the user says, as the header says, or as the values show."""

from collections.abc import Sequence
from typing import NamedTuple

from restless_cp.errors import InputError
from restless_cp.readers import evidence, headers
from restless_cp.readers.columns import Wanted, stated_roles
from restless_cp.readers.ends import NAMES, VALUES, Option, pair_options, stay_options
from restless_cp.readers.evidence import Column
from restless_cp.readers.offers import flag_for, with_samples
from restless_cp.readers.table import Roles, Table
from restless_cp.readers.whens import Times, event_columns

GIVEN, FORMAT = "as given", "the format"
_SEVERAL = "the columns can be read in more than one way"


class Layout(NamedTuple):
    roles: Roles
    bases: tuple[str | None, ...]  # What the vertices rest on, and what the times do.

    def describe(self, table: Table) -> str:
        titles = {role: " + ".join(map(table.title, found)) for role, found in self.roles.items()}
        basis = f"the vertices from {self.bases[0]}, the time from {self.bases[-1]}"
        if len(set(self.bases)) == 1:
            basis = GIVEN if self.bases[0] == GIVEN else f"from {self.bases[0]}"
        return ", ".join(f"{role} = {title}" for role, title in titles.items()) + f" ({basis})"

    @property
    def columns(self) -> set[int]:
        return {column for parts in self.roles.values() for column in parts}

    def is_half_open(self, table: Table) -> bool:
        """A spell of R's networkDynamic leaves out its terminus."""
        return any("terminus" in headers.words(table.name_of(i)) for i in self.roles.get("end", ()))


def _graph_of(table: Table, roles: Roles) -> object:
    """Equal for two readings that give the same graph."""

    def first_alike(column: int) -> int:
        return next(i for i in range(column + 1) if table.columns[i].equals(table.columns[column]))

    found = {role: tuple(map(first_alike, parts)) for role, parts in roles.items()}
    for first, last in (("begin", "end"), ("depart", "arrive")):
        if "u" in found and last in found and found[first] == found[last]:
            found = {"u": found["u"], "v": found["v"], "t": found[first]}
    return frozenset(found.items())


def _chosen(table: Table, layouts: Sequence[Layout], cause: str) -> Layout:
    """The only reading, if its evidence holds; or any, if several give one graph."""
    offers = list({str(layout.roles): layout.roles for layout in layouts}.values())
    is_one = len({_graph_of(table, roles) for roles in offers[:50]}) == 1
    if is_one and all(layouts[0].bases):
        return layouts[0]
    if is_one and len(offers) > 1 and layouts[0].bases[0]:
        return Layout(
            layouts[0].roles, (layouts[0].bases[0], "every reading giving the same graph")
        )
    is_several = len(offers) > 1 and not is_one and cause == ""
    raise with_samples(
        table,
        _SEVERAL if is_several else cause or "the names and the values leave the reading in doubt",
        offers,
    )


def _with(ends: Option, times: Sequence[Option]) -> list[Layout]:
    return [Layout(ends.roles | time.roles, (ends.basis, time.basis)) for time in times]


def _readings(table: Table, columns: list[Column], ends: Option, events: list[int]) -> list[Layout]:
    if table.roles:
        return _with(ends, [Option(table.roles, FORMAT)])
    pair = columns[ends.roles["u"][-1]], columns[ends.roles["v"][-1]]
    events = [i for i in events if i not in ends.columns]
    events = [
        i
        for i in events
        if columns[i].text[0].lower() in ("up", "down") or evidence.goes_up_first(*pair, columns[i])
    ]
    times = Times(table, columns, ends.columns | set(events)).of_contacts(pair)
    if len(events) == 1:
        times = [
            Option(time.roles | {"event": (events[0],)}, time.basis) if "t" in time.roles else time
            for time in times
        ]
    return _with(ends, times)


def _guesses(table: Table, columns: list[Column], ends: Option) -> list[Layout]:
    """For a user who knows better than the names. No weight or count is offered as a time."""
    free = [i for i, c in enumerate(columns) if i not in ends.columns and c.may_be_time]
    able = [
        i
        for i in free
        if not headers.is_measure(table.name_of(i))
        and not (table.header and headers.is_counter(table.name_of(i)))
    ]
    return _with(ends, [Option({"t": (i,)}) for i in able])


def _unnamed_stays(columns: list[Column], layouts: list[Layout]) -> list[Layout]:
    """Two columns that share no value may be people and places."""
    return [
        Layout(
            {"who": roles["u"], "place": roles["v"], "begin": roles["begin"], "end": roles["end"]},
            (None,),
        )
        for roles, bases in layouts
        if "end" in roles
        and bases[0] != NAMES
        and not evidence.overlap(columns[roles["u"][0]], columns[roles["v"][0]])
    ]


def contact_layout(table: Table) -> Layout:
    if "u" in table.roles:
        return Layout(table.roles, (FORMAT,))
    columns = [Column(cells) for cells in table.columns]
    events = event_columns(table, columns)
    fillers = [i for i, c in enumerate(columns) if events and c.kind == "text" and c.is_constant]
    pairs = pair_options(
        table, columns, {*events, *fillers, *(i for p in table.roles.values() for i in p)}
    )
    if not any(pair.basis == NAMES for pair in pairs):
        stays = stay_options(table, columns)
        if layouts := [
            each for s in stays for each in _with(s, Times(table, columns, s.columns).of_stays())
        ]:
            return _chosen(table, layouts, "")
    if not pairs:
        raise with_samples(
            table, "no two columns hold the vertices of a contact, or a person and a place"
        )
    if layouts := [layout for ends in pairs for layout in _readings(table, columns, ends, events)]:
        cause = (
            ""
            if any(pair.basis for pair in pairs) or len(pairs) > 1
            else "it is not clear that two columns hold the two ends of a contact"
        )
        return _chosen(table, [*_unnamed_stays(columns, layouts), *layouts], cause)
    guesses = [layout.roles for ends in pairs for layout in _guesses(table, columns, ends)]
    raise with_samples(table, "no column can be read as a time", guesses)


def edge_layout(table: Table, wanted: Wanted | None) -> Layout:
    if wanted or "u" in table.roles:
        roles = stated_roles(table, wanted) if wanted else {end: table.roles[end] for end in "uv"}
        return require_whole_rows(table, Layout(roles, (GIVEN if wanted else FORMAT,)))
    columns = [Column(cells) for cells in table.columns]
    if not table.header and (len(columns) == 2 or columns[2].text.str.starts_with("{").all()):
        return Layout({"u": (0,), "v": (1,)}, (VALUES,))  # networkx writes attributes in braces.
    pairs = pair_options(table, columns, set(), timed=False)
    cause = "" if pairs else "no two columns hold the ends of an edge"
    return require_whole_rows(
        table, _chosen(table, [Layout(p.roles, (p.basis,)) for p in pairs], cause)
    )


def require_whole_rows(table: Table, layout: Layout) -> Layout:
    """Extra cells may be a list at the end of each row, but one alone may have shifted the rest."""
    extra = len(table.columns) - len(table.header or ())
    is_clear = extra > 1 and max(layout.columns) < len(table.header or ()) - 1
    if table.overlong and not is_clear and layout.bases[0] != GIVEN:
        raise InputError(
            f"{table.overlong}; if the cells past the header do not matter, say "
            f"{flag_for(table, layout.roles)}"
        )
    return layout


def find_layout(table: Table, wanted: Wanted | None) -> Layout:
    if not len(table):
        raise InputError(f"{table.name} holds no contacts")
    if len(table.columns) == 1:
        raise table.error(
            0, "a contact needs two vertices and a time; if this has them, name the --delimiter"
        )
    if len(table.columns) == 2:
        raise with_samples(
            table, "a contact needs two vertices and a time, but there are only two columns"
        )
    return require_whole_rows(
        table, Layout(stated_roles(table, wanted), (GIVEN,)) if wanted else contact_layout(table)
    )


def layout_notes(table: Table, layout: Layout) -> list[str]:
    """Other readings that the user may have meant."""
    roles, times = layout.roles, Times(table, [Column(c) for c in table.columns], layout.columns)
    if layout.bases[0] == GIVEN or "t" not in roles or "event" in roles:
        return []
    ends = [
        (i,)
        for i in times.free
        if headers.has(table.name_of(i), headers.END) and headers.names_a_moment(table.name_of(i))
    ]
    lasting = [("duration", parts) for parts in times.durations()] + [
        ("end", parts) for parts in ends
    ]
    return [
        f"each contact is an instant, and {table.title(parts[0])} is not used; to make them last, "
        "say "
        + flag_for(table, {"u": roles["u"], "v": roles["v"], "begin": roles["t"], role: parts})
        for role, parts in lasting[:1]
    ]
