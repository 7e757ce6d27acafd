"""What one sweep of walks settles about every target at once."""

from typing import NamedTuple

import numpy as np

from fpt.core.instance import Instance
from fpt.core.types import Array
from fpt.core.walks import Sweep, simple_nodes, sweep


class Walks(NamedTuple):
    """A sweep, and for each of its walks the first departure and whether it is a path."""

    tree: Sweep
    departure: Array
    is_path: Array


def walks_from_source(instance: Instance, stop: Array, latest_first: bool = False) -> Walks:
    tree = sweep(instance, stop, latest_first=latest_first)
    root = np.where(tree.parent < 0, np.arange(len(tree.arc)), tree.parent)
    for _ in range(int(tree.hops.max(initial=0)).bit_length()):
        root = root[root]
    return Walks(tree, instance.depart[tree.arc[root]], simple_nodes(instance, tree))


def reached_by_any_walk(instance: Instance, stop: Array) -> Array:
    """Which vertices a restless walk reaches, stepping back and forth as it likes."""
    reached = np.zeros(instance.vertex_count, np.bool_)
    reached[instance.head[sweep(instance, stop, step_back=True).arc]] = True
    reached[instance.source] = False
    return reached
