"""What the plots share: colours, labels and the axis of time."""

from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from restless_cp.errors import import_extra, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PATH, WAIT, WALK, NEARBY = "#0b5394", "#e69f00", "#9a9a9a", "#c9c9c9"
BESIDE: dict[str, Any] = {"frameon": False, "loc": "upper left", "bbox_to_anchor": (1, 1)}
"""For a legend that covers nothing."""


def label_text(value: object) -> str:
    """A short label in which a dollar sign does not start a formula."""
    text = printable(value)
    return (text if len(text) <= 32 else text[:29] + "...").replace("$", r"\$")


def prepared(ax: "Axes | None", height: float = 4.5) -> "Axes":
    if ax is None:
        ax = import_extra("matplotlib.pyplot", "plot").subplots(
            figsize=(9, height), layout="constrained"
        )[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


class TimeAxis:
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
