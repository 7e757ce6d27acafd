"""The plots of reach."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from restless_cp.errors import InputError
from restless_cp.pictures.axes import BESIDE, PATH, WAIT, WALK, TimeAxis, label_text, prepared
from restless_cp.reachability.results import Reach, ReachTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 10


def _count_axis(ax: Any, label: str) -> None:
    ax.set_ylabel(label)
    ax.set_ylim(bottom=0)
    ax.yaxis.get_major_locator().set_params(integer=True)


def plot_reach(found: Reach | ReachTable, ax: "Axes | None" = None) -> "Axes":
    """How many vertices the paths have reached by each time; backward, have been left by then.

    For the true curve, find the reach with the objective `foremost`, or backward with `latest`.

    >>> import restless_cp as rc
    >>> graph = rc.TemporalGraph([("s", "a", 1), ("a", "z", 2)])
    >>> plot_reach(rc.reach(graph, "s", 1, objective="foremost")).figure.savefig("reach.png")
    """
    ax, x = prepared(ax), None
    several = [found] if isinstance(found, Reach) else list(found)
    curves, labels = [], []
    for each in several:
        times = sorted(
            p[0].depart if each.backward else p[-1].arrive for p in each.reached.values()
        )
        if times:
            x = x or TimeAxis(ax, times[0])
            style: dict[str, Any] = (
                {}
                if len(several) <= _MOST_CURVES
                else {"color": PATH, "alpha": 0.25, "linewidth": 1}
            )
            curves += ax.step(
                [x(t) for t in times[:1] + times], range(len(times) + 1), where="post", **style
            )
            labels.append(
                label_text(each.source)
                + ("" if hasattr(each.delta, "items") else f", delta {label_text(each.delta)}")
            )
    if 0 < len(curves) <= _MOST_CURVES:
        # A legend hides a label that starts with an underscore.
        ax.legend(curves, [f" {label}" for label in labels], **BESIDE)
    backward = any(each.backward for each in several)
    _count_axis(ax, "possible sources, by departure" if backward else "vertices reached")
    ax.set_title("Reach over time" if curves else "Nobody is reached", loc="left")
    return ax


def plot_reach_by_delta(table: ReachTable, ax: "Axes | None" = None) -> "Axes":
    """For each delta, how many vertices paths reach and how many walks do; a mean over sources.

    >>> import restless_cp as rc
    >>> graph = rc.TemporalGraph([("s", "a", 1), ("a", "z", 2)])
    >>> plot_reach_by_delta(rc.reach_many(graph, delta=[0, 1])).figure.savefig("deltas.png")
    """
    groups = defaultdict(list)
    for each in table:
        groups["per vertex" if hasattr(each.delta, "items") else each.delta].append(each)
    sizes = [
        [(len(f.reached), len(f.undecided), len(f.walk_only)) for f in g] for g in groups.values()
    ]
    if not sizes:
        raise InputError("there is no reach to plot")
    paths, undecided, walk_only = np.mean(sizes, axis=1).T
    ax, places = prepared(ax), np.arange(len(groups))
    ax.bar_label(ax.bar(places - 0.2, paths, 0.4, color=PATH, label="paths"), fmt="%.4g")
    if undecided.any():
        ax.bar(places - 0.2, undecided, 0.4, paths, color=WAIT, label="undecided")
    ax.bar_label(
        ax.bar(places + 0.2, paths + undecided + walk_only, 0.4, color=WALK, label="walks"),
        fmt="%.4g",
    )
    ax.set_xticks(places, [label_text(delta) for delta in groups])
    ax.set_xlabel("delta")
    noun = "possible sources" if table[0].backward else "vertices reached"
    _count_axis(ax, noun if len(sizes[0]) == 1 else f"{noun}, mean of {len(sizes[0]):,}")
    ax.set_title("Reach against delta", loc="left")
    ax.legend(**BESIDE)
    return ax
