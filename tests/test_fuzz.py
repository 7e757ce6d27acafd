import shlex
import sys

import oracle
import pytest

import restless_cp as rc


def right(graph, source, target, **rules):
    return next(iter(oracle.paths(list(graph), graph.directed, source, target, **rules)), None)


def walks_for_paths(graph, source, target, **rules):
    return bool(oracle.paths(list(graph), graph.directed, source, target, walks=True, **rules))


def delta_off_by_one(graph, source, target, delta):
    return bool(right(graph, source, target, delta=delta + 1))


def strictness_ignored(graph, source, target, delta, strict):
    return bool(right(graph, source, target, delta=delta))


@pytest.mark.parametrize(("problem", "count"), [("path", 150), ("tfvs", 25), ("sfvs", 60)])
def test_the_engines_agree(problem, count):
    report = rc.fuzz(count, problem=problem, time_limit=None)
    assert (report.instances, report.disagreement, report.unknown) == (count, None, 0)
    assert problem != "path" or min(report.yes, report.walk_only) >= 15


def test_a_right_solver_passes():
    assert rc.fuzz(150, engines=["search"], solver=right).disagreement is None


@pytest.mark.parametrize(
    ("solver", "contacts"), [(walks_for_paths, 4), (delta_off_by_one, 2), (strictness_ignored, 2)]
)
def test_planted_bugs_are_caught_and_shrunk(restless, tmp_path, solver, contacts):
    found = rc.fuzz(
        500, engines=["search", "sieve"], solver=solver, features=["strict"], save_to=tmp_path
    ).disagreement
    assert len(found.instance["contacts"]) <= contacts
    assert found.answers == {"search": "no", "sieve": "no", "your solver": "yes"}
    assert restless("portfolio", found.saved, "--json").json["entries"][0]["status"] == "no"


def test_a_command_as_the_solver(restless, write):
    program = write(
        "import json, sys; print('yes' if json.load(open(sys.argv[1]))['contacts'] else 'no')",
        "solver.py",
    )
    ran = restless(
        "fuzz",
        "--engines",
        "search",
        "--solver",
        shlex.join([sys.executable, str(program)]),
        "--json",
    )
    assert (ran.status, len(ran.json["disagreement"]["instance"]["contacts"])) == (4, 1)
    assert "cannot run" in restless("fuzz", "--engines", "search", "--solver", "./missing").err


@pytest.mark.parametrize(("most", "least"), [(10, 9), (20, 12), (45, 30)])
def test_larger_instances_are_drawn_too(most, least):
    sizes = []

    def counting(graph, source, target, delta):
        sizes.append(len(graph.vertices))
        return rc.find_path(graph, source, target, delta).path

    rc.fuzz(64, engines=["search"], solver=counting, features=[], max_vertices=most)
    assert least <= max(sizes) <= most
