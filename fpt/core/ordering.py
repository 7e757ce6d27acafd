"""Sorting rows of integers. Packed into words, they sort far faster than with `lexsort`."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fpt.core.types import Array

_WORD = 64
_WORTH_A_KERNEL = 4096
_WORTH_BUCKETS, _BUCKET_ROWS, _MOST_BUCKET_BITS = 2**21, 2**17, 11


def _width(column: Array) -> int:
    return int(column.max(initial=0)).bit_length()


def _sort_words(words: Array, sorted_bits: int) -> None:
    """Sort in place. The words are already in order of their lowest `sorted_bits`."""
    if len(words) < _WORTH_A_KERNEL:
        words.sort()
    else:
        from fpt.core.radix import radix_sort

        radix_sort(words, np.empty_like(words), sorted_bits, _width(words))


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
        _sort_words(words, row_bits)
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


def _distinct_in_memory(*tables: list[Array]) -> list[Array]:
    widths = [max(map(_width, pieces)) for pieces in zip(*tables, strict=True)]
    if sum(widths) > _WORD:
        columns = [np.concatenate([table.pop(0) for table in tables]) for _ in widths]
        order = sort_order(*columns)
        rows = [columns.pop(0)[order] for _ in widths]
        fresh = run_starts(*rows)
        return rows if fresh.all() else [rows.pop(0)[fresh] for _ in widths]
    # Whole rows fit in a word, which spares the random reads of applying an order.
    dtypes = [column.dtype for column in tables[0]]
    sizes = np.cumsum([len(table[0]) for table in tables])
    words = np.zeros(sizes[-1], np.uint64)
    for table, part in zip(tables, np.split(words, sizes[:-1]), strict=True):
        for width in widths:
            part <<= width
            np.bitwise_or(part, table.pop(0), out=part, dtype=np.uint64, casting="unsafe")
    del part
    _sort_words(words, 0)
    fresh = run_starts(words)
    if not fresh.all():
        words = words[fresh]
    # Fresh memory is dear, so one 64-bit column is left to be unpacked in place.
    in_place = dtypes.index(np.dtype(np.int64)) if np.int64 in dtypes else None
    rows = [
        words.view(np.int64) if i == in_place else np.empty(len(words), t)
        for i, t in enumerate(dtypes)
    ]
    for index in sorted(range(len(rows)), key=lambda index: index == in_place):
        out = words if index == in_place else rows[index]
        np.right_shift(words, sum(widths[index + 1 :]), out=out, casting="unsafe")
        rows[index] &= (1 << widths[index]) - 1
    return rows


def _distinct_by_buckets(*tables: list[Array]) -> list[Array]:
    """Deal the rows out by the top bits of their first column, and sort each bucket in the cache.

    The bucket stands for those bits, so rows that are too wide for a word often fit in one there.
    """
    from fpt.core.radix import count_keys, deal

    keys, total = [table[0] for table in tables], sum(len(table[0]) for table in tables)
    bits = min((total // _BUCKET_ROWS).bit_length(), _MOST_BUCKET_BITS)
    shift, counts = max(max(map(_width, keys)) - bits, 0), np.zeros(2**bits, np.int64)
    for column in keys:
        count_keys(column, shift, counts)
    starts = np.cumsum(counts) - counts

    def dealt(pieces: tuple[Array, ...]) -> Array:
        out, places = np.empty(total, pieces[0].dtype), starts.copy()
        for column, piece in zip(keys, pieces, strict=True):
            deal(column, shift, piece, places, out)
        return out

    def sort_bucket(bucket: int) -> int:
        start, base = starts[bucket], bucket << shift
        rows = [column[start : start + counts[bucket]] for column in columns]
        done = _distinct_in_memory([rows[0] - base, *rows[1:]])
        done[0] += base
        for row, values in zip(rows, done, strict=True):
            row[: len(values)] = values
        return len(done[0])

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        columns = list(pool.map(dealt, zip(*tables, strict=True)))
        for table in (*tables, keys):
            table.clear()
        filled, end = np.flatnonzero(counts).tolist(), 0
        for bucket, size in zip(filled, pool.map(sort_bucket, filled), strict=True):
            for column in columns if end < starts[bucket] else ():  # Close the gaps of repeats.
                column[end : end + size] = column[starts[bucket] : starts[bucket] + size]
            end += size
    return [column[:end] if 8 * end > 7 * total else column[:end].copy() for column in columns]


def distinct_rows(*tables: list[Array]) -> list[Array]:
    """The rows of these tables of non-negative integers, sorted and without repeats.

    Each table is a list of columns, and is emptied so that their memory is freed early.
    """
    is_large = sum(len(table[0]) for table in tables) > _WORTH_BUCKETS
    return (_distinct_by_buckets if is_large else _distinct_in_memory)(*tables)


def group_starts(sorted_keys: Array, groups: int) -> Array:
    """Key `k` occupies `starts[k]:starts[k + 1]` of the sorted keys."""
    return np.searchsorted(sorted_keys, np.arange(groups + 1, dtype=sorted_keys.dtype))


def ascending(distinct: Array, limit: int) -> Array:
    """A sorted copy of distinct integers below the limit."""
    if 32 * len(distinct) < limit:
        return np.sort(distinct)
    present = np.zeros(limit, np.bool_)
    present[distinct] = True
    return np.flatnonzero(present)


def ranges(first: Array, counts: Array) -> tuple[Array, Array]:
    """For `counts[i]` consecutive numbers from each `first[i]`: the index i, and the number."""
    index = np.repeat(np.arange(len(first)), counts)
    return index, np.arange(len(index)) + (first - (np.cumsum(counts) - counts))[index]
