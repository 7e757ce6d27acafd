"""The public readers. The parsers are imported on first use, because that takes a while."""

from collections.abc import Mapping, Sequence
from typing import Any

from restless_cp.graph import TemporalGraph, TimeUnit


def read(
    file: Any,
    columns: str | Sequence[str] | Mapping[str, Any] | None = None,
    directed: bool | None = None,
    *,
    time_unit: TimeUnit = None,
    date_order: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: str | None = None,
    sheet: str | None = None,
) -> TemporalGraph:
    """Read contacts from a path, an open file or `"-"`: text, Parquet or xlsx, compressed or not.

    What is left as None is inferred, and `graph.notes` says how. If the file can be read in two
    ways, `InputError` names the argument that settles it. `columns` is `"t,u,v,_"` or
    `"u=caller,v=callee,t=when"`. Contacts are undirected unless `directed` or the file says so.
    """
    from restless_cp.readers.contacts import read_contacts
    from restless_cp.readers.table import Dialect

    dialect = Dialect(delimiter, encoding, comments, sheet)
    return read_contacts(file, columns, directed, time_unit, decimal, date_order, dialect)


def read_edges(
    file: Any,
    columns: str | Sequence[str] | Mapping[str, Any] | None = None,
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: str | None = None,
    sheet: str | None = None,
) -> Any:
    """Read an edge list as a networkx multigraph. Loops and repeated edges are kept."""
    from restless_cp.readers.edges import read_edge_list
    from restless_cp.readers.table import Dialect

    return read_edge_list(file, columns, Dialect(delimiter, encoding, comments, sheet))
