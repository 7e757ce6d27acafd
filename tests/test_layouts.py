"""Which column is which: what a header says, what it does not say, and the way out of a refusal."""

import io
import re
import shlex
from datetime import date, datetime, timedelta

import pandas as pd
import polars as pl
import pytest
from test_reading import parquet, read, workbook

import restless_cp as rc
from restless_cp.readers import delimited

DAY1, DAY2 = date(2024, 3, 1), date(2024, 3, 2)
HOUR = timedelta(hours=1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,source,target,weight,time\n0,a,b,3,7\n", [("a", "b", 7)]),
        ("from,to,seen,animals\na,b,2024-03-01,5\n", [("a", "b", DAY1)]),
        ("cow_1,cow_2,metres,t\na,b,2.5,7\n", [("a", "b", 7)]),
        ("start_station,end_station,time\n1,2,7\n", [(1, 2, 7)]),
        ("first,second,time\na,b,7\n", [("a", "b", 7)]),
        ("case,contact,setting,date\na,b,home,2024-03-01\n", [("a", "b", DAY1)]),
        ("u,v,date,minutes\na,b,2024-03-01,15\n", [("a", "b", DAY1)]),
        ("u,v,time,status\na,b,1,on\nb,c,2,off\n", [("a", "b", 1), ("b", "c", 2)]),
        ("von,nach,wann\na,b,7\n", [("a", "b", 7)]),
        (
            "9 4 5 1400000000\n4 2 -1 1300000000\n2 9 3 1500000000\n",
            [(4, 2, 1300000000), (9, 4, 1400000000), (2, 9, 1500000000)],
        ),
        ("u,v,start,end\na,b,1,1\nb,c,4,4\n", [("a", "b", 1), ("b", "c", 4)]),
        ("u,v,begin,end\na,b,1,5\n", [("a", "b", 1, 5)]),
        ("u,v,begin,duration\na,b,1,5\n", [("a", "b", 1, 6)]),
        ("u,v,departure,duration\na,b,1,5\n", [("a", "b", 1, 6)]),
        ("onset,terminus,tail,head,duration,edge.id\n0,10,1,2,10,1\n", [(1, 2, 0, 9)]),
        ("5 CONN 1 2 up\n6 CONN 2 3 up\n8 CONN 2 1 down\n9 CONN 2 3 down\n", None),
        ("1 2 + 0\n1 2 - 7\n2 3 + 4\n", [(1, 2, 0, 7), (2, 3, 4, 7)]),
        ("u,v,sign,time\na,b,+,1\na,b,-,2\n", [("a", "b", 1), ("a", "b", 2)]),
        ("u,v,time,event\na,b,1,1\na,b,4,0\n", [("a", "b", 1, 4)]),
        ("from,to,day,hour\na,b,1,18\nb,c,1,7\n", [("b", "c", 31 * HOUR), ("a", "b", 42 * HOUR)]),
        (
            "u,v,day,time\na,b,1,08:00\nb,c,2,07:00\n",
            [("a", "b", 32 * HOUR), ("b", "c", 55 * HOUR)],
        ),
        ("year,month,day,origin,dest\n2024,3,1,a,b\n", [("a", "b", DAY1)]),
        (
            "Year,Month,Day,Hour,Minute,u,v\n2024,Mar,1,8,5,a,b\n",
            [("a", "b", datetime(2024, 3, 1, 8, 5))],
        ),
        ("u,v,date,hour\na,b,2024-03-01,8\n", [("a", "b", datetime(2024, 3, 1, 8))]),
        ("u,v,year,week\na,b,2021,1\n", [("a", "b", date(2021, 1, 4))]),
        ("u,v,year,day\na,b,2024,61\n", [("a", "b", DAY1)]),
        ("u,v,year\na,b,2024\n", [("a", "b", 2024)]),
        ("u,v,date\na,b,20240301\n", [("a", "b", DAY1)]),
        ("u,v,date,time\na,b,20240301,08:05\n", [("a", "b", datetime(2024, 3, 1, 8, 5))]),
        ("u,v,timestamp\na,b,20240301080500\n", [("a", "b", datetime(2024, 3, 1, 8, 5))]),
        ("u,v,t\na,b,20240301\n", [("a", "b", 20240301)]),
        ("u;v;date\na;b;20.240.301\n", [("a", "b", DAY1)]),
        ("u,v,date\na,b,1709251200\n", [("a", "b", 1709251200)]),
        ("u,v,t\n1,2.0,5\n2,3.0,6\n", [(1, 2, 5), (2, 3, 6)]),
        ("u,v,t\n1.0,1.5,5\n", [("1.0", "1.5", 5)]),
        ("3\n1 2 100\n2 3 200\n", [(1, 2, 100), (2, 3, 200)]),
        ("u,v,t,features\na,b,1,0.1,0.2,0.3\nb,c,2,0.1,0.2,0.3\n", [("a", "b", 1), ("b", "c", 2)]),
        ("u,v,t,note\na,b,1," + "x" * 200_000 + "\n\n,,,\n", [("a", "b", 1)]),
    ],
    ids=lambda value: repr(value[:40]) if isinstance(value, str) else "",
)
def test_a_reading_that_leaves_no_doubt_is_taken(text, expected):
    graph = read(text, directed=expected is not None)
    assert list(graph) == (expected or [(1, 2, 5, 8), (2, 3, 6, 9)])


