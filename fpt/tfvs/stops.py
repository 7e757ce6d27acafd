"""The `tfvs` engine: the paper's Algorithm 2, in 6^x x! time for a timed feedback set of size x.

A path is cut at its stops, the vertices that it enters or leaves through an appearance of the
set. One time is fixed at each stop, so the segments between stops are independent but for
having to be disjoint, and their inner vertices are paths in a forest.
"""

from collections.abc import Collection

import numpy as np

from fpt.core.instance import Instance
from fpt.core.jit import raise_if_stopped
from fpt.core.timetable import trace
from fpt.core.types import Array, TooLarge
from fpt.core.walks import prune
from fpt.feedback.problems import appearances
from fpt.feedback.timed import small_feedback_set
from fpt.tfvs.chordal import Piece, disjoint_choice
from fpt.tfvs.segments import Segments, Side

MAX_SET = 12
MAX_VERTICES = 50_000
"""Segments are bit sets over the vertices, so their memory grows with the square of this."""


def _with_segment(
    families: list[list[Piece]], chosen: list[Piece], stop_bit: int, segments: Segments
) -> list[Piece] | None:
    """Disjoint pieces for all the families, within the hop limit. The old choice is tried first."""
    used, hops = sum(piece.vertices for piece in chosen), sum(piece.weight for piece in chosen)
    fitting = (
        p
        for p in families[-1]
        if not p.vertices & used and hops + p.weight <= segments.instance.max_hops
    )
    if not used & stop_bit and (piece := next(fitting, None)):
        return [*chosen, piece]
    best = disjoint_choice(families, segments.subtree_end, segments.stop)
    return (
        best if best and sum(piece.weight for piece in best) <= segments.instance.max_hops else None
    )


def _extend(
    segments: Segments,
    side: Side,
    order: list[tuple[Side, Side]],
    families: list[list[Piece]],
    chosen: list[Piece],
    stops: int,
) -> list[int] | None:
    """Grow the partition and its order by one stop, as long as the segments so far fit together."""
    raise_if_stopped(segments.stop)
    options = segments.leaving(side)
    for entry in sorted(options, key=lambda entry: entry.time is not None):
        bit = 1 << segments.number[entry.vertex]
        if stops & bit:
            continue
        narrowed = [
            [p for p in family if not p.vertices & (stops | bit)]
            for family in [*families, options[entry]]
        ]
        if not all(narrowed) or not (pieces := _with_segment(narrowed, chosen, bit, segments)):
            continue
        longer = [*order, (side, entry)]
        if entry.time is None:
            return [
                vertex
                for (start, end), piece in zip(longer, pieces, strict=True)
                for vertex in [*segments.inner_vertices(start, end, piece), end.vertex]
            ]
        for onward in segments.exits(entry):
            if found := _extend(segments, onward, longer, narrowed, pieces, stops | bit):
                return found
    return None


def find_path(
    instance: Instance, stop: Array, feedback_set: Collection[tuple[int, int]] | None = None
) -> list[int] | None:
    """The arcs of a restless path, or None.

    `feedback_set` is any timed feedback vertex set, as (vertex, time) pairs. Without it, one is
    found for the arcs that pruning leaves.

    >>> from fpt.core.instance import make_instance
    >>> tail, head, time = np.array([[0, 1], [1, 2], [3, 4]])
    >>> line = make_instance(tail, head, time, time, max_wait=np.ones(3), source=0, target=2)
    >>> find_path(line, np.zeros(1, np.uint8), feedback_set=[(1, 3)])
    [0, 1]
    """
    core = prune(instance, stop)
    pruned = core.instance
    if not pruned.arc_count:
        return None
    if pruned.vertex_count > MAX_VERTICES:
        raise TooLarge(f"{pruned.vertex_count:,} vertices remain; the limit is {MAX_VERTICES:,}")
    if feedback_set is None:
        problem, time = appearances(pruned.tail, pruned.head, pruned.depart, pruned.arrive)
        found = small_feedback_set(problem, MAX_SET, stop)
        members = [(int(problem.owner[index]), int(time[index])) for index in found]
    else:
        number = dict(
            zip(
                np.r_[instance.tail[core.origin], instance.head[core.origin]].tolist(),
                np.r_[pruned.tail, pruned.head].tolist(),
                strict=True,
            )
        )
        members = [
            (number[vertex], int(moment)) for vertex, moment in feedback_set if vertex in number
        ]
    segments = Segments(pruned, members, stop)
    source = pruned.source
    route = _extend(segments, Side(source, None, False), [], [], [], 1 << segments.number[source])
    return (
        None if route is None else core.original(trace(segments.table, np.array([source, *route])))
    )
