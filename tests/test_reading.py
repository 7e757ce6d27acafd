"""Files as people save them give the right graph, or an error that says what to do."""

import bz2
import csv
import gzip
import io
import lzma
import tarfile
import warnings
import zipfile
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal

import openpyxl
import oracle
import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import restless_cp as rc
from restless_cp.readers import archives

CLEAN = "source,target,time\nZoë,NA,0\nNA,007,-3\n007,1e5,12\n"
ROWS = [("Zoë", "NA", 0), ("NA", "007", -3), ("007", "1e5", 12)]


def read(content, **keywords):
    return rc.read(
        io.BytesIO(content.encode() if isinstance(content, str) else content),
        **{"directed": True} | keywords,
    )


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        (member := tarfile.TarInfo("contacts")).size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def parquet(frame):
    frame.write_parquet(data := io.BytesIO())
    return data.getvalue()


SPELLINGS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned spaces": CLEAN.replace(",", " \t  ").replace("\n", " \n "),
    "padded": CLEAN.replace(",", " , "),
    "quotes": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.split()
    ),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "comments and gaps": "# ward 3\n\n" + CLEAN.replace("0\n", "0\n\n,,\n% later\n") + "\n\n",
    "title": "Ward 3, week 12\n\n" + CLEAN,
    "padded title": "Contacts,,\n,,\n" + CLEAN,
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "commented header": "# " + CLEAN,
    "no header": CLEAN.partition("\n")[2],
    "other names": CLEAN.replace("source,target,time", "Person A,Person B,TIMESTAMP"),
    "unknown names": CLEAN.replace("source,target,time", "wer,wen,wann"),
    "extra columns": 'id,When,note,To,From\n1,0,x y,NA,Zoë\n2,-3,,007,NA\n3,12,"a,\nb",1e5,007\n',
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "row names from R": '"source" "target" "time"\n"1" "Zoë" "NA" 0\n'
    '"2" "NA" "007" -3\n"3" "007" "1e5" 12\n',
    "repeats and loops": CLEAN + "Zoë,NA,0\nNA,NA,5\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "bz2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(contacts=CLEAN, README="hello"),
    "tar": tarred(CLEAN.encode()),
    "xlsx": workbook([["Ward 3"], [], ["source", "target", "time"], *ROWS]),
    "parquet": parquet(pl.DataFrame(ROWS, ["source", "target", "time"], orient="row")),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_file(name):
    assert sorted(read(SPELLINGS[name])) == sorted(ROWS)


def test_a_legacy_code_page_is_never_assumed_silently():
    with pytest.warns(rc.InputWarning, match="--encoding"):
        assert sorted(read(CLEAN.encode("cp1252"))) == sorted(ROWS)
    russian = "Иван,Пётр,1\n".encode("cp1251")
    with pytest.raises(rc.InputError, match=r"line 1.*--encoding"):
        read(russian)
    assert list(read(russian, encoding="cp1251")) == [("Иван", "Пётр", 1)]


def test_two_spellings_of_a_name_get_a_note():
    for other in ("zoë", "Zoe\u0308", "Zo ë"):
        assert "two different vertices" in read(f"u,v,t\nZoë,a,1\na,{other},2\n").notes[-1]


def test_integer_labels_and_their_lookalikes():
    assert read("u,v,t\n1157,-2,0\n").vertices == (-2, 1157)
    assert "1157" in read("u,v,t\n1157,2,0\n")
    for lookalike in ("007", "+7", "7.0", "-0"):
        graph = read(f"u,v,t\n7,{lookalike},0\n8,7,0\n")
        assert (len(graph), 7 in graph) == (2, True)


