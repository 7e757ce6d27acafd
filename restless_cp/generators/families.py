"""Families with no path, each of which has one small parameter and is hard for `search`.

The obstacle is never the number of vertices alone, which `search` would count at once.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise, permutations, product

from restless_cp.errors import whole_number
from restless_cp.generators.generated import Generated, require_size
from restless_cp.graph import TemporalGraph
from restless_cp.results import Status


def _refuted(contacts: Sequence[tuple[object, ...]], directed: bool, delta: int) -> Generated:
    query = {"source": "s", "target": "z", "delta": delta}
    return Generated(TemporalGraph(contacts, directed, vertices=["s", "z"]), query, Status.NO)


def pigeonholes(pairs: int = 8) -> Generated:
    """Pairs of pigeons must fill two lofts, each with an odd number of holes, and no pair may part.

    The path takes one hole at each step. It has 2 * pairs + 1 hops, which suits `sieve`.

    >>> len(pigeonholes(pairs=3).graph.vertices)
    8
    """
    holes = 2 * whole_number(pairs, "pairs", 2)
    require_size(holes**3)
    loft = [hole < pairs | 1 for hole in range(holes)]
    contacts: list[tuple[object, ...]] = [
        (f"h{a}", f"h{b}", step, step + 1)
        for step in range(1, holes)
        for a, b in permutations(range(holes), 2)
        if loft[a] == loft[b] or step % 2 == 0
    ]
    for hole in range(holes):
        contacts += [("s", f"h{hole}", 0, 1), (f"h{hole}", "z", holes, holes + 1)]
    return _refuted(contacts, directed=True, delta=0)


def long_crossing(rings: int = 2, starts: int = 100) -> Generated:
    """A cubic graph that must be crossed in one hop more than its longest route has.

    It is the generalised Petersen graph on 12 * rings + 10 vertices, which has no Hamiltonian
    cycle. The crossing may begin at any of `starts` times, and `fes` carries them all at once.

    >>> len(long_crossing(rings=0, starts=1).graph.vertices)
    12
    """
    size, starts = 6 * whole_number(rings, "rings") + 5, whole_number(starts, "starts", 1)
    require_size(6 * size * size * starts)
    edges = [
        edge
        for i in range(size)
        for edge in (
            (f"u{i}", f"u{(i + 1) % size}"),
            (f"u{i}", f"v{i}"),
            (f"v{i}", f"v{(i + 2) % size}"),
        )
    ]
    contacts: list[tuple[object, ...]] = []
    for start in range(starts):
        ticks = range(start, start + (2 * size + 2) * starts, starts)  # Each start has its own.
        first, *steps, last = pairwise(ticks)
        contacts += [("s", "u0", *first), ("u1", "z", *last)]
        contacts += [(*edge, *step) for step in steps for edge in edges]
    return _refuted(contacts, directed=False, delta=0)


def crowded_line(stretches: int = 7, length: int = 10) -> Generated:
    """Stretches of even lengths must exactly fill a line, which is broken into two odd halves.

    The path rides each stretch wherever it likes, and jumps to the next through a hub. The hubs
    are a timed feedback set, which suits `tfvs`. The shortest stretch has about `length` vertices.

    >>> print(crowded_line(stretches=3, length=4).answer)
    no
    """
    least = 2 * (whole_number(length, "length", 2) // 2)
    require_size(4 * whole_number(stretches, "stretches", 3) ** 2 * (least + 2 * stretches) ** 2)
    sizes = [least + 2 * index for index in range(stretches)]
    sizes[-1] += 2 * (sum(sizes) % 4 == 0)
    hubs, contacts = ["s", *(f"hub{index}" for index in range(1, stretches)), "z"], []
    begins = accumulate((size + 1 for size in sizes), initial=0)
    for (before, after), size, begin in zip(pairwise(hubs), sizes, begins, strict=False):
        for half, first in product("ab", range(sum(sizes) // 2 - size + 1)):
            stops = [before, *(f"{half}{place}" for place in range(first, first + size)), after]
            contacts += [(*hop, time, time + 1) for time, hop in enumerate(pairwise(stops), begin)]
    return _refuted(contacts, directed=True, delta=0)
