"""Routes, separators and tracing against brute force, and their commands."""

import csv
import io
import pickle
import random
from datetime import date
from itertools import combinations, permutations

import oracle
import pandas as pd
import pytest
from samples import INSTANCES, WALK_ONLY, lasting_query, pigeonhole, random_query

import restless_cp as rc

OUTBREAK = (
    INSTANCES / "stays.csv",
    INSTANCES / "cases.csv",
    "--delta",
    "7d",
    "--min-wait",
    "2d",
    "--incubation",
    "2d,10d",
)
FORK = "source,target,time\ns,a,1\na,z,2\na,=b,2\n=b,z,3\n"


def stops(path):
    return path[0][0], *(hop[1] for hop in path)


def dense_query(seed):
    """With many routes, and separators of several members."""
    draw = random.Random(seed)
    rows = [(*draw.sample(range(9), 2), draw.randrange(9)) for _ in range(34)]
    rows = [row for row in rows if {*row[:2]} != {0, 1}]
    return (
        rows,
        False,
        {"delta": 1 + seed % 2, "strict": seed % 3 == 0},
        rc.TemporalGraph(rows, vertices=range(9)),
    )


DRAWS = pytest.mark.parametrize("draw", [random_query, lasting_query, dense_query])


@DRAWS
@pytest.mark.parametrize("engine", ["auto", "sieve", "sat"])
def test_routes_match_brute_force(draw, engine):
    for seed in range(70 if engine == "auto" else 12):
        contacts, directed, rules, graph = draw(seed)
        paths, limit = oracle.paths(contacts, directed, 0, 1, **rules), (1, 3, 40)[seed % 3]
        every, objective = set(map(stops, paths)), ("any", "fastest")[seed % 2]
        found = rc.routes(
            graph, 0, 1, limit=limit, engine=engine, objective=objective, certify=True, **rules
        )
        assert [len(p) + 1 for p in found.paths] == sorted(map(len, every))[:limit], seed
        assert len(set(map(stops, found.paths))) == len(found.paths)
        for path in found.paths:
            alike = [oracle.cost(objective, p) for p in paths if stops(p) == stops(path)]
            assert (path in paths, oracle.cost(objective, path)) == (True, min(alike))
        on_all = set(graph.vertices if every else ()).intersection(*every) - {0, 1}
        assert (found.complete, found.unavoidable) == (len(every) <= limit, on_all), seed
        assert (found.certified, found.reason, found.undecided) == (True, None, set())


@DRAWS
def test_separators_match_brute_force(draw):
    sizes = set()
    for seed in range(70):
        contacts, directed, rules, graph = draw(seed)
        sources, targets = [0, 2][: 1 + (seed % 4 == 1)], [1, 3][: 1 + (seed % 4 == 2)]
        fixed = [4] * (seed % 3 == 0)
        paths = [
            p
            for s in sources
            for z in targets
            for p in oracle.paths(contacts, directed, s, z, **rules)
        ]
        routes, free = set(map(stops, paths)), set(graph.vertices) - {*sources, *targets, *fixed}
        cuts = [set(c) for n in range(len(free) + 1) for c in combinations(free, n)]
        cuts = [cut for cut in cuts if all(cut.intersection(route) for route in routes)]
        found = rc.separator(graph, sources, targets, undeletable=fixed, certify=True, **rules)
        if cuts:
            assert (found.members in cuts, len(found.members), found.lower_bound) == (
                True,
                *[len(cuts[0])] * 2,
            ), seed
            assert (found.optimal, found.certified, set(found.examples)) == (
                True,
                True,
                found.members,
            )
            assert all(p in paths and member in stops(p) for member, p in found.examples.items())
        else:
            assert (found.status, found.members, found.path in paths) == ("no", None, True), seed
            assert not free.intersection(stops(found.path))
        sizes.add(len(cuts[0]) if cuts else None)
    assert {None, 1 + (draw is dense_query) * 2} <= sizes


