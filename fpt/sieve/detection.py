"""The `sieve` engine: multilinear detection in 2^k time (Williams; Björklund et al.).

Each walk of k inner vertices is a monomial, with a variable per vertex and a random coefficient
per arc and level. Let each variable be the sum of a subset of its k random labels, and add up
over all subsets. In characteristic 2 the walks that repeat a vertex cancel, and the paths leave
a non-zero polynomial of degree at most 2k + 2. So a `yes` is certain, and by Schwartz-Zippel a
zero is wrong with probability at most (2k + 2) / 2^64.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fpt.core.bounds import require_short
from fpt.core.instance import Instance
from fpt.core.jit import kernel, raise_if_stopped, stopped
from fpt.core.levels import Level, Levels
from fpt.core.types import Array, TooLarge
from fpt.core.walks import prune
from fpt.sieve.gf64 import LANES, add, load, multiply, prefetch, spread, store, vectors

MAX_HOPS = 28
MAX_CIRCUIT = 100_000_000
"""The most arcs, added up over the levels, in one evaluation."""

_LANE_BITS = 3
_LOOK_AHEAD = 16
_WORTH_A_THREAD = 200_000
_SECONDS_PER_GATE = 1e-8  # For one block of subsets.


class _Circuit(NamedTuple):
    """The gates of level i are `start[i]:start[i + 1]`; each is an arc at that level."""

    start: Array
    low: Array
    high: Array
    vertex: Array
    coefficient: Array
    labels: Array  # One row per label, one column per vertex.
    labelled_levels: int


@kernel
def _evaluate(
    circuit: _Circuit,
    first: int,
    last: int,
    variables: Array,
    before: Array,
    sums: Array,
    stop: Array,
) -> Array:
    """Each last gate's sums, lane by lane, over the blocks `first:last` of eight subsets."""
    labels, start = circuit.labels, circuit.start
    low, high, vertex, coefficient = circuit.low, circuit.high, circuit.vertex, circuit.coefficient
    totals = np.zeros((start[-1] - start[-2], LANES), np.uint64)
    for label in range(min(_LANE_BITS, len(labels))):
        for lane in range(LANES):
            for index in range(len(variables) if lane >> label & 1 else 0):
                variables[index, lane] ^= labels[label, index]
    subset = 0
    for block in range(first, last):
        if stopped(stop):
            break
        flipped, subset = subset ^ block ^ (block >> 1), block ^ (block >> 1)  # Gray code
        for label in range(_LANE_BITS, len(labels)):
            for index in range(len(variables) if flipped >> (label - _LANE_BITS) & 1 else 0):
                store(variables, index, add(load(variables, index), spread(labels[label, index])))
        for lane in range(LANES):
            before[1, lane] = lane < 1 << len(labels)
        for level in range(len(start) - 1):
            # Rows hold prefix sums, so a waiting window costs two loads whatever its length.
            running = spread(np.uint64(0))
            for gate in range(start[level], start[level + 1]):
                soon = min(gate + _LOOK_AHEAD, start[level + 1] - 1)
                prefetch(before, high[soon])
                prefetch(before, low[soon])
                value = add(load(before, high[gate]), load(before, low[gate]))
                value = multiply(value, spread(coefficient[gate]))
                if level < circuit.labelled_levels:
                    value = multiply(value, load(variables, vertex[gate]))
                running = add(running, value)
                store(sums, gate - start[level] + 1, running)
            before, sums = sums, before
        for gate in range(len(totals)):
            store(
                totals,
                gate,
                add(load(totals, gate), add(load(before, gate), load(before, gate + 1))),
            )
    return totals


