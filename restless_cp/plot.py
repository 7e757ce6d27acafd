"""Pictures. Each function draws on a matplotlib axis, or on a new one, and returns it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from restless_cp.display import counted
from restless_cp.errors import InputError, import_extra, printable
from restless_cp.graph import Hop, TemporalGraph
from restless_cp.reachability.results import Reach, ReachTable

__all__ = ["plot_path", "plot_reach", "plot_reach_by_delta"]

_PATH, _WAIT, _WALK, _NEARBY = "#0b5394", "#e69f00", "#9a9a9a", "#c9c9c9"
_MOST_LABELS, _MOST_OTHERS, _MOST_NEARBY, _MOST_CURVES = 45, 6, 4000, 10


def _text(value: Any) -> str:
    """A short label in which a dollar sign does not start a formula."""
    text = printable(value)
    return (text if len(text) <= 32 else text[:29] + "...").replace("$", r"\$")


def _axis(ax: Any, height: float = 4.5) -> Any:
    if ax is None:
        ax = import_extra("matplotlib.pyplot", "plot").subplots(
            figsize=(9, height), layout="constrained"
        )[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


class _TimeAxis:
    """Times as positions. Very large numbers count from an origin, as floats would blur them."""

    def __init__(self, ax: Any, origin: Any) -> None:
        self._origin = 0 if isinstance(origin, date | timedelta) or abs(origin) < 10**9 else origin
        self._dates = import_extra("matplotlib.dates", "plot")
        label = "hours" if isinstance(origin, timedelta) else "time"
        ax.set_xlabel(f"time since {origin}" if self._origin else label)
        if isinstance(origin, date):
            zone = getattr(origin, "tzinfo", None)
            ax.xaxis.set_major_locator(locator := self._dates.AutoDateLocator(tz=zone))
            ax.xaxis.set_major_formatter(self._dates.ConciseDateFormatter(locator, tz=zone))
        else:
            ax.ticklabel_format(axis="x", useOffset=False)

    def __call__(self, time: Any) -> float:
        if isinstance(time, date):
            return float(self._dates.date2num(time))
        return (
            time.total_seconds() / 3600
            if isinstance(time, timedelta)
            else float(time - self._origin)
        )


def _nearby(
    graph: TemporalGraph, path: Sequence[Hop], stops: list[int]
) -> tuple[list[int], list[Hop]]:
    """The vertices that meet the path's most at about its time, and the contacts among all."""
    arcs, clock = graph._arcs, graph._clock
    first, last = (
        int(clock.position(time, "a time")) for time in (path[0].depart, path[-1].arrive)
    )
    margin = max((last - first) // 6, 1)
    close = (arcs.depart >= first - margin) & (arcs.arrive <= min(last + margin, graph._last_tick))
    close &= (arcs.tail < arcs.head) | graph.directed
    tail, head = arcs.tail[close], arcs.head[close]
    meetings = np.bincount(
        np.r_[head[np.isin(tail, stops)], tail[np.isin(head, stops)]], minlength=len(graph._labels)
    )
    meetings[stops] = 0
    others = [int(v) for v in np.argsort(-meetings, kind="stable")[:_MOST_OTHERS] if meetings[v]]
    shown = np.flatnonzero(close)[np.isin(tail, stops + others) & np.isin(head, stops + others)]
    return others, [graph._hop(arc) for arc in shown[:: len(shown) // _MOST_NEARBY + 1]]


def plot_path(graph: TemporalGraph, path: Any, ax: Any = None) -> Any:
    """A path, or a result's, by time and vertex, with its waits and the nearby contacts."""
    path = getattr(path, "path", path)
    if not path:
        raise InputError("there is no path to plot")
    path = [Hop(hop[0], hop[1], hop[2], hop[-1]) for hop in path]
    stops = [
        graph._labels.number(label) for label in (path[0].source, *(hop.target for hop in path))
    ]
    others, contacts = _nearby(graph, path, stops)
    row = {vertex: index for index, vertex in enumerate(stops + others)}
    ax = _axis(ax, min(2 + 0.3 * len(row), 12))
    x, lines = (
        _TimeAxis(ax, path[0].depart),
        import_extra("matplotlib.collections", "plot").LineCollection,
    )

    def segment(hop: Hop) -> list[tuple[float, int]]:
        ends = ((hop.depart, hop.source), (hop.arrive, hop.target))
        return [(x(time), row[graph._labels.number(label)]) for time, label in ends]

    faint, hops = [segment(hop) for hop in contacts], [segment(hop) for hop in path]
    ax.add_collection(
        lines(faint, colors=_NEARBY, linewidths=0.8, label="other contacts", zorder=1)
    )
    ax.scatter(*np.reshape(faint, (-1, 2)).T, s=9, color=_NEARBY, zorder=1)
    waits = [[before[1], after[0]] for before, after in pairwise(hops)]
    ax.add_collection(lines(waits, colors=_WAIT, linewidths=5, label="wait", zorder=2))
    ax.add_collection(lines(hops, colors=_PATH, linewidths=2.2, label="hop", zorder=3))
    ax.scatter(*np.reshape(hops, (-1, 2)).T, s=24, color=_PATH, zorder=4)
    labelled = list(row.items())[:: len(row) // _MOST_LABELS + 1]
    ax.set_yticks([index for _, index in labelled], [_text(graph.vertices[v]) for v, _ in labelled])
    for (_, index), label in zip(labelled, ax.get_yticklabels(), strict=True):
        label.set_color("black" if index < len(stops) else _WALK)
    ax.set_ylim(len(row) - 0.5, -0.5)
    ax.grid(axis="y", color="#f0f0f0")
    ax.set_axisbelow(True)
    ends = f"{_text(path[0].source)} to {_text(path[-1].target)}"
    ax.set_title(f"{ends} in {counted(len(path), 'hop')}", loc="left")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _count_axis(ax: Any, label: str) -> None:
    ax.set_ylabel(label)
    ax.set_ylim(bottom=0)
    ax.yaxis.get_major_locator().set_params(integer=True)


def plot_reach(found: Reach | ReachTable, ax: Any = None) -> Any:
    """How many vertices the paths have reached by each time; backward, have been left by then.

    For the true curve, find the reach with the objective `foremost`, or backward with `latest`.
    """
    ax, x = _axis(ax), None
    several = [found] if isinstance(found, Reach) else list(found)
    curves, labels = [], []
    for each in several:
        times = sorted(
            p[0].depart if each.backward else p[-1].arrive for p in each.reached.values()
        )
        if times:
            x = x or _TimeAxis(ax, times[0])
            style = (
                {}
                if len(several) <= _MOST_CURVES
                else {"color": _PATH, "alpha": 0.25, "linewidth": 1}
            )
            curves += ax.step(
                [x(t) for t in times[:1] + times], range(len(times) + 1), where="post", **style
            )
            labels.append(
                _text(each.source)
                + ("" if hasattr(each.delta, "items") else f", delta {_text(each.delta)}")
            )
    if 0 < len(curves) <= _MOST_CURVES:
        # A legend hides a label that starts with an underscore.
        ax.legend(curves, [f" {label}" for label in labels], frameon=False)
    backward = any(each.backward for each in several)
    _count_axis(ax, "possible sources, by departure" if backward else "vertices reached")
    ax.set_title("Reach over time" if curves else "Nobody is reached", loc="left")
    return ax


def plot_reach_by_delta(table: ReachTable, ax: Any = None) -> Any:
    """For each delta, how many vertices paths reach and how many walks do; a mean over sources."""
    groups = defaultdict(list)
    for each in table:
        groups["per vertex" if hasattr(each.delta, "items") else each.delta].append(each)
    sizes = [
        [(len(f.reached), len(f.undecided), len(f.walk_only)) for f in g] for g in groups.values()
    ]
    if not sizes:
        raise InputError("there is no reach to plot")
    paths, undecided, walk_only = np.mean(sizes, axis=1).T
    ax, places = _axis(ax), np.arange(len(groups))
    ax.bar_label(ax.bar(places - 0.2, paths, 0.4, color=_PATH, label="paths"), fmt="%.4g")
    if undecided.any():
        ax.bar(places - 0.2, undecided, 0.4, paths, color=_WAIT, label="undecided")
    ax.bar_label(
        ax.bar(places + 0.2, paths + undecided + walk_only, 0.4, color=_WALK, label="walks"),
        fmt="%.4g",
    )
    ax.set_xticks(places, [_text(delta) for delta in groups])
    ax.set_xlabel("delta")
    noun = "possible sources" if table[0].backward else "vertices reached"
    _count_axis(ax, noun if len(sizes[0]) == 1 else f"{noun}, mean of {len(sizes[0]):,}")
    ax.set_title("Reach against delta", loc="left")
    ax.legend(frameon=False)
    return ax
