"""GTFS, JSON, GEXF, Gephi's tables, KONECT, archives, and files that we only recognise."""

import gzip
import io
import json
import tarfile
from contextlib import suppress
from datetime import date, timedelta

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_reading import read, zipped

import restless_cp as rc

STOP_TIMES = """trip_id,arrival_time,departure_time,stop_id,stop_sequence
night,24:10:00,24:12:00,B,10
night,23:50:00,23:50:00,A,9
night,,,C,11
night,24:32:00,24:32:00,D,12
shuttle,06:00:00,06:00:00,X,1
shuttle,06:05:00,06:05:00,Y,2
"""
FEED = {
    "stop_times.txt": STOP_TIMES,
    "trips.txt": "route_id,service_id,trip_id\n1,week,night\n2,fair,shuttle\n",
    "calendar.txt": "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
    "start_date,end_date\nweek,1,1,1,1,1,0,0,20240301,20240331\n",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20240305,2\nfair,20240305,1\n",
    "frequencies.txt": "trip_id,start_time,end_time,headway_secs\nshuttle,08:00:00,09:00:00,1800\n",
}
NIGHT = [("A", "B", 1430, 1450), ("B", "C", 1452, 1462), ("C", "D", 1462, 1472)]
GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3"><graph mode="dynamic" defaultedgetype="{}">
<nodes><node id="a"/><node id="b"/><node id="c"/><node id="alone"/></nodes>
<edges>
{}
</edges></graph></gexf>"""


def rides(graph):
    return [(u, v, *(time // timedelta(minutes=1) for time in times)) for u, v, *times in graph]


def test_a_feed_is_read_for_one_day(tmp_path):
    for name, text in FEED.items():
        (tmp_path / name).write_text(text)
    nested = zipped(**{f"feed/{name}": text for name, text in FEED.items()})
    for source in (
        io.BytesIO(zipped(**FEED)),
        io.BytesIO(nested),
        tmp_path,
        tmp_path / "stop_times.txt",
    ):
        graph = rc.read(source, day="2024-03-04")
        assert (rides(graph), graph.directed) == (NIGHT, True)
    assert rides(rc.read(tmp_path, day=date(2024, 3, 5))) == [
        ("X", "Y", 480, 485),
        ("X", "Y", 510, 515),
    ]
    for text in (STOP_TIMES, STOP_TIMES.replace("trip_id", "Trip ID").replace(",9", ",9.0")):
        assert rides(read(text)) == [("X", "Y", 360, 365), *NIGHT]


@pytest.mark.parametrize(
    ("content", "day", "cause"),
    [
        (zipped(**FEED), None, "from 2024-03-01 to 2024-03-31 with --day"),
        (zipped(**FEED), "2024-03-02", "no trip on 2024-03-02"),
        (zipped(**FEED), "Monday", "must be like 2024-03-01"),
        (STOP_TIMES, "2024-03-04", "no trips.txt"),
        ("u,v,t\na,b,1\n", "2024-03-04", "--day does not apply"),
        (STOP_TIMES.replace("24:32:00", ""), None, "line 5: the first and the last stop"),
        (STOP_TIMES.replace("06:05:00,Y", "6.05,Y"), None, "line 7.*'6.05'"),
        (STOP_TIMES.replace("D,12", "D,11"), None, "same stop_sequence"),
        (STOP_TIMES.replace("06:05:00", "05:05:00"), None, "line 7.*before the departure"),
    ],
    ids=range(9),
)
def test_trouble_with_a_feed_is_named(content, day, cause):
    with pytest.raises(rc.InputError, match=cause):
        read(content, day=day)


FRAME = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "time": [2**60 + 1, 5]})
RECORDS = FRAME.to_dict("records")


@pytest.mark.parametrize(
    "text",
    [
        *(
            FRAME.to_json(orient=orient)
            for orient in ("records", "columns", "index", "split", "table")
        ),
        FRAME.to_json(orient="records", lines=True),
        json.dumps(FRAME.to_dict("list"), indent=2),
        json.dumps({"nodes": [{"id": "a"}], "links": RECORDS}),
        json.dumps([["a", "b", 2**60 + 1], ["b", "c", 5]]),
        json.dumps(
            [{"from": {"id": r["from"]}, "to": {"id": r["to"]}, "time": r["time"]} for r in RECORDS]
        ),
    ],
)
def test_json_in_its_usual_shapes(text):
    assert list(read(text)) == [("b", "c", 5), ("a", "b", 2**60 + 1)]


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ('<edge source="a" target="b" start="1" end="4"/>', [("a", "b", 1, 4)]),
        ('<edge source="a" target="b" start="1" endopen="4"/>', [("a", "b", 1, 3)]),
        ('<edge source="a" target="b" timestamp="3"/>', [("a", "b", 3)]),
        (
            '<edge source="a" target="b" timestamps="&lt;[1, 3]&gt;"/>',
            [("a", "b", 1), ("a", "b", 3)],
        ),
        (
            '<edge source="a" target="b"><spells><spell end="2"/><spell start="5"/></spells></edge>'
            '<edge source="b" target="c" start="1" end="9">'
            '<attvalues><attvalue start="0"/></attvalues></edge>',
            [("a", "b", 1, 2), ("b", "c", 1, 9), ("a", "b", 5, 9)],
        ),
    ],
)
def test_gexf_edges_and_their_spells(edges, expected):
    graph = read(GEXF.format("directed", edges), directed=None)
    assert (list(graph), graph.directed, "alone" in graph) == (expected, True, True)


def test_gexf_as_networkx_writes_it():
    nx.write_gexf(
        nx.Graph([(1, 2, {"start": "2024-03-01", "end": "2024-03-04"})]), data := io.BytesIO()
    )
    assert list(read(data.getvalue(), directed=None)) == [
        (1, 2, date(2024, 3, 1), date(2024, 3, 4))
    ]
    assert list(rc.read_edges(io.BytesIO(data.getvalue())).edges()) == [(1, 2)]


def test_gephis_columns_of_times():
    head = "Id,Source,Target,Type,timeset,Weight\n"
    graph = read(
        head
        + '0,a,b,Directed,"<[1.0, 2.0]; [5.0, Infinity]>",1\n1,b,c,Directed,"<[3.0, 8.0]>",1\n',
        directed=None,
    )
    assert (list(graph), graph.directed) == (
        [("a", "b", 1, 2), ("b", "c", 3, 8), ("a", "b", 5, 8)],
        True,
    )
    assert [
        t for *_, t in read(head + '0,a,b,Directed,"<[1, 2, 5]>",1\n1,b,c,Directed,"<[3, 8]>",1\n')
    ] == [1, 2, 3, 5, 8]


def test_konect_by_its_first_line():
    assert list(read("% bip positive\n1 1 4 50\n2 1 9 60\n", directed=None)) == [
        ("L1", "R1", 50),
        ("L2", "R1", 60),
    ]
    assert list(read("% asym dynamic\n1 2 +1 5\n1 2 -1 9\n", directed=None)) == [(1, 2, 5, 9)]
    assert nx.is_forest(rc.read_edges(io.StringIO("% bip unweighted\n1 1\n1 2\n2 1\n")))
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:bz2") as archive:
        for name, text in {
            "meta.x": b"name: x",
            "ent.x.name": b"a\n",
            "out.x": b"% sym positive\n1 2 1 7\n",
        }.items():
            (member := tarfile.TarInfo(f"x/{name}")).size = len(text)
            archive.addfile(member, io.BytesIO(text))
    assert list(read(data.getvalue())) == [(1, 2, 7)]


def test_a_member_is_chosen_and_remembered(restless, write):
    file = write(
        zipped(**{"d/one.csv": "u,v,t\na,b,1\n", "d/two.csv": "u,v,t\na,z,1\n,z,2\n"}), "both.zip"
    )
    query = "-s", "a", "-z", "z", "--delta", 0, "-o", "a.json"
    assert (
        "d/one.csv, d/two.csv; name the one with the table with --member"
        in restless("path", file, *query).err
    )
    assert restless("path", file, *query, "--member", "two.csv", "--drop-incomplete").status == 0
    assert restless("verify", "a.json").status == 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[{"u": 1, "v": 2, "t": 3},\n{"u": 1', "line 2: this is broken JSON"),
        ('[{"u": 1, "v": 2, "t": 3}, {"u": 1, "t": 4}]', "record 2: a vertex is missing"),
        ('{"u": 1, "v": 2, "t": 3}\n7\n', "line 2: this is not a record"),
        ("[[1," * 10**5, "nested too deeply"),
        ('{"format": "restless-cp manifest", "entries": []}', "give it to portfolio"),
        ("<graphml><graph/></graphml>", "root 'graphml'"),
        ('<!DOCTYPE gexf [<!ENTITY x SYSTEM "other.txt">]><gexf>&x;</gexf>', "declares an entity"),
        (GEXF.format("directed", '<edge source="a" target="b"/>'), "line 5: this edge has no time"),
        (
            GEXF.format("directed", '<edge source="a" target="b" start="4" end="1"/>'),
            "line 5.*before",
        ),
        (GEXF.format("directed", "<edge"), "line 6: this is broken XML"),
        ('source,target,timeset\na,b,"<[1, 2]>"\nb,c,"<[1, 2)>"\n', "line 3.*alike at their end"),
        ("% asym posweighted\n1 2 4\n", "no time"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "is R data.*write.csv"),
        (b"SQLite format 3\0", "SQLite"),
        (zipped(**{"content.xml": "x", "mimetype": "y"}), "OpenDocument"),
    ],
    ids=range(15),
)
def test_trouble_with_a_format_is_named(content, cause):
    with pytest.raises(rc.InputError, match=cause):
        read(content)


WHOLE = [
    STOP_TIMES,
    json.dumps(RECORDS),
    GEXF.format(
        "undirected", '<edge source="a" target="b" end="4"/><edge source="c" target="b" start="2"/>'
    ),
    'source,target,timeset\na,b,"<[1, 2]; [4, 5]>"\n',
    "% bip dynamic\n1 2 +1 5\n1 2 -1 9\n",
    "year,month,day,hour,u,v\n2024,3,1,7,a,b\n2024,3,2,8,b,c\n",
    "patient,ward,day_in,day_out\na,w,20240301,20240305\nb,w,20240302,\n",
    "2\n5 CONN 1 2 up\n8 CONN 2 1 down\n",
]


@pytest.mark.parametrize("text", WHOLE, ids=range(len(WHOLE)))
@given(
    place=st.integers(0, 5000), cut=st.integers(0, 9), junk=st.text(',:"\n <[]{}-+09', max_size=3)
)
def test_damage_gives_a_graph_or_an_input_error(text, place, cut, junk):
    place %= len(text)
    with suppress(rc.InputError):
        assert len(read(text[:place] + junk + text[place + cut :], directed=None)) <= 6