class Sieve:
    """Evaluations on one instance. Arcs are numbered as in `levels`."""

    def __init__(self, instance: Instance, stop: Array, seed: int, threads: int) -> None:
        self.levels = Levels(instance)
        self.most_hops = require_short(instance, self.levels, MAX_HOPS, stop)
        self.error_bound = 0.0
        self._nobody = np.zeros(instance.vertex_count, np.bool_)
        self._stop, self._threads, self._random = stop, threads, np.random.default_rng(seed)

    def _circuit(self, levels: list[Level], labelled_levels: int) -> _Circuit:
        start = np.cumsum([0, *(len(level.arcs) for level in levels)])
        if start[-1] > MAX_CIRCUIT:
            raise TooLarge(f"the circuit has {start[-1]:,} gates; the limit is {MAX_CIRCUIT:,}")
        arcs, low, high = (
            np.concatenate(parts, dtype=np.int32) for parts in zip(*levels, strict=True)
        )
        used = self._nobody.copy()
        used[self.levels.head[arcs]] = True
        vertex = (np.cumsum(used) - 1).astype(np.int32)[self.levels.head[arcs]]
        coefficient = self._random.integers(2**64, size=len(arcs), dtype=np.uint64)
        labels = self._random.integers(2**64, size=(labelled_levels, used.sum()), dtype=np.uint64)
        return _Circuit(start, low, high, vertex, coefficient, labels, labelled_levels)

    def path_ends(self, last: Array, length: int, banned: Array | None = None) -> Array:
        """Those of the arcs `last` that end a path of exactly this length.

        The path passes no banned vertex. If `banned` is given it must hold the heads of `last`,
        which then need no label: that halves the work.
        """
        last = last[self.levels.reached(length)[last]]
        levels = self.levels.leading_to(last, length, self._nobody if banned is None else banned)
        if not len(levels[-1].arcs):
            return levels[-1].arcs
        circuit = self._circuit(levels, length - (banned is not None))
        blocks = 1 << max(circuit.labelled_levels - _LANE_BITS, 0)
        threads = max(min(self._threads, blocks, blocks * len(circuit.low) // _WORTH_A_THREAD), 1)
        rows = max(len(level.arcs) for level in levels) + 1

        def evaluate(share: tuple[int, int]) -> Array:
            scratch = vectors(circuit.labels.shape[1]), vectors(rows), vectors(rows)
            return np.bitwise_xor.reduce(_evaluate(circuit, *share, *scratch, self._stop), axis=1)

        shares = pairwise(blocks * index // threads for index in range(threads + 1))
        with ThreadPoolExecutor(threads) as pool:
            totals = np.bitwise_xor.reduce(
                list((pool.map if threads > 1 else map)(evaluate, shares))
            )
        raise_if_stopped(self._stop)
        self.error_bound += 2 * length * int(np.count_nonzero(totals == 0)) / 2**64
        return levels[-1].arcs[totals != 0]

    def path_ending_with(self, arc: int, length: int) -> list[int]:
        """Recover a path from its end, one evaluation per hop, each half as dear as the last."""
        path, banned = [arc], self._nobody.copy()
        banned[self.levels.head[arc]] = True
        while len(path) < length:
            banned[self.levels.tail[path[-1]]] = True
            earlier = self.levels.predecessors(np.array(path[-1:]), length - len(path))
            earlier = earlier[~banned[self.levels.tail[earlier]]]
            # Such an arc exists. In the unlikely case of a false zero, the loop draws again.
            path += self.path_ends(earlier, length - len(path), banned)[:1].tolist()
        return self.levels.origin[path[::-1]].tolist()


def find_path(
    instance: Instance, stop: Array, seed: int = 0, threads: int = 1
) -> tuple[list[int] | None, float]:
    """A restless path of fewest hops, or None; and a bound on the chance that None is wrong."""
    core = prune(instance, stop)
    sieve = Sieve(core.instance, stop, seed, threads)
    last = np.flatnonzero(sieve.levels.head == core.instance.target)
    banned = np.arange(core.instance.vertex_count) == core.instance.target
    for length in range(1, sieve.most_hops + 1):
        if len(ends := sieve.path_ends(last, length, banned)):
            return core.original(sieve.path_ending_with(int(ends[0]), length)), 0.0
    return None, sieve.error_bound


def expected_seconds(instance: Instance, stop: Array) -> float:
    """About how long a `no` takes on one core. The sieve has no luck, good or bad."""
    core = prune(instance, stop).instance
    levels, gates, work = Levels(core), 0, 0.0
    for length in range(1, require_short(core, levels, MAX_HOPS, stop) + 1):
        gates += int((reached := levels.reached(length)).sum())
        if (levels.head[reached] == core.target).any():
            work += gates * 2.0 ** (length - 1 - _LANE_BITS)
    return work * _SECONDS_PER_GATE
