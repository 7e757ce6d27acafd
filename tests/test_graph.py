"""Graphs, labels, times and the path checker."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import oracle
import pandas as pd
import polars as pl
import pytest
from samples import WALK_ONLY, random_query

import restless_cp as rc

NOON = datetime(2024, 3, 1, 12)


def two_hops(first, second, **keywords):
    return rc.TemporalGraph([("s", "a", first), ("a", "z", second)], **keywords)


@pytest.mark.parametrize(
    ("first", "second", "enough", "too_little"),
    [
        (0.7, 0.8, 0.1, 0.0999),
        (Decimal("0.70"), Decimal("0.8"), "0.1", "0.09"),
        (Fraction(1, 3), Fraction(2, 3), Fraction(1, 3), 0.333),
        (-5, 0, 5, 4.9),
        (10**30, 10**30 + 3, 3, 2),
        (np.float32(0.7), np.float32(0.8), 0.1, 0.09),
        (NOON, NOON + timedelta(minutes=10), "10m", "599s"),
        (NOON, NOON + timedelta(minutes=90), "1h30m", timedelta(minutes=89)),
        (date(2024, 2, 28), date(2024, 3, 1), "2d", "47h"),
        (timedelta(0), timedelta(seconds=1), np.timedelta64(1, "s"), "999ms"),
        (pd.Timestamp(10**18 + 1), pd.Timestamp(10**18 + 3), "2ns", pd.Timedelta(1)),
        (np.datetime64("2024-01-01T00:00"), np.datetime64("2024-01-01T00:00:30"), "30s", "29s"),
        (NOON.replace(tzinfo=UTC), NOON.replace(tzinfo=timezone(timedelta(hours=-1))), "1h", "59m"),
    ],
)
def test_times_compare_exactly_and_come_back_as_written(first, second, enough, too_little):
    graph = two_hops(first, second)
    path = rc.find_path(graph, "s", "z", enough, start=first, end=second).path
    assert [repr(hop.depart) for hop in path] == [repr(first), repr(second)]
    assert rc.check_path(graph, path, "s", "z", delta=enough)
    assert rc.find_path(graph, "s", "z", too_little).status == "no"


def test_a_wait_across_a_clock_change_is_real_time():
    zone = ZoneInfo("Europe/Berlin")
    graph = two_hops(
        datetime(2024, 3, 31, 1, 50, tzinfo=zone), datetime(2024, 3, 31, 3, 10, tzinfo=zone)
    )
    result = rc.find_path(graph, "s", "z", "20m")
    assert result.status == "yes"
    assert "0:20:00" in repr(result)


def test_random_floats_keep_their_order():
    times = np.sort(np.random.default_rng(0).exponential(1000, 200) ** 2 / 1000)
    graph = rc.TemporalGraph.from_arrays(np.arange(200), np.arange(200) + 1, times)
    assert [time for _, _, time in graph] == times.tolist()
    assert rc.find_path(graph, 0, 200, "inf", strict=True).status == "yes"


@pytest.mark.parametrize(
    ("graph", "keywords", "cause"),
    [
        (two_hops(1, 2), {"delta": "10m"}, "--time-unit"),
        (two_hops(NOON, NOON), {"delta": 10}, "needs a unit"),
        (two_hops(NOON, NOON), {"delta": "1M"}, "neither a number nor"),
        (two_hops(1, 2), {"delta": -1}, "negative"),
        (two_hops(1, 2), {"delta": float("nan")}, "neither"),
        (two_hops(1, 2), {"delta": None}, "neither"),
        (two_hops(1, 2), {"delta": {"s": 1}}, "no value for the vertex 'a'"),
        (two_hops(1, 2), {"delta": 1, "start": NOON}, "start is a date-time"),
        (two_hops(NOON, NOON), {"delta": 0, "end": NOON.replace(tzinfo=UTC)}, "with a zone"),
        (two_hops(1, 2), {"delta": 1, "max_hops": 1.5}, "whole number"),
        (two_hops(1, 2), {"delta": 1, "avoid": ["A"]}, "nearest are 'a'"),
        (two_hops(1, 2), {"delta": 1, "engine": "magic"}, "choose from search"),
        (two_hops(1, 2), {"delta": 1, "objective": "best"}, "choose from any"),
        (two_hops(1, 2), {"delta": 1, "time_limit": -1}, "time_limit"),
        (two_hops(1, 2), {"delta": 1, "memory_limit": 500}, "at least 1MB"),
        (WALK_ONLY, {"delta": 1}, "expected a TemporalGraph"),
    ],
)
def test_a_bad_query_names_its_cause(graph, keywords, cause):
    with pytest.raises(rc.InputError, match=cause):
        rc.find_path(graph, "s", "z", **keywords)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("a", "b")], "contact 0"),
        ([("a", "b", 1), ("a", "b", 5, 4)], "contact 1: the arrival is before"),
        ([("a", "b", 1), ("a", "b", NOON)], "contact 1"),
        ([("a", "b", float("nan"))], "not a time"),
        ([("a", None, 1)], "missing"),
        ([("a", [], 1)], "not hashable"),
        ([("a", "b", 0), ("a", "b", 2**63)], r"2\^62"),
        ("contacts.csv", "use read"),
    ],
)
def test_bad_contacts_name_their_cause(rows, cause):
    with pytest.raises(rc.InputError, match=cause):
        rc.TemporalGraph(rows)


def test_units_and_defaults_for_delta():
    assert rc.find_path(two_hops(0, 2, time_unit="5m"), "s", "z", "10m").status == "yes"
    assert rc.find_path(two_hops(0, 2, time_unit="5m"), "s", "z", "9m").status == "no"
    assert rc.find_path(two_hops(0, 2), "s", "z", defaultdict(lambda: 2)).status == "yes"


def test_any_hashable_label():
    ends = (1, "x"), frozenset({2})
    graph = rc.TemporalGraph([(ends[0], 7, 1), (7, "7", 2), ("7", ends[1], 3)])
    assert [hop.target for hop in rc.find_path(graph, *ends, 1).path] == [7, "7", ends[1]]


def test_conversions_keep_the_contacts():
    for seed in range(20):
        contacts, directed, _, graph = random_query(seed)
        columns = np.array(contacts).T
        names = ["from", "to", *(["departure", "arrival"] if len(columns) == 4 else ["time"])]
        frame = dict(zip(names, columns, strict=True))
        for other in (
            rc.TemporalGraph.from_networkx(graph.to_networkx()),
            rc.TemporalGraph.from_arrays(*columns, directed=directed),
            rc.TemporalGraph.from_dataframe(pd.DataFrame(frame), directed=directed),
            rc.TemporalGraph.from_dataframe(pl.DataFrame(frame), directed=directed),
        ):
            assert oracle.arcs_of(other, other.directed) == oracle.arcs_of(contacts, directed)
    assert len(rc.TemporalGraph.from_networkx(nx.Graph([(1, 2, {"at": [3, 4]})]), time="at")) == 2


@pytest.mark.parametrize("library", [pd, pl])
def test_frames_with_zones_and_gaps(library):
    times = [NOON.replace(tzinfo=ZoneInfo("Asia/Tokyo")) + timedelta(minutes=m) for m in (0, 5)]
    frame = library.DataFrame({"when": times, "x": ["NA", "007"], "y": ["007", "z"]})
    graph = rc.TemporalGraph.from_dataframe(frame, "u=x,v=y,t=when")
    assert [hop.depart for hop in rc.find_path(graph, "NA", "z", "5m").path] == times
    with pytest.raises(rc.InputError, match="contact 1: a vertex is missing"):
        rc.TemporalGraph.from_dataframe(
            library.DataFrame({"u": [1, None], "v": [2, 3], "t": [1, 2]})
        )


GOOD = [("s", "a", 1), ("a", "b", 2), ("b", "c", 3)]


@pytest.mark.parametrize(
    ("rule", "path", "keywords"),
    [
        (None, GOOD, {}),
        ("contact", [("s", "c", 1)], {}),
        ("contact", [("s", "a", 1.5)], {}),
        ("source", GOOD[1:], {}),
        ("target", GOOD[:2], {}),
        ("target", [], {}),
        ("chain", [GOOD[0], GOOD[2]], {}),
        ("order", [("s", "a", 1), ("a", "c", 4), ("c", "b", 3)], {"delta": 9}),
        ("delta", GOOD, {"delta": 0}),
        ("strict", [("s", "a", 1), ("a", "b", 2), ("b", "a", 2)], {"strict": True}),
        ("repeat", WALK_ONLY, {}),
        ("max_hops", GOOD, {"max_hops": 2}),
        ("start", GOOD, {"start": 2}),
        ("end", GOOD, {"end": 2}),
        ("avoid", GOOD, {"avoid": ["b"]}),
    ],
)
def test_the_checker_names_the_broken_rule(rule, path, keywords):
    check = rc.check_path(rc.TemporalGraph(WALK_ONLY), path, "s", "c", **{"delta": 1} | keywords)
    assert (check.rule, bool(check)) == (rule, rule is None)


def test_the_checker_matches_brute_force_on_walks():
    for seed in range(60):
        contacts, directed, rules, graph = random_query(seed)
        paths = {p for z in graph.vertices for p in oracle.paths(contacts, directed, 0, z, **rules)}
        for walk in oracle.routes(contacts, False, 0, delta=4, walks=True):
            assert bool(rc.check_path(graph, walk, 0, walk[-1][1], **rules)) == (walk in paths)