@DRAWS
@pytest.mark.parametrize("engine", ["auto", "sat"])
def test_tracing_matches_brute_force(draw, engine):
    linked = false = 0
    for seed in range(90 if engine == "auto" else 25):
        contacts, directed, rules, graph = draw(seed)
        rules = {
            key: rules[key]
            for key in rules.keys() & {"delta", "min_wait", "strict", "max_hops", "avoid"}
        }
        last, choose = max(row[-1] for row in contacts), random.Random(seed)
        cases = {
            0: choose.randint(0, 8),
            1: last + choose.randint(-3, 3),
            4: choose.randint(0, last),
        }
        shortest, longest = seed % 2, 3 + seed % 9
        found = rc.trace(
            graph, cases, incubation=(shortest, longest), engine=engine, certify=True, **rules
        )

        def paths(
            a,
            b,
            walks=False,
            rules=rules,
            cases=cases,
            span=(shortest, longest),
            data=(contacts, directed),
        ):
            own = {"arrive_from": cases[b] - span[1], "end": cases[b] - span[0]}
            own["avoid"] = [*rules.get("avoid", ()), *cases.keys() - {a, b}]
            if a in cases:
                least, most = (
                    w[a] if isinstance(w, dict) else w
                    for w in (rules.get("min_wait", 0), rules["delta"])
                )
                own |= {"start": cases[a] - span[1] + least, "depart_by": cases[a] - span[0] + most}
            return oracle.paths(*data, a, b, walks=walks, **rules | own)

        links = {pair: each for pair in permutations(cases, 2) if (each := paths(*pair))}
        assert (set(found.links), found.reason, found.certified) == (set(links), None, True), seed
        assert all(path in links[pair] for pair, path in found.links.items())
        behind = {v: {b for b in cases if paths(v, b)} for v in graph.vertices if v not in cases}
        assert dict(found.common_sources) == {v: each for v, each in behind.items() if each}, seed
        sizes = list(map(len, found.common_sources.values()))
        assert sizes == sorted(sizes, reverse=True)
        assert all(paths(*pair, walks=True) and pair not in links for pair in found.walk_only), seed
        assert list(found.clusters) == [{case for pair in links for case in pair}] * bool(links)
        linked, false = linked + len(links), false + len(found.walk_only)
    assert linked > 10
    assert false or engine != "auto" or draw is not random_query


def test_a_link_that_only_a_walk_makes_is_named():
    found = rc.trace(rc.TemporalGraph(WALK_ONLY), {"s": 1, "z": 6}, 1, incubation=(0, 1))
    assert (dict(found.links), found.walk_only) == ({}, {("s", "z")})
    assert "Linked only by walks" in repr(found)


def test_a_time_limit_leaves_things_open_and_claims_nothing():
    hard, query, _ = pigeonhole()
    shortcut = [("s", "via", 1), ("via", "z", 2)]
    graph = rc.TemporalGraph([*hard, *shortcut])
    rc.separator(rc.TemporalGraph(shortcut), "s", "z", 1)
    found = rc.routes(graph, **query, time_limit=3)
    assert (len(found.paths), found.complete, found.unavoidable, found.undecided) == (
        1,
        False,
        set(),
        {"via"},
    )
    cut = rc.separator(graph, "s", "z", 1, time_limit=3)
    assert (cut.status, cut.optimal, cut.lower_bound) == ("yes", False, 1)
    assert (rc.find_path(graph, **query, avoid=cut.members).status, cut.reason[:4]) == (
        "no",
        "time",
    )
    outbreak = rc.trace(hard, {"s": 2, "z": 4}, 1, incubation=(0, 3), time_limit=2)
    assert (("s", "z") in outbreak.undecided, outbreak.reason[:4]) == (True, "time")
    assert rc.separator(graph, "s", "z", 1, time_limit=0).status == "unknown"


def test_the_ends_may_coincide():
    graph = rc.TemporalGraph(WALK_ONLY)
    assert (
        rc.routes(graph, "s", "s", 1).paths,
        rc.separator(graph, ["s", "a"], "a", 1).members,
    ) == (((),), None)