@pytest.mark.parametrize(
    "header",
    [
        "patient,ward,admission,discharge",
        "SUBJECT_ID,CAREUNIT,INTIME,OUTTIME",
        "who,place,from,to",
        "animal,farm,arrival,departure",
        "id,room,start,end",
    ],
)
def test_stays_under_their_usual_names(header):
    rows = "\nA,w,2024-03-01,2024-03-09\nB,w,2024-03-02,NA\nC,x,2024-03-01,2024-03-04\n"
    assert list(read(header + rows, directed=None)) == [("A", "B", DAY2, date(2024, 3, 9))]


def test_each_end_of_a_stay_may_have_a_date_and_a_time():
    rows = "".join(
        f"{who},w,2024-03-01,0{hour}:00,2024-03-02,07:00\n" for who, hour in ("A8", "B9")
    )
    ((*_, begin, end),) = read(
        "patient,ward,admit_date,admit_time,discharge_date,discharge_time\n" + rows, directed=None
    )
    assert (begin, end) == (datetime(2024, 3, 1, 9), datetime(2024, 3, 2, 7))


STATIC = "".join(f"v{n},v{n + 1},{1 + n % 4 // 2}\n" for n in range(30))
COARSE = "".join(f"a,b,{n // 9},{n % 9}\n" for n in range(27)).replace("a,b,2", "b,c,2")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *(
            (f"source,target,{name}\na,b,3\nb,c,4\n", "no column can be read as a time")
            for name in ("weight", "n_calls", "Age", "row", "id", "lat", "Amount")
        ),
        ("source,target,kiwis\n" + STATIC, "in doubt"),
        ("u,v,seen,kiwis\na,b,2024-W03,4\nb,c,2024-W01,2\n", "'2024-W03'"),
        ("tag,lon,lat,time\ne,4.5,50.1,1\ne,4.6,50.2,2\n", "no two columns"),
        ("tag,x,y,time\ne,4.5,50.1,1\ne,4.6,50.2,2\n", "no two columns"),
        ("case_id,onset,ward\nk1,2024-03-01,A\nk2,2024-03-02,B\nk3,2024-03-05,A\n", "'case_id'"),
        ("target,time,site\nb,1,here\nc,2,here\n", "two ends"),
        (
            "u,v,date,time\na,b,2024-03-01,5\na,b,2024-03-01,9\na,b,2024-03-02,4\na,b,2024-03-02,7\n",
            "more than one way",
        ),
        ("u,v,month,day\na,b,3,1\nb,c,4,1\n", "needs a year"),
        ("u,v,day,hour\na,b,1,3\nb,c,1,25\n", "line 3.*hour '25'"),
        ("u,v,day,hour\na,b,1,3\nb,c,1,\n", "line 3.*missing"),
        ("u,v,date\na,b,20240301\nb,c,20240231\nc,d,20240302\n", "line 3"),
        ("u,v,t\na,b,1\nb,c,NA\n", "line 3.*--drop-incomplete"),
        ("1\n1 2 100\n2 3 200\n3 4 300\n", "line 1.*does not count"),
        ("u,v,t\na,b,1,5\nb,c,2,5\n", "line 2.*expected 3 cells.*--columns u=u,v=v,t=t"),
        ("Source;Target\na;b\n", "only two columns"),
        ("u,v,kiwis,score\n" + COARSE, "drops 24 of 27 rows as repeats"),
    ],
    ids=lambda value: repr(value[:40]),
)
def test_a_doubtful_reading_is_refused(text, cause):
    with pytest.raises(rc.InputError, match=re.compile(cause, re.DOTALL)):
        read(text)


