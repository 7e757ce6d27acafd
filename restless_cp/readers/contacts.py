"""Temporal graphs from files and frames."""

from typing import NamedTuple

from restless_cp.display import counted
from restless_cp.errors import BadValue, InputError
from restless_cp.graph import TemporalGraph, graph_from
from restless_cp.network import Network, TimeUnit
from restless_cp.readers import headers, layout, lister
from restless_cp.readers.assembly import Meaning, assemble
from restless_cp.readers.cells import TableCells, label_notes
from restless_cp.readers.formats import is_binary_table, read_table
from restless_cp.readers.layout import CONTACT_ROLES, Columns, Layout
from restless_cp.readers.source import Source, as_text, load
from restless_cp.readers.table import Dialect, Table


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
        notes.append("the times are plain numbers; if they are dates, write them as 2024-03-01")
    return notes


class Reading(NamedTuple):
    """What the user says that the cells mean."""

    directed: bool | None
    time_unit: TimeUnit
    decimal: str | None
    date_order: str | None
    half_open: bool | None


def _from_table(table: Table, found: Layout, reading: Reading) -> TemporalGraph:
    stated = layout.konect_direction(table) if reading.directed is None else reading.directed
    cells = TableCells(table, found.roles, reading.decimal, reading.date_order)
    meaning = Meaning(bool(stated), reading.time_unit, bool(reading.half_open))
    try:
        network, remarks = assemble(cells, found.roles, meaning)
    except BadValue as error:
        raise table.error(error.index % len(table), error) from None
    notes = [
        *_summary(network, table.name, f"{table.form}, {found.describe(table)}"),
        *remarks,
        *table.notes(),
        *label_notes(network.labels),
    ]
    one_way = network.has_travel_times or (
        table.header
        and "u" in found.roles
        and headers.suggests_direction(table.header[found.roles["u"][0]])
    )
    if stated is None and one_way:
        notes.append("contacts count in both directions; if they go one way, say --directed")
    return graph_from(network, notes)


def read_contacts(
    source: Source, columns: Columns, reading: Reading, dialect: Dialect
) -> TemporalGraph:
    wanted = layout.parse_columns(columns, CONTACT_ROLES)
    content = load(source)
    if not is_binary_table(content) and lister.recognises(content):
        network, query = lister.read_lister(
            as_text(content, dialect.encoding), reading.directed, reading.time_unit
        )
        notes = _summary(network, content.name, "the restless-reachability format")
        return graph_from(network, notes, query)
    table = read_table(content, layout.expected_shape(wanted, has_times=True), dialect)
    del content
    if not len(table):
        raise InputError(f"{table.name} holds no contacts")
    return _from_table(table, layout.find_layout(table, wanted), reading)
