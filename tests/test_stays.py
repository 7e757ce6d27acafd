"""Lasting contacts, stays and minimum waits, wherever a graph or a query goes."""

import json
import pickle
from datetime import date, datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
from samples import INSTANCES

import restless_cp as rc
from restless_cp import meetings

SPELLS = [("s", "a", 0, 0), ("a", "b", 0, 10), ("b", "z", 4, 6)]
STAYS = INSTANCES / "stays.csv", "--columns", "who,place,begin,end"
RING = "s,a,0,0\na,b,1,3\nb,c,1,3\nc,a,1,3\na,z,4,4\n"  # Only a walk, at delta 1.


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("s,a,0,0\na,b,0,10\nb,z,4,6\n", "u,v,begin,end"),
        ("s,a,0,0\na,b,0,10\nb,z,4,2\n", "u,v,begin,duration"),
        ("0,s,a,+\n0,s,a,-\n0,a,b,+\n4,b,z,+\n6,z,b,-\n10,a,b,-\n", "t,u,v,event"),
        (
            "0,s,a,up\n0,a,s,down\n0,a,b,up\n2,b,a,up\n4,b,z,up\n6,b,z,down\n10,a,b,down\n",
            "t,u,v,event",
        ),
        ("s,1,0,0\na,1,0,0\na,2,0,10\nb,2,0,12\nb,3,4,6\nz,3,1,9\n", "who,place,begin,end"),
    ],
)
def test_each_layout_gives_the_same_contacts(write, text, columns):
    expected = list(rc.TemporalGraph.from_intervals(SPELLS))
    file = write(text)
    assert list(rc.read(file, columns)) == expected
    for frame in (pd.read_csv(file, header=None), pl.read_csv(file, has_header=False)):
        assert list(rc.TemporalGraph.from_dataframe(frame, columns)) == expected


def test_a_lasting_graph_survives_networkx_and_pickle():
    graph = rc.TemporalGraph.from_stays([("a", 1, 0, 5), ("b", 1, 3, 9), ("alone", 2, 0, 9)])
    for copy in (
        rc.TemporalGraph.from_networkx(graph.to_networkx()),
        pickle.loads(pickle.dumps(graph)),
    ):
        assert (list(copy), set(copy.vertices)) == ([("a", "b", 3, 5)], {"a", "b", "alone"})


@pytest.mark.parametrize(
    ("begin", "end", "last"),
    [
        (3, 7, 6),
        (3, 3, 3),
        (date(2025, 1, 1), date(2025, 1, 5), date(2025, 1, 4)),
        ("2025-01-01 08:00", "2025-01-01 09:00", datetime(2025, 1, 1, 8, 59, 59)),
        (Decimal("0.25"), Decimal("1.5"), Decimal("1.49")),
    ],
)
def test_half_open_leaves_out_the_last_tick(begin, end, last):
    ((*_, until),) = rc.TemporalGraph.from_intervals([(1, 2, begin, end)], half_open=True)
    assert until == last


def test_a_bed_that_changes_hands_is_a_contact_only_if_closed():
    rows = [("Ann", "bed", 1, 5), ("Bo", "bed", 5, 9)]
    assert [len(rc.TemporalGraph.from_stays(rows, half)) for half in (False, True)] == [1, 0]


def test_an_empty_end_is_the_last_time(write):
    graph = rc.read(write("a,b,1,\nb,c,4,9\n"), "u,v,begin,end")
    assert next(iter(graph)) == ("a", "b", 1, 9)
    assert "1 contact with no end" in graph.notes[-1]