@pytest.mark.parametrize(
    ("text", "first_row"),
    [
        ("h1,m1,h2,m2,day,hour\nK,1,K,2,0,9\nK,2,M,2,1,8\n", ("K+1", "K+2", 9 * HOUR)),
        ("home1,id1,home2,id2,t\nK,1,M,1,0\nK,2,K,1,1\n", ("K+1", "M+1", 0)),
        ("u,v,start time,end time\na,b,1,5\n", ("a", "b", 1, 5)),
        (
            "ref,lot,date,departure_id,arrival_id\n9,x,2024-03-01,a,b\n7,y,2024-03-02,b,c\n",
            ("a", "b", DAY1),
        ),
        ("id,patient,prev_ward,ward,bed,in,out\n1,A,,w,,1,5\n2,B,x,w,3,4,9\n", ("A", "B", 4, 5)),
        ("A w 1 5\nB w 4 9\n", ("A", "B", 4, 5)),
    ],
)
def test_the_first_offer_is_right_and_can_be_pasted(restless, write, text, first_row):
    ran = restless("info", file := write(text))
    offers = [
        shlex.split(line.partition("  (")[0])
        for line in ran.err.splitlines()
        if line.startswith("  --")
    ]
    assert ran.status == 2
    assert next(iter(rc.read(file, offers[0][1]))) == first_row
    assert restless("info", file, *offers[0]).status == 0


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("source,target,kiwis\na,b,3\n", "the time from being the only column left"),
        ("u,v,time,duration\na,b,1,5\n", "--columns u=u,v=v,begin=time,duration=duration"),
        ("source,destination,t\na,b,1\n", "--directed"),
        ("u,v,t\n1,-1,0\n2,-2,0\n1,2,5\n", "--avoid=-2,-1"),
        ("u,v,t\n1,NA,0\n2,NA,0\n", "--avoid NA"),
        ("u,v,time,place\n" + COARSE, "drops 24 of 27 rows"),
    ],
)
def test_the_notes_say_what_else_may_be_meant(text, note):
    assert note in "\n".join(read(text, directed=None).notes)


def test_incomplete_rows_are_dropped_only_on_request_and_counted():
    graph = read("u,v,t\n1,,5\n1,2.0,6\nNA,3.0,7\n3,4.0,NA\n", drop_incomplete=True)
    assert (list(graph), "dropped 3 incomplete rows, from line 2 on" in graph.notes) == (
        [(1, 2, 6)],
        True,
    )
    assert len(read("u,v,t\nNA,b,1\n", drop_incomplete=True)) == 1


