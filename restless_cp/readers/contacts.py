"""Temporal graphs from files and frames."""

import os
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from restless_cp.display import counted
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.graph import TemporalGraph, graph_from
from restless_cp.network import Network, TimeUnit
from restless_cp.readers import gtfs, headers, layout, lister
from restless_cp.readers.assembly import Meaning, assemble, counting_days
from restless_cp.readers.cells import Spelling, TableCells, drop_incomplete, label_notes
from restless_cp.readers.columns import CONTACT_ROLES, Columns, expected_shape, parse_columns
from restless_cp.readers.ends import NAMES
from restless_cp.readers.formats import is_binary_table, read_table
from restless_cp.readers.gephi import apply_gephi
from restless_cp.readers.konect import apply_konect
from restless_cp.readers.layout import Layout
from restless_cp.readers.offers import with_samples
from restless_cp.readers.source import Source, as_text, folder_members, load
from restless_cp.readers.table import Dialect, Table, is_count
from restless_cp.time.values import parse_unit

_DAY, _FEW_ROWS = Fraction(86400), 10


def _summary(network: Network, name: str, how: str) -> list[str]:
    direction = "directed" if network.directed else "undirected"
    direction += "" if network.until is None else " lasting"
    vertices = counted(len(network.labels), "vertex", "vertices")
    notes = [f"{name}: {how}; {counted(network.contact_count, direction + ' contact')}, {vertices}"]
    if network.stays is not None:
        places = counted(len(network.stays.places), "place")
        notes.append(
            f"the contacts come from {counted(len(network.stays.who), 'stay')} in {places}"
        )
    dropped = {"self-loop": network.self_loops, "repeated contact": network.repeats}
    if any(dropped.values()):
        notes.append(
            "dropped " + " and ".join(counted(n, noun) for noun, n in dropped.items() if n)
        )
    clock = network.clock
    if clock.rounded:
        notes.append(f"the times are floats, compared to the nearest {float(clock.step):g}")
    if (
        clock.style == "int"
        and 1900_01_01 <= clock.origin <= clock.origin + network.last_tick <= 2100_12_31
    ):
        notes.append("the times are plain numbers; if they are dates, say --date-order ymd")
    return notes


class Reading(NamedTuple):
    """What the user says that the cells mean."""

    directed: bool | None = None
    time_unit: TimeUnit = None
    decimal: str | None = None
    date_order: str | None = None
    half_open: bool | None = None
    drop_incomplete: bool = False
    day: date | str | None = None


def _placeholder_notes(network: Network) -> list[str]:
    """Scanners log "nobody" as a negative id, which would join everyone who was ever alone."""
    labels, (_, tail, head, *_) = network.labels, network.arcs
    count = next(
        (
            n
            for n in range(min(len(labels), 6))
            if not (isinstance(labels.name(n), int) and labels.name(n) < 0)
        ),
        0,
    )
    if (
        not count
        or not isinstance(labels.name(count), int)
        or ((tail < count) & (head < count)).any()
    ):
        return []
    ids = ",".join(str(labels.name(n)) for n in range(count))
    return [f"the negative ids look like placeholders; if they are nobody, say --avoid={ids}"]


def _doubts(table: Table, found: Layout, network: Network, rows: int, width: int) -> list[str]:
    """Notes on what the reading has lost, or a refusal if it was not a sure one."""
    for row in filter(is_count, table.skipped):
        vertices, *others = map(int, row.cells)
        if vertices < len(network.labels) - 1 or (others and others[0] != rows):
            raise InputError(
                f"{table.name}, {table.unit} {row.line}: {quoted(' '.join(row.cells))} is no whole "
                "row, and does not count the vertices or rows that follow"
            )
    if 2 * network.repeats <= rows or rows < _FEW_ROWS or network.stays is not None:
        return []
    cause = f"this reading drops {network.repeats:,} of {rows:,} rows as repeats"
    if width > len(found.columns) and not set(found.bases) <= {layout.GIVEN, layout.FORMAT, NAMES}:
        raise with_samples(
            table,
            f"{cause}, so a part of the time or of the labels may be in another column",
            [found.roles],
        )
    return [f"{cause}; check that the time and the labels are whole"] * (width > len(found.columns))


def _from_table(table: Table, found: Layout, reading: Reading) -> TemporalGraph:
    stated = table.directed if reading.directed is None else reading.directed
    if reading.drop_incomplete:
        drop_incomplete(table, found.roles)
    counts_days = reading.time_unit is not None and parse_unit(reading.time_unit) == _DAY
    cells = TableCells(
        table, found.roles, Spelling(reading.decimal, reading.date_order, counts_days)
    )
    half_open = (
        table.half_open or found.is_half_open(table)
        if reading.half_open is None
        else reading.half_open
    )
    others, samples = (
        layout.layout_notes(table, found),
        [column[:200].clone() for column in table.columns],
    )
    try:
        network, remarks = assemble(
            cells, found.roles, Meaning(bool(stated), reading.time_unit, half_open)
        )
    except BadValue as error:
        raise table.error(error.index % len(table), error) from None
    table.columns = samples
    if cells.has_compact_dates:
        network = counting_days(network)
        remarks.append(
            "the digits of the times are read as dates"
            + ", and a bare delta counts days" * (network.clock.unit == _DAY)
        )
    notes = [
        *_summary(network, table.name, f"{table.form}, {found.describe(table)}"),
        *remarks,
        *table.notes(),
        *_doubts(table, found, network, len(table), len(samples)),
        *others,
        *_placeholder_notes(network),
        *([] if network.stays is None else label_notes(network.stays.places, "place")),
        *label_notes(network.labels),
    ]
    names = [table.name_of(found.roles.get(end, (len(samples),))[0]) for end in "uv"]
    if stated is None and (network.has_travel_times or headers.suggest_direction(*names)):
        notes.append("contacts count in both directions; if they go one way, say --directed")
    return graph_from(network, notes)


def _day(day: date | str) -> date:
    try:
        return date.fromisoformat(str(day)[:10] if isinstance(day, date) else str(day))
    except ValueError:
        raise InputError(f"the day must be like 2024-03-01, but it is {quoted(day)}") from None


def read_contacts(
    source: Source, columns: Columns, reading: Reading, dialect: Dialect
) -> TemporalGraph:
    wanted, day = (
        parse_columns(columns, CONTACT_ROLES),
        None if reading.day is None else _day(reading.day),
    )
    content = load(source, dialect.member)
    if not is_binary_table(content) and lister.recognises(content) and not day:
        network, query = lister.read_lister(
            as_text(content, dialect.encoding), reading.directed, reading.time_unit
        )
        notes = _summary(network, content.name, "the restless-reachability format")
        return graph_from(network, notes, query)
    table, feed = (
        read_table(content, expected_shape(wanted, has_times=True), dialect),
        content._replace(data=b""),
    )
    del content
    if not wanted and (feed.siblings or gtfs.recognises(table)):
        if day and not feed.siblings and isinstance(source, str | os.PathLike) and source != "-":
            feed = feed._replace(siblings=folder_members(Path(source).parent))
        table = gtfs.rides_of(table, feed, day, dialect.encoding)
    elif day:
        raise InputError(f"{table.name} is not read as a GTFS feed, so --day does not apply")
    elif len(table) and not table.roles:
        apply_konect(table, with_times=True, is_stated=bool(wanted))
        apply_gephi(table)
    return _from_table(table, layout.find_layout(table, wanted), reading)
