"""The plot of one path."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from restless_cp.display import counted
from restless_cp.errors import InputError, import_extra
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.network import Hop, Network
from restless_cp.pictures.axes import NEARBY, PATH, WAIT, WALK, TimeAxis, label_text, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS, _MOST_OTHERS, _MOST_NEARBY = 45, 6, 4000


def _nearby(
    network: Network, path: Sequence[Hop], stops: list[int]
) -> tuple[list[int], list[tuple[int, int, int]]]:
    """The vertices that meet the path's most at about its time, and the contacts among all.

    Each contact is an arc with the first and the last tick that are shown of it.
    """
    arcs = network.arcs
    first, last = (int(network.position(time)) for time in (path[0].depart, path[-1].arrive))
    margin = max((last - first) // 6, 1)
    low, high = max(first - margin, 0), min(last + margin, network.last_tick)
    if network.until is None:
        ends, close = arcs.arrive, (arcs.depart >= low) & (arcs.arrive <= high)
    else:
        ends, close = network.until, (network.until >= low) & (arcs.depart <= high)
    close &= (arcs.tail < arcs.head) | network.directed
    tail, head = arcs.tail[close], arcs.head[close]
    meetings = np.bincount(
        np.r_[head[np.isin(tail, stops)], tail[np.isin(head, stops)]], minlength=len(network.labels)
    )
    meetings[stops] = 0
    others = [int(v) for v in np.argsort(-meetings, kind="stable")[:_MOST_OTHERS] if meetings[v]]
    shown = np.flatnonzero(close)[np.isin(tail, stops + others) & np.isin(head, stops + others)]
    return others, [
        (arc, max(arcs.depart.item(arc), low), min(ends.item(arc), high))
        for arc in shown[:: len(shown) // _MOST_NEARBY + 1].tolist()
    ]


def _dots(ax: "Axes", segments: list[list[tuple[float, int]]], **style: Any) -> None:
    x, y = np.reshape(segments, (-1, 2)).T
    ax.scatter(x, y, **style)


def plot_path(graph: TemporalGraph, path: Any, ax: "Axes | None" = None) -> "Axes":
    """A path, or a result's, by time and vertex, with its waits and the nearby contacts.

    >>> import restless_cp as rc
    >>> graph = rc.TemporalGraph([("s", "a", 1), ("a", "z", 2)])
    >>> plot_path(graph, rc.find_path(graph, "s", "z", 1)).get_title("left")
    's to z in 2 hops'
    """
    network, path = network_of(graph), getattr(path, "path", path)
    if not path:
        raise InputError("there is no path to plot")
    path = [Hop(hop[0], hop[1], hop[2], hop[-1]) for hop in path]
    stops = [
        network.labels.number(label) for label in (path[0].source, *(hop.target for hop in path))
    ]
    others, contacts = _nearby(network, path, stops)
    row = {vertex: index for index, vertex in enumerate(stops + others)}
    ax = prepared(ax, min(2 + 0.3 * len(row), 12))
    x, lines = (
        TimeAxis(ax, path[0].depart),
        import_extra("matplotlib.collections", "plot").LineCollection,
    )

    def segment(hop: Hop) -> list[tuple[float, int]]:
        ends = ((hop.depart, hop.source), (hop.arrive, hop.target))
        return [(x(time), row[network.labels.number(label)]) for time, label in ends]

    hops, time = [segment(hop) for hop in path], network.clock.time
    faint = [
        segment(Hop(*network.hop(arc)[:2], time(first), time(last)))
        for arc, first, last in contacts
    ]
    if network.until is not None:  # A band between the two rows, for as long as it lasts.
        bands = [[(a, u), (b, u), (b, v), (a, v)] for (a, u), (b, v) in faint]
        polygons = import_extra("matplotlib.collections", "plot").PolyCollection
        ax.add_collection(polygons(bands, facecolors=NEARBY, alpha=0.12, linewidths=0, zorder=0))
        faint = [side for band in bands for side in (band[:2], band[2:])]
    ax.add_collection(lines(faint, colors=NEARBY, linewidths=0.8, label="other contacts", zorder=1))
    _dots(ax, faint, s=9, color=NEARBY, zorder=1)
    waits = [[before[1], after[0]] for before, after in pairwise(hops)]
    ax.add_collection(lines(waits, colors=WAIT, linewidths=5, label="wait", zorder=2))
    ax.add_collection(lines(hops, colors=PATH, linewidths=2.2, label="hop", zorder=3))
    _dots(ax, hops, s=24, color=PATH, zorder=4)
    labelled = list(row.items())[:: len(row) // _MOST_LABELS + 1]
    ax.set_yticks(
        [index for _, index in labelled], [label_text(graph.vertices[v]) for v, _ in labelled]
    )
    for (_, index), label in zip(labelled, ax.get_yticklabels(), strict=True):
        label.set_color("black" if index < len(stops) else WALK)
    ax.set_ylim(len(row) - 0.5, -0.5)
    ax.grid(axis="y", color="#f0f0f0")
    ax.set_axisbelow(True)
    ends = f"{label_text(path[0].source)} to {label_text(path[-1].target)}"
    ax.set_title(f"{ends} in {counted(len(path), 'hop')}", loc="left")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
