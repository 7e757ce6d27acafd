"""Static graphs from edge lists."""

import networkx as nx
import numpy as np

from restless_cp.display import counted
from restless_cp.errors import InputError
from restless_cp.readers import layout
from restless_cp.readers.cells import drop_incomplete, label_notes, read_vertices
from restless_cp.readers.columns import EDGE_ROLES, Columns, expected_shape, parse_columns
from restless_cp.readers.formats import read_table
from restless_cp.readers.konect import apply_konect
from restless_cp.readers.source import Source, load
from restless_cp.readers.table import Dialect


def read_edge_list(source: Source, columns: Columns, dialect: Dialect, drop: bool) -> nx.MultiGraph:
    """The graph's attribute `notes` says how the file was read."""
    wanted = parse_columns(columns, EDGE_ROLES)
    table = read_table(
        load(source, dialect.member), expected_shape(wanted, has_times=False), dialect
    )
    if not len(table):
        raise InputError(f"{table.name} holds no edges")
    if len(table.columns) < 2:
        raise table.error(0, "an edge needs two vertices; if there are two, name the --delimiter")
    apply_konect(table, with_times=False, is_stated=bool(wanted))
    found = layout.edge_layout(table, wanted)
    if drop:
        drop_incomplete(table, found.roles)
    labels, (u, v) = read_vertices(table, found.roles["u"], found.roles["v"])
    names, graph = labels.names, nx.MultiGraph()
    graph.add_edges_from((names[a], names[b]) for a, b in zip(u.tolist(), v.tolist(), strict=True))
    sizes = f"{counted(len(u), 'edge')}, {counted(len(names), 'vertex', 'vertices')}"
    notes = [
        f"{table.name}: {table.form}, {found.describe(table)}; {sizes}",
        *table.notes(),
        *label_notes(labels),
    ]
    if (
        not table.header
        and len(u) > 3
        and names[v[0]] == len(u) - 1
        and names[u[0]] in (len(names), len(names) - 1, len(names) - 2)
    ):
        notes.append(
            f"{table.unit} {table.lines[0]} is read as an edge, but it may count the vertices and "
            "edges; if so, remove it"
        )
    distinct = len(np.unique(np.minimum(u, v).astype(np.int64) * len(names) + np.maximum(u, v)))
    if distinct < len(u):
        notes.append(
            f"{counted(len(u) - distinct, 'edge')} repeated; two parallel edges are a cycle"
        )
    graph.graph["notes"] = tuple(notes)
    return graph
