"""Saved answers, proofs and exported models."""

import json
from datetime import timedelta
from pathlib import Path

import oracle
import pytest
from google.protobuf import text_format
from ortools.sat.python import cp_model
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver
from samples import INSTANCES, instance_of, random_query, subset_instance, timed_instance

import restless_cp as rc
from encoders.paths import pruning
from restless_cp import writing as files
from restless_cp.engines.paths import path_problem
from restless_cp.saving.export import export_model
from restless_cp.saving.manifest import make_question

YES = [
    "path",
    INSTANCES / "ward.csv",
    "-s",
    "Patient A2",
    "-z",
    "Patient D3",
    "--delta",
    "2h",
    "--objective",
    "foremost",
]
NO = ["path", INSTANCES / "sat-no.csv", "-s", "s", "-z", "z", "--delta", "1", "--proof"]
TIMED = ["tfvs", INSTANCES / "construction-gap.csv"]
SUBSET = ["sfvs", INSTANCES / "petersen.csv", "--terminals", "0", "--undeletable", "0"]
INFEASIBLE = ["sfvs", INSTANCES / "petersen.csv", "--undeletable", "0,1,2,3,4"]


@pytest.mark.parametrize("command", [YES, NO, TIMED, SUBSET, INFEASIBLE])
def test_what_is_saved_verifies(restless, command):
    assert restless(*command, "--output", "answer.json").status == 0
    assert restless("verify", "answer.json").status == 0
    assert restless("verify", command[1], "answer.json", "--json").json["valid"]
    assert restless("verify", INSTANCES / "figure1.csv", "answer.json").status == 1


@pytest.mark.parametrize(
    ("command", "tamper", "rule"),
    [
        (YES, lambda d: d["answer"]["path"].pop(), "target"),
        (YES, lambda d: d["answer"]["path"][0].update(depart="2025-03-03T00:00:00"), "contact"),
        (YES, lambda d: d["query"].update(delta="1m"), "delta"),
        (YES, lambda d: d["answer"].update(value="2025-03-03T00:00:00"), "value"),
        (YES, lambda d: d["answer"].update(path="trust me"), "format"),
        (YES, lambda d: d["answer"].update(status="no"), "format"),
        (NO, lambda d: d["query"].update(delta=2), "formula"),
        (NO, lambda d: d["query"].update(source="nobody"), "query"),
        (TIMED, lambda d: d["answer"]["members"].pop(), "cycle"),
        (TIMED, lambda d: d["answer"].update(lower_bound=3), "bound"),
        (SUBSET, lambda d: d["answer"].update(members=[0]), "undeletable"),
        (SUBSET, lambda d: d["answer"].update(status="no"), "infeasible"),
    ],
)
def test_tampered_answers_are_rejected(restless, command, tamper, rule):
    restless(*command, "--output", "answer.json")
    tamper(document := json.loads(Path("answer.json").read_text()))
    Path("answer.json").write_text(json.dumps(document))
    ran = restless("verify", "answer.json", "--json")
    assert (ran.status, ran.json["rule"]) == (1, rule)


@pytest.mark.parametrize(
    ("file", "text", "rule"),
    [
        ("a.cnf", "p cnf 1 2\n1 0\n-1 0\n", "formula"),
        ("a.drat", "0\n", "proof"),
        ("a.drat", "", "proof"),
        ("a.drat", "hello", "proof"),
    ],
)
def test_tampered_formulas_and_proofs_are_rejected(tmp_path, file, text, rule):
    graph, query, answer = rc.generators.random_cnf(8, 90)
    assert answer == "no"
    rc.save_answer(
        tmp_path / "a.json", graph, rc.find_path(graph, engine="sat", **query), proof=True, **query
    )
    assert rc.verify(tmp_path / "a.json", graph)
    (tmp_path / file).write_text(text)
    assert rc.verify(tmp_path / "a.json", graph).rule == rule


def test_a_no_without_a_proof_is_not_called_valid(restless):
    restless(*NO[:-1], "--output", "answer.json")
    assert restless("verify", "answer.json").status == 3


