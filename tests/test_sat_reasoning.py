"""What `sat` deletes before and between its solver's turns, against brute force."""

from itertools import islice

import numpy as np
import pytest
from samples import instance_of
from test_search import instances

import restless_cp as rc
from encoders.paths import deciding
from encoders.paths.counting import without_heavy_arcs
from encoders.paths.necessary import without_double_needs
from encoders.paths.probing import Prober
from encoders.paths.pruning import prune
from encoders.paths.sat import encode
from restless_cp.engines.paths import path_problem


def probed(problem):
    (prober := Prober(problem)).probe(1000)
    return np.flatnonzero(prober.alive)


def cases():
    """Pruned problems, with the arcs of their paths. The targets are the ones reached last."""
    for instance, paths in instances()[::2]:
        for target in dict.fromkeys(instance.head[np.argsort(-instance.arrive)[:2]].tolist()):
            problem, kept = prune(path_problem(instance._replace(target=target)))
            own = [path for path in paths if instance.head[path[-1]] == target]
            if len(kept):
                yield problem, [tuple(np.searchsorted(kept, path).tolist()) for path in own]


@pytest.mark.parametrize(
    "step",
    [
        without_double_needs,
        lambda p: without_heavy_arcs(p, 60),
        probed,
        lambda p: probed(p.mirrored()),
    ],
)
def test_no_arc_of_a_path_is_deleted(step):
    deleted = 0
    for problem, paths in cases():
        left = set(step(problem).tolist())
        assert {arc for path in paths for arc in path} <= left
        deleted += len(problem.tail) - len(left)
    assert deleted > 100


def test_the_turns_end_with_the_right_answer(monkeypatch):
    monkeypatch.setattr(deciding, "_EASY_ARCS", 0)
    monkeypatch.setattr(deciding, "_CONFLICTS", 1)
    monkeypatch.setattr(deciding, "_PROBES_PER_TURN", {False: 1, True: 2})
    for problem, paths in cases():
        path = deciding.find_path(problem)
        assert (path and tuple(path)) in (paths or [None])


def test_a_round_of_probes_does_not_starve_the_solver(monkeypatch):
    """The solver's turns are counted, not timed: there is one after every few probes."""
    graph, query, _ = rc.generators.random_cnf(30, 128, 0)
    problem = path_problem(instance_of(graph, **query))
    probes, solve = [], Prober.solve
    monkeypatch.setattr(Prober, "solve", lambda *given: probes.append(given) or solve(*given))
    so_far = [len(probes) for _ in islice(deciding._turns(encode(problem).pruned), 4)]
    assert so_far == [0, 25, 50, 75]
