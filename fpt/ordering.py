"""Sorting rows of integers. NumPy sorts plain words far faster than `lexsort` sorts rows."""

import numpy as np

from fpt.types import Array

_WORD = 64


def _width(column: Array) -> int:
    return int(column.max(initial=0)).bit_length()


def sort_order(*columns: Array) -> Array:
    """The stable order of rows of non-negative integers; the first column counts most.

    This is a radix sort whose digits are as wide as fits in a word beside the row number.
    """
    count = len(columns[0])
    row_bits = count.bit_length()
    digit_bits = _WORD - row_bits
    widths = [_width(column) for column in columns]
    offsets = [sum(widths[index + 1 :]) for index in range(len(columns))]
    order = np.arange(count, dtype=np.int32)
    for low in range(0, sum(widths), digit_bits):
        words = np.zeros(count, np.uint64)
        for column, width, offset in zip(columns, widths, offsets, strict=True):
            if offset < low + digit_bits and offset + width > low:
                part = column.astype(np.uint64)
                part >>= max(low - offset, 0)
                part <<= max(offset - low, 0) + row_bits
                words |= part
                del part
        if low:
            words = words[order]
        words |= np.arange(count, dtype=np.uint32)
        words.sort()
        words &= (1 << row_bits) - 1
        order = order[words.view(np.int64)] if low else words.astype(np.int32)
    return order


def run_starts(*columns: Array) -> Array:
    """For sorted rows, which ones differ from the row before."""
    starts = np.zeros(len(columns[0]), np.bool_)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct_rows(columns: list[Array]) -> list[Array]:
    """Rows of non-negative integers, sorted and without repeats. Empties its argument."""
    widths = [_width(column) for column in columns]
    if sum(widths) > _WORD:
        order = sort_order(*columns)
        rows = [columns.pop(0)[order] for _ in widths]
        fresh = run_starts(*rows)
        return rows if fresh.all() else [rows.pop(0)[fresh] for _ in widths]
    # Whole rows fit in a word, which spares the random reads of applying an order.
    dtypes = [column.dtype for column in columns]
    words = np.zeros(len(columns[0]), np.uint64)
    for width in widths:
        words <<= width
        np.bitwise_or(words, columns.pop(0), out=words, dtype=np.uint64, casting="unsafe")
    words.sort()
    fresh = run_starts(words)
    if not fresh.all():
        words = words[fresh]
    rows = [np.empty(len(words), dtype) for dtype in dtypes]
    for row, width in zip(reversed(rows), reversed(widths), strict=True):
        np.bitwise_and(words, (1 << width) - 1, out=row, casting="unsafe")
        words >>= width
    return rows


def group_starts(sorted_keys: Array, groups: int) -> Array:
    """Key `k` occupies `starts[k]:starts[k + 1]` of the sorted keys."""
    return np.searchsorted(sorted_keys, np.arange(groups + 1, dtype=sorted_keys.dtype))
