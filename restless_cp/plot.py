"""Pictures. Each function draws on a matplotlib axis, or on a new one, and returns it."""

from restless_cp.pictures.path import plot_path
from restless_cp.pictures.reach import plot_reach, plot_reach_by_delta

__all__ = ["plot_path", "plot_reach", "plot_reach_by_delta"]