def test_dates_as_digits_count_days_and_take_such_limits():
    text = "u,v,t\na,b,20240430\nb,c,20240501\n"
    frame = pd.read_csv(io.StringIO(text.replace(",t", ",date")))
    graphs = [
        read(text, date_order="ymd"),
        read(text, time_unit="d"),
        rc.TemporalGraph.from_dataframe(frame),
    ]
    for graph in [*graphs, read(parquet(pl.read_csv(text.replace(",t", ",day").encode())))]:
        assert [
            rc.find_path(graph, "a", "c", 1, start=s).status for s in (20240430, "20240501")
        ] == ["yes", "no"]
    assert list(read("a,b,1032024\n", date_order="dmy")) == [("a", "b", DAY1)]


def test_parts_are_joined_as_the_user_says_in_files_and_frames():
    text, columns = "p,q,r,s,k,l\nK,1,K,2,2,3\n", "u=p+q,v=r+s,t=k:day+6:hour"
    for graph in (
        read(text, columns=columns),
        rc.TemporalGraph.from_dataframe(pd.read_csv(io.StringIO(text)), columns),
    ):
        assert list(graph) == [("K+1", "K+2", 51 * HOUR)]
    assert list(read("a b 2024 3 1\n", columns="u=1,v=2,t=3+4+5")) == [("a", "b", DAY1)]
    with pytest.raises(rc.InputError, match="add its unit"):
        read(text, columns="u=p,v=s,t=k+l")


def test_a_workbook_has_long_durations_and_its_own_faults():
    rows = [["u", "v", "time"], ["a", "b", timedelta(hours=26, minutes=5)]]
    assert list(read(workbook(rows))) == [("a", "b", timedelta(hours=26, minutes=5))]
    with pytest.raises(rc.InputError, match="only two columns"):
        read(workbook([row[:2] for row in rows]))


def test_comments_and_gaps_keep_the_fast_reader_and_the_lines(monkeypatch):
    monkeypatch.setattr(delimited, "from_rows", None)
    text = "# top\nu,v,t\na,b,1\n\n# x\n,,\nb,c,2\n% y\nc,d,{}\n\n"
    graph = read(text.format(3))
    assert (len(graph), graph.notes[-1]) == (3, "skipped 3 comment lines, from line 1 on")
    with pytest.raises(rc.InputError, match="line 9"):
        read(text.format("soon"))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("node,neighbour\n1,2\n2,3\n", [(1, 2), (2, 3)]),
        ("id,source,target,weight\n0,1,2,9\n", [(1, 2)]),
        ("4\n1 2\n2 3\n", [(1, 2), (2, 3)]),
    ],
)
def test_an_edge_list_follows_the_same_rules(text, edges):
    assert sorted(rc.read_edges(io.StringIO(text)).edges()) == edges


def test_a_weight_is_no_vertex_and_no_delta(restless, write):
    with pytest.raises(rc.InputError, match="no two columns"):
        rc.read_edges(io.StringIO("node,weight\n1,2\n2,3\n"))
    chain = write("1,2,10\n2,3,13\n"), "--columns", "u,v,t", "-s", 1, "-z", 3, "--delta", 5
    assert (
        "vertex and delta"
        in restless("path", *chain, "--delta-file", write("id,age\n2,1\n", "d.csv")).err
    )
    for waits, status in (
        ("delta,vertex,role\n1,2.0,nurse\n", "no"),
        ("vertex,delta\n2,NA\n", "yes"),
    ):
        assert (
            restless("path", *chain, "--delta-file", write(waits, "d.csv"), "--json").json["status"]
            == status
        )


def test_queries_as_r_and_pandas_write_them(write):
    graph = rc.TemporalGraph([(1, 2, 10), (2, 3, 13)])
    file = write("source,target,max_hops,max_wait,strcit\n1.0,3.0,NA,3,1\n")
    with pytest.warns(rc.InputWarning, match="'strcit' is ignored; name it strict"):
        (answer,) = rc.batch(graph, file, delta=0)
    assert (answer.query, answer.result.status) == ({"source": 1, "target": 3, "delta": 3}, "yes")
