"""The public data sets, where they are beside the checkout."""

import csv

import pytest

import restless_cp as rc

FILES = {
    "workplace_InVS_tij.dat.zip": (9827, 92, (492, 938, 28820)),
    "hospital_lyon_contacts.dat.gz": (32424, 75, (1157, 1232, 140)),
    "ht2009_contact_list.dat.gz": (20818, 113, (1336, 1337, 20)),
    "SFHH_tij.dat.gz": (70261, 403, (1467, 1591, 32520)),
    "Kissler_DataS1.csv": (102831, 469, (1, 390, 1)),
    "CollegeMsg.txt.gz": (59795, 1899, (1, 2, 1082040961)),
    "network_temporal_day.csv": (30536, 549, (108, 117, 1481511600, 1481511660)),
    "tnet_malawi_pilot.csv.gz": (102293, 86, (71, 81, 0)),
    "out.opsahl-ucsocial": (59798, 1899, (1, 2, 1082008561)),
    "manufacturing_email.tedges": (82281, 167, None),
}


@pytest.mark.parametrize("name", FILES)
def test_each_file_loads_as_it_is(shared, name):
    graph, (contacts, vertices, first) = rc.read(shared / "data" / "temporal" / name), FILES[name]
    assert (len(graph), len(graph.vertices)) == (contacts, vertices)
    assert first in (next(iter(graph)), None)


@pytest.mark.parametrize(
    ("cases", "name", "directed"),
    [
        ("hospital", "hospital_lyon_contacts.dat.gz", False),
        ("sfhh", "SFHH_tij.dat.gz", False),
        ("kuopio", "network_temporal_day.csv", True),
    ],
)
def test_known_answers(shared, cases, name, directed):
    graph = rc.read(shared / "data" / "temporal" / name, directed=directed)
    with open(shared / "cases" / f"{cases}.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    for answer in rc.batch(
        graph, shared / "cases" / f"{cases}.csv", engine="search", objective="shortest"
    ):
        row = rows[answer.row - 1]
        assert answer.result.status == row["answer"]
        assert row["fewest_hops"] in ("", str(answer.result.value))


def test_walks_overstate_on_the_workplace(shared):
    table = rc.reach_many(
        rc.read(shared / "data" / "temporal" / "workplace_InVS_tij.dat.zip"), delta=3600
    )
    assert sum(len(found.reached) for found in table) == 5090
    assert sum(len(found.reached) + len(found.walk_only) for found in table) == 5919
