"""The public readers. The parsers are imported on first use, because that takes a while."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from restless_cp.graph import TemporalGraph
from restless_cp.network import TimeUnit
from restless_cp.readers.source import Source
from restless_cp.system.parsing import uses_polars

if TYPE_CHECKING:
    import networkx as nx


@uses_polars
def read(
    file: Source,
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
    half_open: bool | None = None,
    drop_incomplete: bool = False,
    member: str | None = None,
    day: date | str | None = None,
) -> TemporalGraph:
    """Read contacts from a path, an open file or `"-"`, compressed or not.

    It takes delimited text, Parquet, xlsx, JSON, GEXF, KONECT, and GTFS on one `day`.
    What is left as None is inferred, and `graph.notes` says how. If the file can be read in two
    ways, `InputError` names the argument that settles it. `columns` is `"t,u,v,_"` or
    `"u=caller,v=callee,t=when"`. Contacts are undirected unless `directed` or the file says so.
    They last with the roles `begin` and `end`, and `who,place,begin,end` are stays.

    >>> from io import StringIO
    >>> list(read(StringIO("time,source,target\\n5,a,b\\n")))
    [('a', 'b', 5)]
    """
    from restless_cp.readers.contacts import Reading, read_contacts
    from restless_cp.readers.table import Dialect

    dialect = Dialect(delimiter, encoding, comments, sheet, member)
    return read_contacts(
        file,
        columns,
        Reading(directed, time_unit, decimal, date_order, half_open, drop_incomplete, day),
        dialect,
    )


@uses_polars
def read_edges(
    file: Source,
    columns: str | Sequence[str] | Mapping[str, Any] | None = None,
    *,
    delimiter: str | None = None,
    encoding: str | None = None,
    comments: str | None = None,
    sheet: str | None = None,
    drop_incomplete: bool = False,
    member: str | None = None,
) -> "nx.MultiGraph":
    """Read an edge list as a networkx multigraph. Loops and repeated edges are kept.

    >>> from io import StringIO
    >>> list(read_edges(StringIO("a b\\nb c\\n")).edges())
    [('a', 'b'), ('b', 'c')]
    """
    from restless_cp.readers.edges import read_edge_list
    from restless_cp.readers.table import Dialect

    return read_edge_list(
        file, columns, Dialect(delimiter, encoding, comments, sheet, member), drop_incomplete
    )
