"""What `reach` and `reach_many` give back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from restless_cp import display
from restless_cp.errors import quoted
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.network import Hop
from restless_cp.page.paths import CHAIN_COLUMNS, WALKS, chain_cells, trust_remarks
from restless_cp.page.shown import Shown
from restless_cp.page.story import Chain, Line, Sheet, Story, kept_keywords
from restless_cp.reachability.explorer import Findings
from restless_cp.reachability.witnesses import Witnesses

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("source", "delta", "vertex", "status", "hops", "depart", "arrive", "optimal", "route")
SIZE_COLUMNS = ("source", "delta", "reached", "walk_only", "undecided")
_MOST_HOPS = 200_000  # In the table of a page.
_NOBODY = frozenset[Any]()


class _Reached(Mapping[Any, tuple[Hop, ...]]):
    """From each reached vertex to its checked path, which is built when it is asked for."""

    def __init__(self, graph: TemporalGraph, witnesses: Witnesses, backward: bool) -> None:
        self._graph, self._witnesses, self._step = graph, witnesses, -1 if backward else 1

    def __getitem__(self, label: object) -> tuple[Hop, ...]:
        vertex = network_of(self._graph).labels.find(label)
        found = self._witnesses
        if vertex is None or not (nodes := found.nodes_to(vertex)[:: self._step]):
            raise KeyError(label)
        return found.path(network_of(self._graph), nodes)

    def __iter__(self) -> Iterator[Any]:
        return map(network_of(self._graph).labels.name, self._witnesses.vertices.tolist())

    def __len__(self) -> int:
        return len(self._witnesses.vertices)

    def __repr__(self) -> str:
        return f"<paths for {display.listed(map(quoted, self), 10) or 'nobody'}>"


def frame_of(rows: Iterable[tuple[Any, ...]], names: Sequence[str] = COLUMNS) -> "pd.DataFrame":
    import pandas as pd

    def series(cells: Sequence[Any]) -> Any:
        # Nullable types, so that the rows with no path do not turn 64-bit stamps into floats.
        known = [cell for cell in cells if cell is not None]
        fits = all(type(cell) is int and abs(cell) < 2**63 for cell in known)
        kind = "Int64" if fits else "boolean" if all(type(cell) is bool for cell in known) else None
        is_large = kind is None and any(type(cell) is int for cell in known)
        return pd.Series(list(cells), dtype=object if is_large else kind)

    columns = list(zip(*rows, strict=True)) or [() for _ in names]
    return pd.DataFrame(dict(zip(names, map(series, columns), strict=True)))


class Reach(Shown):
    """Whom one source reaches; with `backward`, who reaches it.

    `reached` maps each vertex to its path, which always runs forwards in time. `walk_only` holds
    the vertices that restless walks reach and paths do not. At the time limit, `undecided` holds
    those left open, and `unproven` those whose path may not be the best; `reason` says why.
    `certified` says that a checker has confirmed that no other vertex, and no better path, exists.
    """

    certified, engine = False, "auto"  # For those that the first release pickled.
    _stated: Mapping[str, Any] = MappingProxyType({})

    def __init__(
        self,
        graph: TemporalGraph,
        findings: Findings,
        delta: Any,
        backward: bool,
        given: Mapping[str, Any],
    ) -> None:
        objective, engine, self._stated = given["objective"], given["engine"], kept_keywords(given)
        self._graph, self._findings = graph, findings
        self.source = network_of(graph).labels.name(findings.source)
        self.delta, self.backward, self.objective = delta, backward, objective
        self.reached: Mapping[Any, tuple[Hop, ...]] = _Reached(graph, findings.witnesses, backward)
        self.undecided = self._names(findings.undecided)
        self.unproven = self._names(findings.unproven)
        self.reason, self.error_bound = findings.reason, findings.error_bound
        self.seconds, self.certified, self.engine = findings.seconds, findings.certified, engine

    def _names(self, vertices: list[int]) -> frozenset[Any]:
        if not vertices:
            return _NOBODY
        return frozenset(map(network_of(self._graph).labels.name, vertices))

    @cached_property
    def walk_only(self) -> frozenset[Any]:
        unreached = np.setdiff1d(self._findings.by_walks, self._findings.witnesses.vertices)
        return self._names(unreached.tolist()) - self.undecided

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas frame with a row for each vertex that is reached, walk-only or undecided.

        >>> from restless_cp import reach
        >>> reach(TemporalGraph([("s", "a", 1), ("a", "z", 2)]), "s", 1).to_dataframe().route[1]
        's > a > z'
        """
        return frame_of(reach_rows(self))

    def __repr__(self) -> str:
        return "\n".join(reach_lines(self, display.SHOWN_IN_REPL))

    def _story(self, most: int) -> Story:
        count, source = display.counted(len(self.reached), "other"), self.source
        title = (
            f"Who could have reached {source}"
            if self.backward
            else f"Whom {source} could have reached"
        )
        finding = (
            f"{count} could have reached {source}."
            if self.backward
            else f"{source} could have reached {count}."
        )
        story = Story(
            title, finding, network_of(self._graph), {**self._stated, "delta": self.delta}
        )
        story.tags, found = (
            {source: "target" if self.backward else "source"},
            self._findings.witnesses,
        )
        order = np.argsort(hops := found.spans()[0], kind="stable")[:most]
        nearest = found.vertices[order[hops[order].cumsum() - hops[order] < _MOST_HOPS]].tolist()
        paths = {
            name: self.reached[name] for name in map(network_of(self._graph).labels.name, nearest)
        }
        story.chains = [Chain(f"From {p[0].source} to {p[-1].target}", p) for p in paths.values()]
        lines = [
            Line((name, *chain_cells(path)), index)
            for index, (name, path) in enumerate(paths.items())
        ]
        story.sheets = [
            Sheet(
                "Possible sources" if self.backward else "Reached",
                ("Who", *CHAIN_COLUMNS),
                lines,
                len(self.reached),
            )
        ]
        for heading, group, about in (
            ("Blamed only by walks", self.walk_only, WALKS),
            ("Undecided", self.undecided, ""),
        ):
            lines = [Line((name,)) for name in display.in_order(group)[:most]]
            story.sheets.append(Sheet(heading, ("Who",), lines, len(group), about))
        if self.walk_only:
            story.finding += (
                f" A tool that follows walks would name {len(self.walk_only):,} more, wrongly."
            )
        if self.undecided:
            story.finding += f" For {len(self.undecided):,} it is not known."
        if self.reason:
            story.undecided = f"{len(self.undecided):,} undecided, and {len(self.unproven):,} "
            story.undecided += f"whose chain may not be the best: {self.reason}."
        story.remarks = trust_remarks(self.certified, "that there is nobody else")
        return story