@pytest.mark.parametrize(
    ("cells", "keywords", "expected"),
    [
        (
            ["1700000000000000001", "1700000000000000002"],
            {},
            [1700000000000000001, 1700000000000000002],
        ),
        (["0,7", "0,80"], {}, [Decimal("0.7"), Decimal("0.8")]),
        (["-.5", "1e1"], {}, [Decimal("-0.5"), 10]),
        (["-0.25", "3.0"], {}, [Decimal("-0.25"), 3]),
        (["1.234,5", "2"], {}, [Decimal("1234.5"), 2]),
        (["1,234,567", "1,234"], {}, [1234567, 1234]),
        (["1 234", "5"], {}, [1234, 5]),
        (["1,234", "5"], {"decimal": ","}, [Decimal("1.234"), 5]),
        (["1,234", "5"], {"decimal": "."}, [1234, 5]),
        (["2024-02-29", "2024-03-01"], {}, [date(2024, 2, 29), date(2024, 3, 1)]),
        (["01/02/2024", "13/02/2024"], {}, [date(2024, 2, 1), date(2024, 2, 13)]),
        (["01/02/2024", "1/3/24"], {"date_order": "mdy"}, [date(2024, 1, 2), date(2024, 1, 3)]),
        (["2 Jan 2024", "03-Feb-2024"], {}, [date(2024, 1, 2), date(2024, 2, 3)]),
        (
            ["Jan 2, 2024 12:05 AM", "January 2, 2024 1:05 pm"],
            {},
            [datetime(2024, 1, 2, 0, 5), datetime(2024, 1, 2, 13, 5)],
        ),
        (
            ["2024-01-02T03:04:05.25", "2024/01/02"],
            {},
            [datetime(2024, 1, 2, 3, 4, 5, 250000), datetime(2024, 1, 2)],
        ),
        (
            ["2024-01-02 03:04:05", "2024-01-02T03:04:06"],
            {},
            [datetime(2024, 1, 2, 3, 4, 5), datetime(2024, 1, 2, 3, 4, 6)],
        ),
        (
            ["20240102T030405", "2024-01-02 03:04"],
            {},
            [datetime(2024, 1, 2, 3, 4, 5), datetime(2024, 1, 2, 3, 4)],
        ),
        (["08:15", "25:00:30"], {}, [timedelta(minutes=495), timedelta(seconds=90030)]),
    ],
)
def test_spellings_of_times(cells, keywords, expected):
    graph = read(f"u;v;t\na;b;{cells[0]}\nb;c;{cells[1]}\n", **keywords)
    assert [time for _, _, time in sorted(graph)] == expected


def test_offsets_across_a_clock_change():
    stamps = ["2024-10-27T02:50:00+02:00", "2024-10-27T02:05:00+01:00"]
    graph = read(f"s,a,{stamps[0]}\na,z,{stamps[1]}\n")
    assert [hop.depart.isoformat() for hop in rc.find_path(graph, "s", "z", "15m").path] == stamps
    assert rc.find_path(graph, "s", "z", "14m").status == "no"


