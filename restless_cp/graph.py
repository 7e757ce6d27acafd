"""The temporal graph."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.labels import number_labels
from restless_cp.meetings import lasting_network, network_of_stays
from restless_cp.network import Hop, Network, Parts, TimeUnit, build_network
from restless_cp.time.given import Column, encode, joined, spans_of
from restless_cp.time.spans import closed_spans
from restless_cp.time.stamps import Stamps

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Hop", "TemporalGraph", "graph_from", "network_of", "plain_column"]

_PICKLE_VERSION = 2
_PICKLED = ("labels", "clock", "arcs", "directed", "self_loops", "repeats", "until", "stays")


def plain_column(values: Any, name: str) -> Column:
    """Any array, series or list, as a NumPy array or a list."""
    if getattr(getattr(values, "dtype", None), "time_zone", None):
        # A Polars series would lose its zone as an array, and its nanoseconds as a list.
        return values.dt.to_string("%Y-%m-%dT%H:%M:%S%.9f%:z").fill_null("").to_list()
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim != 1:
            raise InputError(f"{name} must have one dimension, but it has {array.ndim}")
        return array
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be an array or a list, but it is {quoted(values)}")
    return list(values)


def _rows(rows: object, noun: str, widths: tuple[int, ...], form: str) -> list[Sequence[Any]]:
    if isinstance(rows, str) or hasattr(rows, "columns") or not isinstance(rows, Iterable):
        raise InputError(
            f"{noun}s must be rows; for a file use read(), for a frame from_dataframe()"
        )
    listed = list(rows)
    for index, row in enumerate(listed):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) not in widths:
            raise InputError(f"{noun} {index}: {quoted(row)} is not {form}")
    return listed


@contextmanager
def _naming_the_row(noun: str, count: int) -> Iterator[None]:
    try:
        yield
    except BadValue as error:
        raise InputError(f"{noun} {error.index % max(count, 1)}: {error}") from None


def _spans(rows: list[Sequence[Any]], half_open: bool) -> Stamps:
    stamps, is_open = spans_of([row[2] for row in rows], [row[3] for row in rows])
    return closed_spans(stamps, is_open, bool(half_open))


def _from_columns(
    ends: Sequence[Column], times: Column, isolated: Column, directed: bool, time_unit: TimeUnit
) -> Network:
    with _naming_the_row("contact", len(ends[0])):
        labels, (u, v, _) = number_labels(*ends, isolated)
        return build_network(Parts(labels, u, v, encode(times)), directed, time_unit)


class TemporalGraph:
    """An unchangeable set of contacts `(u, v, t)` or `(u, v, depart, arrive)`.

    Labels are any hashable values. Times are numbers, dates, date-times or durations.
    `time_unit` says how long a plain 1 is, so that `delta="10m"` can be used with numbers.
    Self-loops and repeated contacts are dropped and counted. `vertices` adds isolated ones.

    >>> graph = TemporalGraph([("s", "a", 2), ("a", "z", 3)])
    >>> graph.vertices, len(graph)
    (('a', 's', 'z'), 2)
    """

    def __init__(
        self,
        contacts: Iterable[Sequence[Any]],
        directed: bool = False,
        *,
        time_unit: TimeUnit = None,
        vertices: Iterable[Hashable] = (),
    ) -> None:
        rows = _rows(contacts, "contact", (3, 4), "(u, v, t) or (u, v, depart, arrive)")
        times = [row[2] for row in rows]
        if any(len(row) == 4 for row in rows):
            times += [row[-1] for row in rows]
        ends = [row[0] for row in rows], [row[1] for row in rows]
        self._network = _from_columns(ends, times, list(vertices), directed, time_unit)
        self._notes: tuple[str, ...] = ()
        self._stated: dict[str, Any] = {}

    @classmethod
    def _of(cls, network: Network) -> Self:
        graph = cls.__new__(cls)
        graph._network, graph._notes, graph._stated = network, (), {}
        return graph

    @classmethod
    def from_arrays(
        cls,
        u: Iterable[Any],
        v: Iterable[Any],
        t: Iterable[Any],
        arrive: Iterable[Any] | None = None,
        *,
        directed: bool = False,
        time_unit: TimeUnit = None,
    ) -> Self:
        """A graph from equally long columns. With `arrive`, `t` holds the departures.

        >>> list(TemporalGraph.from_arrays([1, 2], [2, 3], [10, 20]))
        [(1, 2, 10), (2, 3, 20)]
        """
        given = {"u": u, "v": v, "t": t} | ({} if arrive is None else {"arrive": arrive})
        columns = [plain_column(values, name) for name, values in given.items()]
        if len({len(column) for column in columns}) > 1:
            sizes = ", ".join(f"{n} has {len(c)}" for n, c in zip(given, columns, strict=True))
            raise InputError(f"the columns differ in length: {sizes}")
        times = columns[2] if arrive is None else joined(columns[2], columns[3])
        nobody = np.empty(0, np.int64)
        return cls._of(_from_columns(columns[:2], times, nobody, directed, time_unit))

    @classmethod
    def from_intervals(
        cls,
        rows: Iterable[Sequence[Any]],
        directed: bool = False,
        half_open: bool = False,
        *,
        time_unit: TimeUnit = None,
        vertices: Iterable[Hashable] = (),
    ) -> Self:
        """A graph of lasting contacts `(u, v, begin, end)`, each open at every tick of that time.

        A tick is 1 for integers, a day for dates, and else a second or the finest digit used.
        `half_open` leaves `end` out, unless it equals `begin`. An end of None is the last time.

        >>> from restless_cp import find_path
        >>> graph = TemporalGraph.from_intervals([(1, 2, 0, 10), (2, 3, 4, 6)])
        >>> [hop.depart for hop in find_path(graph, 1, 3, delta=1).path]
        [3, 4]
        """
        listed = _rows(rows, "interval", (4,), "(u, v, begin, end)")
        with _naming_the_row("interval", len(listed)):
            ends = [row[0] for row in listed], [row[1] for row in listed]
            labels, (u, v, _) = number_labels(*ends, list(vertices))
            parts = Parts(labels, u, v, _spans(listed, half_open))
        return cls._of(lasting_network(parts, directed, time_unit))

    @classmethod
    def from_stays(
        cls, rows: Iterable[Sequence[Any]], half_open: bool = False, *, time_unit: TimeUnit = None
    ) -> Self:
        """A graph from stays `(who, place, begin, end)`: people meet while they share a place.

        The times are as for `from_intervals`. Someone who meets nobody is still a vertex.

        >>> list(TemporalGraph.from_stays([("Ann", "ward 1", 1, 5), ("Bo", "ward 1", 4, 9)]))
        [('Ann', 'Bo', 4, 5)]
        """
        listed = _rows(rows, "stay", (4,), "(who, place, begin, end)")
        with _naming_the_row("stay", len(listed)):
            labels, (who,) = number_labels([row[0] for row in listed])
            places, (place,) = number_labels([row[1] for row in listed], noun="place")
            stamps = _spans(listed, half_open)
        return cls._of(network_of_stays(labels, who, places, place, stamps, time_unit))

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        columns: str | Mapping[str, Any] | None = None,
        *,
        directed: bool = False,
        time_unit: TimeUnit = None,
        half_open: bool | None = None,
    ) -> "TemporalGraph":
        """A graph from a pandas or Polars frame. `columns` is as for `read`.

        >>> import pandas as pd
        >>> frame = pd.DataFrame({"caller": ["a"], "callee": ["b"], "when": [7]})
        >>> list(TemporalGraph.from_dataframe(frame, "u=caller,v=callee,t=when"))
        [('a', 'b', 7)]
        """
        from restless_cp.readers.frames import read_frame

        return read_frame(frame, columns, directed, time_unit, half_open)

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph", time: str = "time", *, time_unit: TimeUnit = None
    ) -> Self:
        """From edges with `time` (one or more), `depart` and `arrive`, or `begin` and `end`.

        >>> import networkx as nx
        >>> list(TemporalGraph.from_networkx(nx.Graph([("a", "b", {"time": [1, 5]})])))
        [('a', 'b', 1), ('a', 'b', 5)]
        """
        if not hasattr(graph, "is_directed"):
            raise InputError(f"expected a networkx graph, but got a {type(graph).__name__}")
        rows: list[tuple[Any, ...]] = []
        lasting: list[tuple[Any, ...]] = []
        for u, v, data in graph.edges(data=True):
            if time in data:
                several = isinstance(data[time], list | tuple | set | range | np.ndarray)
                rows += [(u, v, t) for t in (data[time] if several else [data[time]])]
            elif "depart" in data and "arrive" in data:
                rows.append((u, v, data["depart"], data["arrive"]))
            elif "begin" in data and "end" in data:
                lasting.append((u, v, data["begin"], data["end"]))
            else:
                raise InputError(
                    f"the edge {quoted((u, v))} has no attribute {quoted(time)}; "
                    f"name the right one with time= (it has {quoted(list(data))})"
                )
        if lasting and any(len(row) == 4 for row in rows):
            raise InputError(
                "some edges take time to cross and others last; a graph cannot have both"
            )
        if lasting:
            lasting += [(u, v, t, t) for u, v, t in rows]
            return cls.from_intervals(
                lasting, graph.is_directed(), time_unit=time_unit, vertices=graph.nodes
            )
        return cls(rows, graph.is_directed(), time_unit=time_unit, vertices=graph.nodes)

    def to_networkx(self) -> "nx.MultiGraph":
        """A multigraph with an edge per contact, with the attributes that `from_networkx` reads.

        >>> list(TemporalGraph([("a", "b", 1)]).to_networkx().edges(data=True))
        [('a', 'b', {'time': 1})]
        """
        import networkx as nx

        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.add_nodes_from(self.vertices)
        names = ("depart", "arrive") if self.has_travel_times else ("time",)
        names = ("begin", "end") if self.has_lasting_contacts else names
        for u, v, *times in self:
            graph.add_edge(u, v, **dict(zip(names, times, strict=True)))
        return graph

    @property
    def directed(self) -> bool:
        return self._network.directed

    @property
    def vertices(self) -> tuple[Any, ...]:
        return self._network.labels.names

    @property
    def has_travel_times(self) -> bool:
        return self._network.has_travel_times

    @property
    def has_lasting_contacts(self) -> bool:
        return self._network.until is not None

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, if the graph came from one."""
        return self._notes

    @property
    def stated_query(self) -> dict[str, Any]:
        """The query keywords that the file itself states, such as `source` and `delta`."""
        return dict(self._stated)

    def __len__(self) -> int:
        """The number of contacts."""
        return self._network.contact_count

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        """The contacts in order of time, as rows for the constructor or for `from_intervals`."""
        return map(self._network.contact, self._network.contact_arcs())

    def __contains__(self, vertex: object) -> bool:
        return self._network.labels.find(vertex) is not None

    def __repr__(self) -> str:
        direction, count = "directed" if self.directed else "undirected", len(self._network.labels)
        kind = f"{direction} lasting" if self.has_lasting_contacts else direction
        return f"<TemporalGraph: {count:,} vertices, {len(self):,} {kind} contacts>"

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds the network's parts, so that the class and its caches may change."""
        parts = {f"_{name}": getattr(self._network, name) for name in _PICKLED}
        others = {name: value for name, value in vars(self).items() if name != "_network"}
        return {"_version": _PICKLE_VERSION, **parts, **others}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {"_until": None, "_stays": None} | state
        if state.pop("_version", 1) > _PICKLE_VERSION:
            raise InputError("this graph was pickled by a later release; upgrade restless-cp")
        state.pop("_last_tick", None)  # The first release pickled this cache too.
        state["_arcs"] = state["_arcs"].typed()
        if state["_until"] is not None:
            state["_until"] = np.require(state["_until"], np.int64, ["C", "W"])
        self._network = Network(*(state.pop(f"_{name}") for name in _PICKLED))
        vars(self).update(state)


def network_of(graph: object) -> Network:
    """The library's one way to the inside of a graph."""
    if not isinstance(graph, TemporalGraph):
        raise InputError(
            f"expected a TemporalGraph, but got a {type(graph).__name__}; "
            "make one with read() or TemporalGraph()"
        )
    return graph._network


def graph_from(
    network: Network, notes: Iterable[str] = (), stated: Mapping[str, Any] | None = None
) -> TemporalGraph:
    graph = TemporalGraph._of(network)
    graph._notes, graph._stated = tuple(notes), dict(stated or {})
    return graph