class ReachTable(Sequence[Reach], Shown):
    """A `Reach` for each source and, within a source, for each delta in ascending order."""

    def __init__(self, items: Sequence[Reach]) -> None:
        self._items = items

    @overload
    def __getitem__(self, index: int) -> Reach: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Reach]: ...
    def __getitem__(self, index: int | slice) -> Reach | Sequence[Reach]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def to_dataframe(self) -> "pd.DataFrame":
        """The rows of every `Reach`, in one pandas frame.

        >>> from restless_cp import reach_many
        >>> len(reach_many(TemporalGraph([("s", "a", 1), ("a", "z", 2)]), delta=1).to_dataframe())
        5
        """
        return frame_of(table_rows(self))

    def sizes(self) -> "pd.DataFrame":
        """A row for each source and delta: how many are reached, walk-only and undecided.

        >>> from restless_cp import reach_many
        >>> reach_many(TemporalGraph([("s", "a", 1), ("a", "z", 2)]), ["s"], delta=[0, 1]).sizes()
          source  delta  reached  walk_only  undecided
        0      s      0        1          0          0
        1      s      1        2          0          0
        """
        return frame_of(map(size_row, self), SIZE_COLUMNS)

    def __repr__(self) -> str:
        return table_text(self, display.SHOWN_IN_REPL)

    def _story(self, most: int) -> Story:
        if len(self) == 1:
            return self[0]._story(most)  # noqa: SLF001
        header = "Source", "Longest wait", "Reached", "Only by walks", "Undecided"
        sheet = Sheet("Reach", header, [Line(size_row(found)) for found in self[:most]], len(self))
        story = Story("Reach", "There is nothing to count.", sheets=[sheet])
        if top := max(self, key=lambda found: len(found.reached), default=None):
            story.stated = {key: value for key, value in top._stated.items() if key != "delta"}  # noqa: SLF001
            story.finding = f"Of {len(self):,} reach sets, the largest is that of {top.source}, "
            story.finding += f"with {len(top.reached):,}."
        if left := sum(bool(found.undecided) for found in self):
            story.undecided = f"{display.counted(left, 'reach set')} with someone undecided."
        return story