@pytest.mark.parametrize(
    "text",
    [
        "a b 2024-01-02 15:04:00\n",
        "a b 2024-01-02 3:04 PM\n",
        '"a" "b" 2024-01-02 15:04:00\n',
        '"a" "b" 2024-01-02 3:04 PM\n',
        "from to date time\na b 2024-01-02 15:04\n",
        "from to time\na b 2024-01-02 15:04\n",
        "from,to,date,duration,time\na,b,2024-01-02,00:05,15:04\n\u00a0\n",
        "a,b,2024-01-02,15:04\n",
        "Date,Time,From,To\n2024-01-02,15:04,a,b\n",
    ],
)
def test_a_date_and_its_time_of_day_stay_together(text):
    assert list(read(text)) == [("a", "b", datetime(2024, 1, 2, 15, 4))]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no contacts"),
        ("source,target,time\n", "no contacts"),
        ("1 2 1\n2 3 2\n3 4 3\n", "--columns u,v,t .*\n  --columns t,u,v"),
        ("a b 5 7\nb c 6 9\n", "--columns u,v,depart,arrive"),
        ("u,v,start,end\na,b,1,2\n", "begin=start,end=end .*\n.*depart=start,arrive=end"),
        ("u,v,day,time\na,b,1,5\na,b,1,9\na,b,2,4\na,b,2,7\n", "--columns"),
        ("a,b,01/02/2024\n", "line 1.*--date-order dmy or --date-order mdy"),
        ("a,b,13/01/2024\nb,c,01/13/2024\n", "line 2.*not a date"),
        ("a b 2 Jan 2024 08:00\nb c 3 Jan 2024 07:00\n", "more than one way|in doubt"),
        ("a,b," + "1" * 2**23, "longer than"),
        ("a,b,2023-02-29\n", "not a date"),
        ("a,b,2024-01-01 10:00\nb,c,2024-01-01 10:00Z\n", "line 2.*zone"),
        ("a;b;1,234\n", "--decimal"),
        ("a;b;1.234\n", "--decimal"),
        ("u,v,t\na,b,1\n\n# x\nb,c,soon\n", "line 5.*'soon'"),
        ("u,v,t\na,b,1\nb,c,\n", "line 3.*missing"),
        ("u,v,t\na,b,1\n,c,2\n", "line 3.*missing"),
        ("a,b,\nb,c,2\nc,d,3\n", "line 1.*missing"),
        ("a,b,x\nb,c,2\nc,d,3\n", "line 1.*'x'"),
        ("u,v,t\na,b,1\nb,c,2,5\n", "line 3.*expected 3 cells"),
        ("a b 1\nb 2\nc d 3\n", "line 2.*expected 3 cells"),
        ('u,v,t\na,b,1\n"b,c,2\nc,d,3\n', "line 3.*quote"),
        ("u,v,depart,arrive\na,b,2,1\n", "line 2.*before the departure"),
        ("u,v,t\na,b,1\n#flu,b,2\n", "line 3.*--comments"),
        ("u,v,t\na,b,1e999999\n", "line 2.*out of range"),
        (gzip.compress(CLEAN.encode())[:-9], "cannot unpack"),
        (zipped(one=CLEAN, two=CLEAN), "one, two"),
        (workbook(ROWS, ROWS), "--sheet"),
        (b"PAR1\0\0", "Parquet"),
        (b"\x7fELF\x02\0\x01\x01\x01\x01\x01\x01", "not a text file"),
        ("u,v,t\na,b,1\n#,b,2\n", "line 3.*--comments"),
        ("p graph 3 2\ne 1 2 5\n", "cut off"),
        ("p graph 3 1\ne 1 2\n", "line 2"),
        ("p graph 3 1\ne 1 4 1\n", "vertex 4"),
    ],
    # Archives hold the time of their making, which must not get into a test's name.
    ids=lambda value: repr(value[:30]) if isinstance(value, str) else "bytes",
)
def test_trouble_is_named(content, cause):
    with pytest.raises(rc.InputError, match=cause):
        read(content)


def test_flags_settle_what_is_ambiguous():
    assert list(read("1 2 3\n", columns="t,u,v")) == [(2, 3, 1)]
    assert list(read("caller,when,callee\n1,2,3\n", columns="u=Caller,v=3,t=when")) == [(1, 3, 2)]
    assert list(read("#flu,b,2\n", comments="none")) == [("#flu", "b", 2)]
    assert list(read("a,b,1\n#flu,b,2\n", comments="#")) == [("a", "b", 1)]
    assert list(read("a:b:1\n", delimiter=":")) == [("a", "b", 1)]
    assert len(read(workbook(ROWS, ROWS[:1]), sheet="Sheet2")) == 1


def test_direction_comes_from_the_file_only_if_it_says_so():
    assert read("% asym positive\n1 2 1 50\n", directed=None).directed
    assert not read("from,to,time\n1,2,50\n", directed=None).directed


