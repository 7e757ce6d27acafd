"""A binary min-heap of integers in an array that the caller owns. It allocates nothing."""

from fpt.core.jit import as_int, inline
from fpt.core.types import Array


@inline
def push(heap: Array, size: int, key: int) -> int:
    """Gives the new size."""
    place = size
    while place and heap[(place - 1) >> 1] > key:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = key
    return size + 1


@inline
def drop_least(heap: Array, size: int) -> int:
    """Remove `heap[0]`, and give the new size."""
    size -= 1
    place, child = as_int(0), 1
    while child < size:  # Sink the hole to a leaf first, which needs no unpredictable branch.
        child += heap[child + 1] < heap[child]
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    push(heap, place, heap[size])
    return size