def findings_in(found: Reach) -> Findings:
    return found._findings  # noqa: SLF001  The library's one way to the inside of a result.


def hop_tree(found: Reach) -> tuple[Witnesses, tuple[Hop, ...]]:
    """The paths with each of their hops once, since building them one by one is quadratic."""
    tree = findings_in(found).witnesses.trimmed()
    return tree, tree.path(network_of(found._graph), list(range(len(tree.arc))))  # noqa: SLF001


def size_row(found: Reach) -> tuple[Any, ...]:
    findings, reached = findings_in(found), len(found.reached)
    walk_only = len(found.walk_only) if found.undecided else len(findings.by_walks) - reached
    delta = "per vertex" if hasattr(found.delta, "items") else found.delta
    return found.source, delta, reached, walk_only, len(found.undecided)


def reach_rows(found: Reach) -> Iterator[tuple[Any, ...]]:
    start, (tree, hops) = size_row(found)[:2], hop_tree(found)
    routes = tree.along([str(hop.target) for hop in hops], found.backward)
    ends = zip(tree.ends.tolist(), tree.spans()[1].tolist(), strict=True)
    for vertex, stops, (far, near) in zip(found.reached, routes, ends, strict=True):
        first, last = (hops[far], hops[near]) if found.backward else (hops[near], hops[far])
        route = " > ".join([str(first.source), *stops])
        is_best = vertex not in found.unproven
        yield *start, vertex, "reached", len(stops), first.depart, last.arrive, is_best, route
    for status in ("walk_only", "undecided"):
        for vertex in display.in_order(getattr(found, status)):
            yield *start, vertex, status, None, None, None, None, None


def table_rows(table: ReachTable) -> Iterator[tuple[Any, ...]]:
    return (row for found in table for row in reach_rows(found))


def reach_lines(found: Reach, most: int | None) -> Iterator[str]:
    count, source = display.counted(len(found.reached), "vertex", "vertices"), quoted(found.source)
    claim = f"{count} can reach {source}" if found.backward else f"{source} reaches {count}"
    yield claim + ", certified" * found.certified
    shown = min(len(found.reached), most or len(found.reached))

    def rows() -> Iterator[tuple[Any, ...]]:
        return ((row[2], *row[4:7], row[8]) for row in islice(reach_rows(found), shown))

    if shown:
        yield from display.table_lines(["vertex", "hops", "depart", "arrive", "route"], rows)
    if shown < len(found.reached):
        yield f"... {len(found.reached) - shown:,} more"
    groups = {
        "only by walks": found.walk_only,
        "undecided": found.undecided,
        "not proven best": found.unproven,
    }
    for title, group in groups.items():
        if group:
            yield f"{title} ({len(group):,}): {display.listed(display.in_order(group), most)}"
    if found.reason:
        yield display.printable(found.reason)


def table_text(table: ReachTable, most: int | None) -> str:
    rows = [size_row(found) for found in table[:most]]
    text = display.table(SIZE_COLUMNS, rows)
    if certified := sum(found.certified for found in table):
        text += f"\n{certified:,} of {len(table):,} certified"
    return text + (f"\n... {len(table) - len(rows):,} more" if len(rows) < len(table) else "")
