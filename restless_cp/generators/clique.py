"""The paper's reduction from Multicoloured Clique, with the time offsets derived anew."""

import math
import random
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations, pairwise, product
from typing import Any

from restless_cp.errors import InputError, quoted, whole_number
from restless_cp.generators.generated import Generated, as_status, require_size
from restless_cp.graph import TemporalGraph

_TRIED_IN_FULL = 200_000


class _Builder:
    """Gadgets are chained: each starts at `end`, at the step after `time`."""

    def __init__(self) -> None:
        self.contacts: list[tuple[str, str, int]] = []
        self.end, self.time = "s", 0

    def chain(self, vertices: Iterable[str], time: int) -> None:
        self.contacts += [(u, v, time) for u, v in pairwise(vertices)]

    def step_to(self, vertex: str) -> None:
        self.time += 1
        self.chain([self.end, vertex], self.time)
        self.end = vertex

    def select(self, colour: int, size: int, colours: int) -> None:
        """A row of segments, one per vertex. The skip vertex lets a path leave one unused."""
        self.step_to(f"w{colour}.0")
        for member in range(size + 1):
            self.time += 1
            self.chain([f"skip{colour}", f"w{colour}.{member}"], self.time)
            if member < size:
                segment = [f"v{colour}.{member}.{other}" for other in range(colours)]
                self.chain([f"w{colour}.{member}", *segment, f"w{colour}.{member + 1}"], self.time)
        self.end, self.time = f"w{colour}.{size}", self.time - 1

    def validate(self, one: int, other: int, edges: list[tuple[int, int]]) -> None:
        """Two rails. Crossing between them at an edge's time takes the segments of its two ends."""
        name, second_rail = f"{one}.{other}", f"dead-end{one}.{other}"
        for index, (a, b) in enumerate(edges):
            rails = [f"e{name}.{index}.{place}" for place in range(4)]
            self.step_to(rails[0])
            self.chain([second_rail, rails[2]][not index :], self.time)
            self.time += 1
            ends = f"v{one}.{a}.{other}", f"v{other}.{b}.{one}"
            crossing = [f"in{name}", ends[0], f"mid{name}", ends[1], f"out{name}"]
            self.chain([rails[1], rails[0], *crossing, rails[2], rails[3]], self.time)
            self.end, second_rail = rails[1], rails[3]
        self.end = second_rail


def from_clique(edges: Iterable[Sequence[Any]], classes: Sequence[Sequence[Hashable]]) -> Generated:
    """An instance that has a path exactly if there is a clique with a vertex of each class.

    Removing O(k^2) vertices leaves disjoint paths, so it is hard for that parameter.

    >>> print(from_clique([("a", "c")], classes=[["a", "b"], ["c"]]).answer)
    yes
    """
    place = {
        v: (colour, member)
        for colour, group in enumerate(classes)
        for member, v in enumerate(group)
    }
    if len(classes) < 2 or len(place) != sum(map(len, classes)):
        raise InputError("there must be two or more classes, and no vertex in two of them")
    between: dict[tuple[int, int], set[tuple[int, int]]] = {
        pair: set() for pair in combinations(range(len(classes)), 2)
    }
    for edge in edges:
        if stray := [end for end in edge[:2] if end not in place]:
            raise InputError(f"the vertex {quoted(stray[0])} is in no class")
        (one, a), (other, b) = sorted(place[end] for end in edge[:2])
        between.get((one, other), set()).add((a, b))
    require_size(len(place) * (len(classes) + 2) + 10 * sum(map(len, between.values())))

    builder = _Builder()
    for colour, group in enumerate(classes):
        builder.select(colour, len(group), len(classes))
    builder.step_to("pause")  # So that no segment is close in time to a crossing.
    for (one, other), pairs in between.items():
        builder.validate(one, other, sorted(pairs))
    builder.step_to("z")
    exists = None
    if math.prod(map(len, classes)) <= _TRIED_IN_FULL:
        choices = product(*(range(len(group)) for group in classes))
        exists = any(
            all((c[i], c[j]) in pairs for (i, j), pairs in between.items()) for c in choices
        )
    query = {"source": "s", "target": "z", "delta": 1}
    return Generated(TemporalGraph(builder.contacts), query, as_status(exists))


def random_clique(colours: int, size: int, density: float = 0.5, seed: int = 0) -> Generated:
    """The reduction of a random graph with `colours` classes of `size` vertices.

    >>> print(random_clique(colours=3, size=2, density=0).answer)
    no
    """
    total = whole_number(colours, "colours", 2) * whole_number(size, "size", 1)
    if not 0 <= density <= 1:
        raise InputError(f"density must be between 0 and 1, but it is {density}")
    require_size(5 * total**2)
    draw = random.Random(seed)
    edges = [edge for edge in combinations(range(total), 2) if draw.random() < density]
    return from_clique(edges, [range(start, start + size) for start in range(0, total, size)])
