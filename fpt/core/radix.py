"""Radix sort of 64-bit words. It is several times as fast as NumPy's sort on some processors."""

import numpy as np

from fpt.core.jit import kernel, lean, unsigned
from fpt.core.types import Array

_DIGIT = 10
_IN_CACHE = 2**16


@kernel
def _distribute(words: Array, out: Array, shift: int, ends: Array) -> None:
    """Copy the words in the stable order of one digit. `ends` gets where each value's run ends."""
    offset, mask = np.uint64(shift), np.uint64(len(ends) - 1)
    ends[:] = 0
    for word in words:
        ends[word >> offset & mask] += 1
    total = 0
    for digit in range(len(ends)):
        total, ends[digit] = total + ends[digit], total
    for word in words:
        digit = word >> offset & mask  # type: ignore[assignment]
        out[ends[digit]] = word
        ends[digit] += 1


@kernel
def radix_sort(words: Array, spare: Array, low: int, high: int) -> None:
    """Sort stably, in place, by the bits from `low` up; none is set from `high` up."""
    buckets, ends = np.empty(1 << _DIGIT, np.int64), np.empty(1 << _DIGIT, np.int64)
    # One pass on the top digit first, so that the other passes work within the cache.
    is_split = len(words) > _IN_CACHE and high - low > _DIGIT
    if is_split:
        high -= _DIGIT
        _distribute(words, spare, high, buckets)
    else:
        buckets[:] = len(words)
    start = 0
    for end in buckets:
        if end > start:
            here, there, in_spare = words[start:end], spare[start:end], is_split
            for shift in range(low, high, _DIGIT):
                _distribute(there if in_spare else here, here if in_spare else there, shift, ends)
                in_spare = not in_spare
            for index in range(len(here) if in_spare else 0):
                here[index] = there[index]
        start = int(end)


@lean
def count_keys(keys: Array, shift: int, counts: Array) -> None:
    for key in keys:
        counts[unsigned(key >> shift)] += 1


@lean
def deal(keys: Array, shift: int, values: Array, places: Array, out: Array) -> None:
    """Append each value to the bucket of its key's top bits. `places` has each bucket's end."""
    for index, key in enumerate(keys):
        bucket = unsigned(key >> shift)
        out[unsigned(places[bucket])] = values[index]
        places[bucket] += 1