def test_answers_to_random_queries_verify(tmp_path):
    for seed in range(60):
        _, _, rules, graph = random_query(seed)
        rc.save_answer(
            tmp_path / "a.json",
            graph,
            rc.find_path(graph, 0, 1, **rules),
            proof=True,
            source=0,
            target=1,
            **rules,
        )
        assert rc.verify(tmp_path / "a.json", graph), seed


def test_tuples_decimals_and_durations_survive_saving(tmp_path):
    for times, delta in (
        ((0.7, 0.8), 0.1),
        ((timedelta(0), timedelta(milliseconds=5)), timedelta(seconds=1)),
    ):
        graph, query = (
            rc.TemporalGraph([((0, 0), "a", times[0]), ("a", 2, times[1])]),
            {"source": (0, 0), "target": 2, "delta": delta},
        )
        rc.save_answer(
            tmp_path / "a.json", graph, rc.find_path(graph, objective="fastest", **query), **query
        )
        assert rc.verify(tmp_path / "a.json", graph)


def test_a_file_is_written_whole_or_not_at_all(write):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    file = write("old")
    with pytest.raises(KeyboardInterrupt):
        files.write_text(file, pieces())
    assert [(other.name, other.read_text()) for other in file.parent.iterdir()] == [
        (file.name, "old")
    ]


def optimum(question, form):
    """What an outside solver makes of the exported text; None if it has no solution."""
    text = "".join(export_model(question, form))
    if form == "dimacs":
        with Solver(name="g4", bootstrap_with=CNF(from_string=text).clauses) as solver:
            return 0 if solver.solve() else None
    if form == "wcnf":
        with RC2(WCNF(from_string=text)) as solver:
            return None if solver.compute() is None else solver.cost
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    if hasattr(model.proto, "parse_text_format"):
        assert model.proto.parse_text_format(text)
    else:  # Before OR-Tools 9.15, it is a message of protobuf's own.
        text_format.Parse(text, model.proto)
    solver.parameters.num_workers = 1
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None


@pytest.mark.parametrize("form", ["dimacs", "wcnf", "cpsat"])
def test_exported_path_models(form):
    for seed in range(60):
        contacts, directed, rules, graph = random_query(seed)
        lengths = [
            len(path) * (form == "wcnf") for path in oracle.paths(contacts, directed, 0, 1, **rules)
        ]
        assert optimum(
            make_question("path", graph, {"source": 0, "target": 1, **rules}), form
        ) == min(lengths, default=None)


@pytest.mark.parametrize("form", ["wcnf", "cpsat"])
def test_exported_feedback_models(form):
    for seed in range(15):
        edges, terminals, undeletable = subset_instance(seed)
        question = make_question(
            "sfvs", edges, {"terminals": terminals, "undeletable": undeletable}
        )
        assert optimum(question, form) == oracle.subset_feedback_number(
            edges, terminals, undeletable
        )
        timed = timed_instance(seed)
        assert optimum(
            make_question("tfvs", rc.TemporalGraph(*timed), {}), form
        ) == oracle.timed_feedback_number(*timed)


def test_the_encoders_keep_exactly_the_arcs_on_walks_that_never_step_back():
    """Saved proofs depend on this set."""

    def fewest_hops(firsts, follows):
        hops, level = {}, set(firsts)
        while level:
            hops |= dict.fromkeys(level, max(hops.values(), default=0) + 1)
            level = {b for a in level for b in arcs if b not in hops and follows(a, b)}
        return hops

    def follows(a, b):
        return a[1] == b[0] and a[0] != b[1] and 0 <= b[2] - a[3] <= delta

    for seed in range(60):
        graph, delta = rc.generators.bursty_contacts(7, 70, lifetime=30, seed=seed).graph, seed % 9
        problem = path_problem(instance_of(graph, 0, 1, delta, max_hops=(None, 4)[seed % 2]))
        rows = list(zip(problem.tail, problem.head, problem.depart, problem.arrive, strict=True))
        arcs = [arc for arc in rows if arc[1] != 0 and arc[0] != 1]
        before = fewest_hops([arc for arc in arcs if arc[0] == 0], follows)
        after = fewest_hops([arc for arc in arcs if arc[1] == 1], lambda a, b: follows(b, a))
        on_walks = {a for a in before.keys() & after if before[a] + after[a] <= (999, 5)[seed % 2]}
        assert {rows[arc] for arc in pruning.prune(problem)[1]} == on_walks, seed
