"""Temporal graphs from files and frames."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from restless_cp.display import counted
from restless_cp.errors import BadValue, InputError
from restless_cp.graph import TemporalGraph, graph_from
from restless_cp.imports.polars import pl
from restless_cp.network import Network, Parts, TimeUnit, build_network
from restless_cp.readers import headers, layout, lister
from restless_cp.readers.cells import label_notes, read_times, read_vertices
from restless_cp.readers.formats import is_binary_table, read_table
from restless_cp.readers.layout import CONTACT_ROLES, Columns, Layout
from restless_cp.readers.source import Source, as_text, load
from restless_cp.readers.table import Dialect, Table

_EVIDENCE_ROWS = 20_000


def _find_layout(table: Table, wanted: dict[str, str | int] | None) -> Layout:
    if len(table.columns) < 3:
        if not len(table):
            raise InputError(f"{table.name} holds no contacts")
        raise table.error(
            0,
            "a contact needs two vertices and a time; if this has them, name the --delimiter",
        )
    return layout.stated_layout(table, wanted) if wanted else layout.contact_layout(table)


def _time_columns(found: Layout) -> list[tuple[int, ...]]:
    return [found.roles[role] for role in ("t", "depart", "arrive") if role in found.roles]


def _summary(network: Network, name: str, how: str) -> list[str]:
    direction = "directed" if network.directed else "undirected"
    vertices = counted(len(network.labels), "vertex", "vertices")
    notes = [f"{name}: {how}; {counted(network.contact_count, direction + ' contact')}, {vertices}"]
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


def _from_table(
    table: Table,
    found: Layout,
    directed: bool | None,
    time_unit: TimeUnit,
    decimal: str | None,
    date_order: str | None,
) -> TemporalGraph:
    (u, *_), (v, *_) = found.roles["u"], found.roles["v"]
    with ThreadPoolExecutor(1) as pool:
        stamps = pool.submit(read_times, table, _time_columns(found), decimal, date_order)
        labels, ends = read_vertices(table, u, v)
    parts = Parts(labels, ends[0], ends[1], stamps.result())
    table.columns.clear()  # The text takes more memory than the graph will.
    stated = layout.konect_direction(table) if directed is None else directed
    try:
        network = build_network(parts, bool(stated), time_unit)
    except BadValue as error:
        raise table.error(error.index, error) from None
    notes = [
        *_summary(network, table.name, f"{table.form}, {found.describe(table)}"),
        *table.notes(),
        *label_notes(labels),
    ]
    one_way = network.has_travel_times or (
        table.header and headers.suggests_direction(table.header[u])
    )
    if stated is None and one_way:
        notes.append("contacts count in both directions; if they go one way, say --directed")
    return graph_from(network, notes)


def read_contacts(
    source: Source,
    columns: Columns,
    directed: bool | None,
    time_unit: TimeUnit,
    decimal: str | None,
    date_order: str | None,
    dialect: Dialect,
) -> TemporalGraph:
    wanted = layout.parse_columns(columns, CONTACT_ROLES)
    content = load(source)
    if not is_binary_table(content) and lister.recognises(content):
        network, query = lister.read_lister(as_text(content, dialect.encoding), directed, time_unit)
        notes = _summary(network, content.name, "the restless-reachability format")
        return graph_from(network, notes, query)
    table = read_table(content, layout.expected_shape(wanted, has_times=True), dialect)
    del content
    if not len(table):
        raise InputError(f"{table.name} holds no contacts")
    return _from_table(table, _find_layout(table, wanted), directed, time_unit, decimal, date_order)


def read_frame(frame: Any, columns: Columns, directed: bool, time_unit: TimeUnit) -> TemporalGraph:
    """The frame's own values are used; their text serves only to find the layout."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        cells = frame.get_columns()
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        cells = [frame.iloc[:, index] for index in range(len(frame.columns))]
    else:
        raise InputError(f"expected a pandas or Polars frame, but got a {type(frame).__name__}")
    step = len(frame) // _EVIDENCE_ROWS + 1
    samples = [getattr(column, "iloc", column)[::step] for column in cells]
    texts = [pl.Series([str(value) for value in sample], dtype=pl.String) for sample in samples]
    header = [str(name) for name in frame.columns]
    table = Table("the frame", header, texts, range(0, len(frame), step), "frame", unit="row")
    found = _find_layout(table, layout.parse_columns(columns, CONTACT_ROLES))
    times = [
        cells[parts[0]]
        if len(parts) == 1
        else [
            f"{str(day).removesuffix(' 00:00:00')} {clock}"
            for day, clock in zip(cells[parts[0]], cells[parts[1]], strict=True)
        ]
        for parts in _time_columns(found)
    ]
    u, v = (cells[found.roles[role][0]] for role in "uv")
    return TemporalGraph.from_arrays(u, v, *times, directed=directed, time_unit=time_unit)
