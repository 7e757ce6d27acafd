"""The temporal graph."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from fpt.core.ordering import sort_order
from fpt.core.types import Array
from restless_cp.arcs import build_arcs
from restless_cp.errors import InputError, quoted
from restless_cp.labels import Labels, number_labels, plain_names
from restless_cp.time.stamps import BadValue, Stamps, encode
from restless_cp.time.values import parse_unit

TimeUnit = str | timedelta | None


class Hop(NamedTuple):
    """One contact, crossed from `source` to `target`."""

    source: Any
    target: Any
    depart: Any
    arrive: Any


class Parts(NamedTuple):
    """Contacts as integers. The ticks are the departures, followed by any arrivals."""

    labels: Labels
    u: Array
    v: Array
    stamps: Stamps


def plain_column(values: Any, name: str) -> Array | list[Any]:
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


def _joined(depart: Array | list[Any], arrive: Array | list[Any]) -> Array | list[Any]:
    if (
        isinstance(depart, np.ndarray)
        and isinstance(arrive, np.ndarray)
        and depart.dtype == arrive.dtype
    ):
        return np.concatenate([depart, arrive])
    return [*depart, *arrive]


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
        if (
            isinstance(contacts, str)
            or hasattr(contacts, "columns")
            or not isinstance(contacts, Iterable)
        ):
            raise InputError(
                "contacts must be rows; for a file use read(), for a frame from_dataframe()"
            )
        rows = list(contacts)
        for index, row in enumerate(rows):
            if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (3, 4):
                raise InputError(
                    f"contact {index}: {quoted(row)} is not (u, v, t) or (u, v, depart, arrive)"
                )
        times = [row[2] for row in rows]
        if any(len(row) == 4 for row in rows):
            times += [row[-1] for row in rows]
        ends = [row[0] for row in rows], [row[1] for row in rows]
        self._from_columns(ends, times, list(vertices), directed, time_unit)

    def _from_columns(
        self, ends: Sequence[Any], times: Any, isolated: Any, directed: bool, time_unit: TimeUnit
    ) -> None:
        try:
            labels, (u, v, _) = number_labels(*ends, isolated)
            self._assemble(Parts(labels, u, v, encode(times)), directed, time_unit)
        except BadValue as error:
            raise InputError(f"contact {error.index % max(len(ends[0]), 1)}: {error}") from None

    def _assemble(self, parts: Parts, directed: bool, time_unit: TimeUnit) -> None:
        unit = None if time_unit is None else parse_unit(time_unit)
        self._labels = parts.labels
        self._clock = replace(parts.stamps.clock, unit=unit)
        self._directed = bool(directed)
        self._arcs, self._self_loops = build_arcs(
            parts.u, parts.v, parts.stamps.ticks, len(parts.labels), self._directed
        )
        self._repeats = len(parts.u) - self._self_loops - len(self)
        self._notes: tuple[str, ...] = ()
        self._stated: dict[str, Any] = {}

    @classmethod
    def _from_parts(cls, parts: Parts, directed: bool, time_unit: TimeUnit) -> Self:
        graph = cls.__new__(cls)
        graph._assemble(parts, directed, time_unit)
        return graph

    @classmethod
    def from_arrays(
        cls,
        u: Any,
        v: Any,
        t: Any,
        arrive: Any = None,
        *,
        directed: bool = False,
        time_unit: TimeUnit = None,
    ) -> Self:
        """A graph from equally long columns. With `arrive`, `t` holds the departures."""
        given = {"u": u, "v": v, "t": t} | ({} if arrive is None else {"arrive": arrive})
        columns = [plain_column(values, name) for name, values in given.items()]
        if len({len(column) for column in columns}) > 1:
            sizes = ", ".join(f"{n} has {len(c)}" for n, c in zip(given, columns, strict=True))
            raise InputError(f"the columns differ in length: {sizes}")
        times = columns[2] if arrive is None else _joined(columns[2], columns[3])
        graph = cls.__new__(cls)
        graph._from_columns(columns[:2], times, np.empty(0, np.int64), directed, time_unit)
        return graph

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        columns: str | Mapping[str, Any] | None = None,
        *,
        directed: bool = False,
        time_unit: TimeUnit = None,
    ) -> "TemporalGraph":
        """A graph from a pandas or Polars frame. `columns` is as for `read`."""
        from restless_cp.readers.contacts import read_frame

        return read_frame(frame, columns, directed, time_unit)

    @classmethod
    def from_networkx(cls, graph: Any, time: str = "time", *, time_unit: TimeUnit = None) -> Self:
        """A graph from edges with a `time` (one or a list), or with `depart` and `arrive`."""
        if not hasattr(graph, "is_directed"):
            raise InputError(f"expected a networkx graph, but got a {type(graph).__name__}")
        rows: list[tuple[Any, ...]] = []
        for u, v, data in graph.edges(data=True):
            if time in data:
                several = isinstance(data[time], list | tuple | set | range | np.ndarray)
                rows += [(u, v, t) for t in (data[time] if several else [data[time]])]
            elif "depart" in data and "arrive" in data:
                rows.append((u, v, data["depart"], data["arrive"]))
            else:
                raise InputError(
                    f"the edge {quoted((u, v))} has no attribute {quoted(time)}; "
                    f"name the right one with time= (it has {quoted(list(data))})"
                )
        return cls(rows, graph.is_directed(), time_unit=time_unit, vertices=graph.nodes)

    def to_networkx(self) -> Any:
        """A multigraph with an edge per contact, with `time` or with `depart` and `arrive`."""
        import networkx as nx

        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.add_nodes_from(self.vertices)
        names = ("depart", "arrive") if self.has_travel_times else ("time",)
        for u, v, *times in self:
            graph.add_edge(u, v, **dict(zip(names, times, strict=True)))
        return graph

    @property
    def directed(self) -> bool:
        return self._directed

    @property
    def vertices(self) -> tuple[Any, ...]:
        return self._labels.names

    @property
    def has_travel_times(self) -> bool:
        return self._arcs.arrive is not self._arcs.depart

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, if the graph came from one."""
        return self._notes

    @property
    def stated_query(self) -> dict[str, Any]:
        """The query keywords that the file itself states, such as `source` and `delta`."""
        return dict(self._stated)

    @cached_property
    def _last_tick(self) -> int:
        return int(self._arcs.arrive.max(initial=0))

    def _contact_arcs(self) -> Array:
        """One arc for each contact, in order of time."""
        arcs = self._arcs
        chosen = np.flatnonzero((arcs.tail < arcs.head) | self.directed)
        return chosen[sort_order(arcs.depart[chosen])]

    def _in_ticks(self) -> dict[str, Any]:
        """The graph as the fields of a manifest entry."""
        names, chosen = plain_names(self.vertices), self._contact_arcs()
        columns = (column[chosen].tolist() for column in self._arcs[1 : 4 + self.has_travel_times])
        contacts = [[names[u], names[v], *times] for u, v, *times in zip(*columns, strict=True)]
        return {"directed": self.directed, "vertices": names, "contacts": contacts}

    def _hop(self, arc: int) -> Hop:
        arcs, names, time = self._arcs, self._labels.names, self._clock.time
        depart, arrive = time(int(arcs.depart[arc])), time(int(arcs.arrive[arc]))
        return Hop(names[arcs.tail[arc]], names[arcs.head[arc]], depart, arrive)

    def __len__(self) -> int:
        """The number of contacts."""
        return len(self._arcs.tail) // (1 if self.directed else 2)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        """The contacts in order of time, as rows that the constructor takes."""
        width = 4 if self.has_travel_times else 3
        return (self._hop(arc)[:width] for arc in self._contact_arcs())

    def __contains__(self, vertex: object) -> bool:
        return self._labels.find(vertex) is not None

    def __repr__(self) -> str:
        direction = "directed" if self.directed else "undirected"
        return (
            f"<TemporalGraph: {len(self._labels):,} vertices, {len(self):,} {direction} contacts>"
        )