@pytest.mark.parametrize(
    "text",
    [
        "Age;Patient ID;Date of "
        "onset;Admitted\n71;P01;05/03/2025;01/03/2025\n83;P04;16/03/2025;09/03/2025\n",
        "row_id,case_id,mrn,symptom_onset\n1,7,P01,20250305\n2,8,P04,20250316\n",
        "P01,2025-03-05\nP04,2025-03-16\n",
        "id,date\nP01,2025-03-05\nP04,2025-03-16\nP01,2025-03-05\n",
    ],
)
def test_line_lists_as_people_keep_them(write, text):
    found = rc.trace(
        rc.read(OUTBREAK[0]), write(text), "7d", min_wait="2d", incubation=("2d", "10d")
    )
    assert (found.cases, list(found.links)) == (
        {"P01": date(2025, 3, 5), "P04": date(2025, 3, 16)},
        [("P01", "P04")],
    )


def test_cases_that_cannot_be_used_are_reported_and_the_rest_go_on():
    frame = pd.DataFrame(
        {
            "id": ["P01", "P04", "P99", "P06"],
            "onset": pd.to_datetime(["2025-03-05", "2025-03-16", "2025-03-09", None]),
        }
    )
    with pytest.warns(rc.InputWarning) as caught:
        found = rc.trace(rc.read(OUTBREAK[0]), frame, "7d", incubation=("2d", "10d"))
    assert [str(each.message)[-3:] for each in caught] == ["P99", "P06"]
    assert (found.missing, found.undated, list(found.links)) == (
        ("P99",),
        ("P06",),
        [("P01", "P04")],
    )
    assert pickle.loads(pickle.dumps(found)).to_html() == found.to_html()


@pytest.mark.parametrize(
    ("text", "more", "cause"),
    [
        ("id,admitted,discharged\nP01,2025-03-01,2025-03-07\n", (), "--case-columns"),
        (
            "id,onset\nP01,2025-03-05\nP01,2025-03-06\n",
            (),
            "line 3: 'P01' already has another onset",
        ),
        ("id,onset\nP01,2025-03-05\nP02,2025-03-06\nP04,soon\n", (), "line 4: the time 'soon'"),
        ("id,onset\nP01,5\n", (), "the onset of 'P01' is a plain number"),
        ("id,onset\nP01,2025-03-05\n", ("--incubation", "9d,2d"), "at most the longest"),
        ("id,onset\nP01,2025-03-05\n", ("--incubation", "9d"), "as in 2d,10d"),
    ],
)
def test_trouble_with_the_cases_is_named(restless, write, text, more, cause):
    ran = restless("trace", OUTBREAK[0], write(text), *OUTBREAK[2:], *more)
    assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_the_commands_give_text_json_and_csv(restless, write):
    ends = write(FORK), "-s", "s", "-z", "z", "--delta", 1
    assert "exactly 2 routes from s to z. Every route passes a." in restless("routes", *ends).out
    assert restless("routes", *ends, "--limit", 1, "--json").json["complete"] is False
    assert restless("separator", *ends, "--json", "--certify").json["members"] == ["a"]
    ran = restless("separator", *ends, "--undeletable", "a", "--json")
    assert (ran.status, ran.json["members"], len(ran.json["path"])) == (0, None, 2)
    assert (
        restless("separator", *ends, "--undeletable", "a", "--start", 9, "--csv").out
        == "member,hops,depart,arrive,route\n"
    )
    links = list(csv.DictReader(io.StringIO(restless("trace", *OUTBREAK, "--csv").out)))
    found = restless("trace", *OUTBREAK, "--json").json
    assert [(link["from"], link["to"]) for link in links] == [
        (link["from"], link["to"]) for link in found["links"]
    ]
    assert (found["clusters"], next(iter(found["common_sources"]))) == (
        [["P01", "P02", "P04", "P06", "P07"]],
        "P03",
    )