def test_the_peers_format():
    graph = read(
        "p graph 4 2\np dir 0\ne 1 2 5\ne  2 3 7\nr 2 2\np sources 1 1\np separators 1 4\n",
        directed=None,
    )
    assert graph.stated_query == {"delta": {1: 0, 2: 2, 3: 0, 4: 0}, "source": 1, "avoid": [4]}
    assert list(rc.reach(graph, **graph.stated_query).reached) == [2, 3]
    old = read("p motif 2 1 9 3 1\ne 1 2 5\nr 1 3\nr 2 3\ns 1 2\n", directed=None)
    assert (old.directed, old.stated_query) == (True, {"delta": 3, "source": 2})


def test_a_bomb_is_refused(monkeypatch):
    monkeypatch.setattr(archives, "ANY_RATIO_UP_TO", 10**5)
    for packed in (gzip.compress(b"a" * 10**7), zipped(contacts="a" * 10**7)):
        with pytest.raises(rc.InputError, match="expands past the limit"):
            read(packed)


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 2\n1 2\n",
        "From;To;weight\r\n1;2;9\r\n2;2;9\r\n1;2;9",
        "My graph\n# c\n1,2\n2,2\n1,2",
        "1 2 {}\n2 2 {}\n1 2 {}",
    ],
)
def test_edge_lists_keep_loops_and_repeats(text):
    assert sorted(rc.read_edges(io.StringIO(text)).edges()) == [(1, 2), (1, 2), (2, 2)]


def test_an_edge_between_u_and_v_is_not_a_header():
    assert rc.read_edges(io.StringIO("u v\nv w\nw u\n")).number_of_edges() == 3


names = st.text("abcÉ7 0,;'\"#-.", min_size=1, max_size=4).filter(
    lambda name: name == name.strip() and name[:2] not in ("#", "# ", "##")
)
times = st.integers(-5, 3000) | st.integers(2**60, 2**60 + 9)


@given(
    st.lists(st.tuples(names, names, times), min_size=1, max_size=6),
    st.sampled_from(",;\t |"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.permutations(range(3)),
)
def test_a_table_with_a_header_is_read_right_or_refused(
    rows, delimiter, quoting, encoding, ending, order
):
    writer = csv.writer(
        text := io.StringIO(), delimiter=delimiter, quoting=quoting, lineterminator=ending
    )
    writer.writerows([row[i] for i in order] for row in [("source", "target", "time"), *rows])
    with suppress(rc.InputError):
        graph = read(text.getvalue().encode(encoding))
        assert {(str(u), str(v), t) for u, v, t in graph} == {
            row for row in rows if row[0] != row[1]
        }


@example(65537, 5, 4, 5, False, 0)
@given(
    st.integers(0, 10**6),
    st.integers(5, 300),
    st.integers(3, 40),
    st.sampled_from([5, 40, 10**4]),
    st.booleans(),
    st.integers(0, 3),
)
def test_columns_of_numbers_are_inferred_right_or_refused(
    seed, size, count, lifetime, time_first, sort_by
):
    rows = list(
        rc.generators.random_contacts(count, size, lifetime, directed=True, seed=seed).graph
    )
    rows.sort(key=lambda row: (*row, hash(row))[sort_by])
    with suppress(rc.InputError):
        graph = read(
            "".join(f"{t} {u} {v}\n" if time_first else f"{u} {v} {t}\n" for u, v, t in rows)
        )
        assert oracle.arcs_of(graph, True) == oracle.arcs_of(rows, True)


@given(
    st.sampled_from(sorted(SPELLINGS)),
    st.integers(0, 5000),
    st.integers(0, 3),
    st.binary(max_size=3) | st.text(',;"\n #1', max_size=3).map(str.encode),
)
def test_damage_gives_a_graph_or_an_input_error(name, place, cut, junk):
    content = SPELLINGS[name].encode() if isinstance(SPELLINGS[name], str) else SPELLINGS[name]
    place %= len(content)
    with suppress(rc.InputError), warnings.catch_warnings(action="ignore"):
        assert len(read(content[:place] + junk + content[place + cut :])) <= 5
