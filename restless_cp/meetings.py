"""Networks whose contacts last: from intervals, from stays, and from links that go up and down."""

from dataclasses import replace

import numpy as np

from fpt.core.ordering import distinct_rows, ranges, run_starts, sort_order
from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.labels import Labels
from restless_cp.network import Network, Parts, Stays, TimeUnit, build_network
from restless_cp.time.stamps import Stamps

MAX_PAIRS = 50_000_000
"""The most pairs of stays that may overlap, in one place or in all together."""


def lasting_network(parts: Parts, directed: bool, time_unit: TimeUnit = None) -> Network:
    """The ticks are the first of each contact, and then the last of each."""
    network = build_network(parts, directed, time_unit)
    if not network.has_travel_times:  # Each is one tick long, so they are ordinary contacts.
        return network
    arcs = network.arcs
    return replace(network, arcs=arcs._replace(arrive=arcs.depart), until=arcs.arrive)


def _rank_after(keys: tuple[Array, Array], bounds: tuple[Array, Array]) -> Array:
    """For sorted pairs, how many are at most each of the bounds."""
    times = np.unique(keys[1])
    stride = np.int64(len(times) + 1)
    sought = bounds[0] * stride + np.searchsorted(times, bounds[1], "right")
    return np.searchsorted(keys[0] * stride + np.searchsorted(times, keys[1]), sought)


def network_of_stays(
    labels: Labels,
    who: Array,
    places: Labels,
    place: Array,
    stamps: Stamps,
    time_unit: TimeUnit = None,
) -> Network:
    """Two people are in contact while they are in one place. The ticks are as for intervals."""
    begin, end = np.split(stamps.ticks, 2)
    place, begin, end, who = distinct_rows([place, begin, end, who])
    later = np.arange(1, len(place) + 1)
    counts = _rank_after((place, begin), (place, end)) - later
    if (total := int(counts.sum())) > MAX_PAIRS:
        by_place = np.bincount(place, counts)
        raise InputError(
            f"the stays make {total:,} pairs, {int(by_place.max()):,} of them in "
            f"{quoted(places.name(int(by_place.argmax())))}; the limit is {MAX_PAIRS:,}. "
            "Use smaller places, such as wards or bays, or a shorter period"
        )
    one, other = ranges(later, counts)
    one, other = (rows[who[one] != who[other]] for rows in (one, other))
    ticks = np.concatenate([begin[other], np.minimum(end[one], end[other])])
    network = lasting_network(
        Parts(labels, who[one], who[other], Stamps(stamps.clock, ticks)), False, time_unit
    )
    return replace(network, stays=Stays(who, place, begin, end, places))


def paired_events(
    u: Array, v: Array, ticks: Array, is_up: Array, directed: bool
) -> tuple[Array, Array]:
    """The rows at which links go up, and for each the row at which it goes down, or -1.

    A link is either up or down, so an event that repeats its state changes nothing.
    """
    one, other = (u, v) if directed else (np.minimum(u, v), np.maximum(u, v))
    order = sort_order(one, other, ticks)
    is_first, ups = run_starts(one[order], other[order]), is_up[order]
    if (lone := is_first & ~ups).any():
        raise BadValue(int(order[lone].min()), "this link goes down, but it has never been up")
    changes = is_first | run_starts(ups)
    order, ups = order[changes], ups[changes]
    closing = np.append(np.where(ups[1:], -1, order[1:]), -1)
    return order[ups], closing[: len(ups)][ups]