def test_mistakes_are_named(write, monkeypatch):
    with pytest.raises(rc.InputError, match=r"interval 1: .*before"):
        rc.TemporalGraph.from_intervals([(1, 2, 0, 1), (1, 2, 5, 4)])
    with pytest.raises(rc.InputError, match=r"line 2: .*before"):
        rc.read(write("a,w,1,2\nb,w,5,4\n"), "who,place,begin,end")
    with pytest.raises(rc.InputError, match=r"line 2: .*'sideways'"):
        rc.read(write("1,a,b,up\n2,a,b,sideways\n"), "t,u,v,event")
    graph = rc.TemporalGraph.from_intervals(SPELLS)
    with pytest.raises(rc.InputError, match=r"min_wait.*3"):
        rc.find_path(graph, "s", "z", 2, min_wait=3)
    with pytest.raises(rc.InputError, match="last"):
        rc.timed_feedback_set(graph)
    monkeypatch.setattr(meetings, "MAX_PAIRS", 10)
    with pytest.raises(rc.InputError, match="'hall'"):
        rc.TemporalGraph.from_stays([(n, "hall", 0, 1) for n in range(6)])


def test_the_checker_takes_any_moment_of_a_contact_and_no_other():
    graph = rc.TemporalGraph.from_intervals(SPELLS)

    def rule(moment, **rules):
        path = [("s", "a", 0, 0), ("a", "b", moment, moment), ("b", "z", 6, 6)]
        return rc.check_path(graph, path, "s", "z", delta=9, **rules).rule

    assert [rule(3), rule(11), rule(2.5)] == [None, "contact", "contact"]
    assert [rule(5, min_wait=2), rule(3, arrive_from=7), rule(3, depart_by=-1)] == [
        "min_wait",
        "arrive_from",
        "depart_by",
    ]


def test_answers_about_lasting_contacts_are_saved_and_proved(restless, write):
    ring = write(RING), "--columns", "u,v,begin,end", "-s", "s", "-z", "z"
    for delta, status in ((1, "no"), (4, "yes")):
        ran = restless("path", *ring, "--delta", delta, "-o", "a.json", "--proof", "--json")
        assert (ran.json["status"], restless("verify", "a.json").status) == (status, 0)
    assert restless("verify", write(RING.replace("1,3", "1,2", 1)), "a.json").status == 1


@pytest.mark.parametrize(("delta", "satisfiable"), [(1, False), (4, True)])
def test_an_exported_formula_has_the_same_answer(restless, write, tmp_path, delta, satisfiable):
    from pysat.formula import CNF
    from pysat.solvers import Solver

    ring = write(RING), "--columns", "u,v,begin,end", "-s", "s", "-z", "z"
    assert restless("export", *ring, "--delta", delta, "-o", "f.cnf").status == 0
    with Solver() as solver:
        solver.append_formula(CNF(from_file=str(tmp_path / "f.cnf")).clauses)
        assert solver.solve() == satisfiable


def test_the_commands_take_stays(restless, write, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    query = "-s", "P01", "-z", "P07", "--delta", "7d", "--min-wait", "2d"
    assert restless("portfolio", *STAYS, *query, "--json").json["verdict"] == "agreed"
    assert restless("info", *STAYS, *query, "--json").json["lasting_contacts"]
    assert restless("path", *STAYS, *query, "--plot", "p.png").status == 0
    assert (tmp_path / "p.png").stat().st_size > 10_000
    rows = "source,target,min_wait,depart_by,arrive_from\nP01,P07,2d,,\nP01,P07,7d,2025-03-03,\n"
    queries = write(rows + "P01,P07,,,2025-03-31\n", "queries.csv")
    lines = restless("batch", STAYS[0], queries, *STAYS[1:], "--delta", "7d").out.splitlines()
    answers = {line["row"]: line["status"] for line in map(json.loads, lines)}
    assert answers == {1: "yes", 2: "no", 3: "no"}


@pytest.mark.parametrize(("least", "status"), [(3, "yes"), (7, "no")])
def test_a_delta_file_has_a_column_of_minimum_waits(restless, write, least, status):
    waits = write(f"vertex,min_wait,delta\na,{least},8\n", "waits.csv")
    spells = INSTANCES / "spells.csv", "--columns", "u,v,begin,end", "-s", "s", "-z", "z"
    ran = restless("path", *spells, "--delta", 1, "--delta-file", waits, "--json")
    assert ran.json["status"] == status
