"""Multicoloured Independent Set in the chordal graph of intersecting paths in a forest.

The forest is the graph's clique tree, and the program runs over it with sets of colours, in
3^k time for k colours (Bentert, van Bevern and Niedermeier).
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fpt.core.jit import raise_if_stopped
from fpt.core.types import Array


class Piece(NamedTuple):
    """A path in a rooted forest whose vertices are numbered in preorder; it may be empty."""

    vertices: int  # A bit set.
    weight: int

    @property
    def top(self) -> int:
        return (self.vertices & -self.vertices).bit_length() - 1


# For each set of colours, the lightest way found to serve exactly those: (weight, choices).
_Table = dict[int, tuple[int, tuple[tuple[int, Piece], ...]]]


def _improve(table: _Table, other: _Table) -> None:
    for colours, entry in other.items():
        if colours not in table or entry[0] < table[colours][0]:
            table[colours] = entry


def _combined(one: _Table, other: _Table, stop: Array) -> _Table:
    table: _Table = {}
    for colours, (weight, choices) in one.items():
        raise_if_stopped(stop)
        for more, (extra, further) in other.items():
            both = colours | more
            if not colours & more and (both not in table or weight + extra < table[both][0]):
                table[both] = weight + extra, choices + further
    return table


def disjoint_choice(
    families: Sequence[Sequence[Piece]], subtree_end: Sequence[int], stop: Array
) -> list[Piece] | None:
    """One piece of each family, pairwise disjoint and of least total weight, or None.

    The subtree of vertex v is `range(v, subtree_end[v])`.
    """
    by_top: dict[int, list[tuple[int, Piece]]] = defaultdict(list)
    for colour, family in enumerate(families):
        for piece in family:
            by_top[piece.top].append((colour, piece))
    empty_pieces = by_top.pop(-1, [])

    # Only the tops of pieces matter. `open_tops` are those whose parent top is yet to come.
    tables: dict[int, _Table] = {}
    children: dict[int, list[int]] = {}
    open_tops: list[int] = []
    products: dict[tuple[int, ...], _Table] = {(): {0: (0, ())}}

    def product(tops: list[int]) -> _Table:
        key: tuple[int, ...] = ()
        for top in tops:
            key, shorter = (*key, top), key
            if key not in products:
                products[key] = _combined(products[shorter], tables[top], stop)
        return products[key]

    for top in sorted(by_top, reverse=True):
        children[top] = []
        while open_tops and open_tops[-1] < subtree_end[top]:
            children[top].append(open_tops.pop())
        open_tops.append(top)
        tables[top] = dict(product(children[top]))
        for colour, piece in by_top[top]:
            hanging, pending = [], list(children[top])
            while pending:
                below = pending.pop()
                if piece.vertices >> below & 1:
                    pending += children[below]
                else:
                    hanging.append(below)
            alone: _Table = {1 << colour: (piece.weight, ((colour, piece),))}
            _improve(tables[top], _combined(alone, product(hanging), stop))

    table = product(open_tops)
    for colour, piece in empty_pieces:
        table = _combined(
            table, {0: (0, ()), 1 << colour: (piece.weight, ((colour, piece),))}, stop
        )
    best = table.get((1 << len(families)) - 1)
    return None if best is None else [piece for _, piece in sorted(best[1])]
