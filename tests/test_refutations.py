"""The checker accepts what `search` writes for a true claim, and nothing for a false one."""

import random
from collections import Counter
from itertools import count

import numpy as np
import oracle
import pytest
from samples import lasting_query, random_query
from test_search import costs_of, instances

import restless_cp as rc
from fpt.core.costs import NEVER, OBJECTIVES, Goal
from fpt.core.instance import make_instance
from fpt.core.jit import new_flag
from fpt.search import attempts, backtrack, rounds, splitting
from restless_cp.checkers.refutations.checker import KINDS, Checker, Step, check_refutation
from restless_cp.checkers.refutations.claims import FAR, Arcs, Claim, Rejected
from restless_cp.engines import refuting
from restless_cp.engines.lasting.grid import Grid
from restless_cp.paths.solve import path_question
from restless_cp.runtime.limits import Control

CONTROL = Control(0, 1, None, print)


def only_probes(prober):
    return (prober.probe(2**turn) for turn in count())


def only_attempts(prober):
    return (rounds._attempt_each(prober, 3.0**turn) for turn in count())


@pytest.fixture(params=["as it comes", "probes", "splitting", "the other end"])
def plan(request, monkeypatch):
    """A glance settles small instances, so each later step is also made to work alone."""
    if request.param != "as it comes":
        monkeypatch.setattr(
            rounds, "_plan", only_probes if request.param == "probes" else only_attempts
        )
    if request.param == "probes":
        monkeypatch.setattr(backtrack, "POOL_SIZE", 300)
    if request.param == "splitting":
        monkeypatch.setattr(splitting, "_FACTORS", splitting._FACTORS[:1, :2])
    if request.param == "the other end":
        monkeypatch.setattr(attempts, "_SPLITTING", -1)
        monkeypatch.setattr(attempts, "_WORTH_TURNING_ROUND", 0)
    return request.param


def claim_about(instance, objective, costs):
    bound, arcs = costs.clip(max=FAR), Arcs(*instance[1:5])
    bound[instance.source] = -FAR
    bound[(bound == 0) & (objective == "any")] = -FAR
    waits = (np.broadcast_to(w, len(bound)).copy() for w in (instance.min_wait, instance.max_wait))
    hops, usable = min(instance.max_hops, len(bound)), arcs.head != instance.source
    return Claim(arcs, usable, False, *waits, instance.source, hops, 0, objective, bound)


def best_costs(instance, paths, objective):
    costs = np.full(instance.vertex_count, NEVER)
    np.minimum.at(costs, *costs_of(instance, paths, OBJECTIVES.index(objective)))
    return costs


@pytest.mark.parametrize("objective", ["any", "shortest", "fastest"])
def test_search_convinces_the_checker(plan, objective):
    """No brute force here: only the checker stands between a faulty `search` and a pass."""
    kinds, goal = Counter(), Goal(OBJECTIVES.index(objective))
    for instance, _ in instances()[:: 1 if plan == "probes" else 3]:
        start = np.full(instance.vertex_count, NEVER)
        *_, last = rounds.beat_all(instance, goal, start, new_flag())
        claim = claim_about(instance, objective, last.lower)
        steps = refuting.refute(claim, CONTROL)
        assert check_refutation(claim, steps)
        kinds.update(step.kind for step in steps)
    expected = {"splitting": "split prices clashes ends", "the other end": "turn lemmas"}
    assert min(kinds[kind] for kind in expected.get(plan, "lemmas").split()) >= 5


def altered(steps, draw):
    steps = [Step(kind, words.copy()) for kind, words in steps]
    for _ in range(draw.choice((0, 1, 1, 2, 6)) * bool(steps)):
        place, way = draw.randrange(len(steps)), draw.randrange(8)
        kind, words = steps[place]
        if way == 0:
            steps.insert(draw.randrange(len(steps)), steps[place])
        elif way == 1:
            steps[place] = Step(draw.choice(KINDS), words)
        elif way == 2:
            steps[place] = Step(kind, words[: draw.randrange(len(words) + 1)])
        elif len(words):
            index = draw.randrange(len(words))
            near = int(words[index]) // 2 * 2
            words[index] = draw.choice(
                (near + 1, max(near - 1, -9), near, 0, -1, 2**31 - 1, 2**62, -(2**63))
            )
    return steps


def forged(true_claim, false_claim):
    """Search on the false claim's own arcs as if the claim were the true one, so the names fit."""
    named = Checker(false_claim).case.claim
    to_beat = np.where(true_claim.bound == FAR, NEVER, true_claim.bound)
    to_beat[to_beat == -FAR] = -NEVER
    goal = Goal(OBJECTIVES.index(named.objective))
    return [
        Step(*s) for s in rounds.refute_all(refuting._instance(named), goal, to_beat, new_flag())[0]
    ]


@pytest.mark.parametrize("objective", ["any", "shortest", "latest"])
def test_no_step_loses_a_counterexample(plan, objective):
    """Each claim is false by one unit at one vertex, whose path takes the most hops."""
    draw, followed = random.Random(0), 0
    for instance, paths in instances()[::2]:
        costs = best_costs(instance, paths, objective)
        ends, each = costs_of(instance, paths, OBJECTIVES.index(objective))
        path = max((p for p, v, c in zip(paths, ends, each, strict=True) if c == costs[v]), key=len)
        wrong = costs.copy()
        wrong[instance.head[path[-1]]] += FAR if objective == "any" else 1
        true, false = (claim_about(instance, objective, c) for c in (costs, wrong))
        steps, needed = (
            forged(true, false),
            set(zip(*(c[list(path)] for c in instance[1:5]), strict=True)),
        )
        for _ in range(4):
            checker = Checker(false)
            for step in altered(steps, draw):
                try:
                    checker.follow(step)
                    followed += 1
                except Rejected:
                    if step.kind in ("grid", "moments"):
                        break
                assert needed <= set(zip(*checker._levels[0].case.arcs, strict=True))
                assert not checker.is_convinced
    assert followed > 300


def test_an_invented_lemma_never_deletes_an_arc_of_a_path():
    """Each is tried with every earlier one as a hint, so that whatever can follow does."""
    draw, accepted = random.Random(1), 0
    for instance, paths in instances()[::7]:
        checker, known = (
            Checker(claim_about(instance, "any", np.full(instance.vertex_count, NEVER))),
            0,
        )
        arcs = checker.case.claim.arcs
        for arc in [*np.argsort(arcs.depart).tolist()[:60]] * 2:
            near = [arcs.head[arc], *arcs.tail[arcs.head == arcs.tail[arc]]]
            used, hops = (
                draw.sample(near, draw.randint(0, min(2, len(near)))),
                draw.choice((1, 2, 3, 99)),
            )
            words = [
                1,
                arc,
                hops,
                draw.choice((0, 0, 1)),
                len(used),
                known,
                *used,
                *range(1, known + 1),
            ]
            trial = Checker.__new__(Checker)
            trial._levels = list(checker._levels)
            try:
                trial.follow(Step("lemmas", np.array(words, np.int64)))
            except Rejected:
                continue
            checker, known, accepted = trial, known + 1, accepted + 1
        left = set(zip(*checker.case.arcs, strict=True))
        assert {tuple(c[arc] for c in instance[1:5]) for path in paths for arc in path} <= left
    assert accepted > 200


def follows_on_a_chain(*lemmas):
    """Arc i leads from i to i + 1. Each lemma is `(arc, hops, vertices, hints)`."""
    ends = np.arange(6)
    chain = make_instance(
        ends[:-1], ends[1:], ends[1:], ends[1:], max_wait=np.ones(6), source=0, target=5
    )
    checker = Checker(claim_about(chain, "any", np.full(6, NEVER)))
    try:
        for arc, hops, used, hints in lemmas:
            words = [1, arc, hops, 0, len(used), len(hints), *used, *hints]
            checker.follow(Step("lemmas", np.array(words, np.int64)))
    except Rejected:
        return False
    return True


def test_a_hint_is_good_for_one_more_hop_and_no_further():
    assert follows_on_a_chain((2, 1, [], []), (3, 2, [], [1]))
    assert not follows_on_a_chain((2, 1, [], []), (3, 3, [], [1]))


def test_a_lemma_may_keep_paths_out_of_any_vertex_but_the_source():
    assert follows_on_a_chain((2, 9, [1], []))
    assert not follows_on_a_chain((1, 9, [0], []))


@pytest.fixture(params=["ordinary", "moments", "grids"])
def queries(request, monkeypatch):
    if request.param == "grids":
        monkeypatch.setattr(refuting, "_FEW_MOMENTS", 0)
        monkeypatch.setattr(refuting, "_WORTH_BEING_EXACT", 0.01)
        monkeypatch.setattr(refuting, "first_grid", lambda _: Grid(11))
    return map(random_query if request.param == "ordinary" else lasting_query, range(120))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_answer_is_certified(queries, objective):
    for seed, (_, _, rules, graph) in enumerate(queries):
        asked = rules | {"objective": objective, "certify": True}
        result = rc.find_path(graph, 0, 1, **asked)
        assert (result.certified, result.reason) == (True, None), seed
        found = rc.reach(graph, seed % 2, backward=seed % 2 == 1, **asked)
        assert (found.certified, found.reason) == (True, None), seed
        if objective == "any":
            del rules["delta"]
            assert rc.smallest_delta(graph, 0, 1, certify=True, **rules).certified, seed


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_claim_is_certified_that_a_path_beats(queries, objective):
    """The steps for the true claim, and every grid and the moments, are tried on the false one."""
    draw, tried = random.Random(2), 0
    for contacts, directed, rules, graph in queries:
        if not (paths := oracle.paths(contacts, directed, 0, 1, **rules)):
            continue
        question = path_question(graph, 0, 1, objective=objective, **rules)
        best = min(map(question.cost, paths))
        false = question.assertion(np.inf if objective == "any" else best + 1)
        with pytest.raises(refuting.Halt, match="has found a path"):
            refuting.refute(false.claim(), CONTROL)
        steps = refuting.refute(question.assertion(best).claim(), CONTROL)
        grids = [
            Step("grid", np.array([w, 0, *range(1, w, 3)])) for w in draw.sample(range(1, 9), 3)
        ]
        for each in (steps, altered(steps, draw), grids, [*grids, Step("moments", np.arange(0))]):
            assert not check_refutation(false.claim(), each)
        tried += 1
    assert tried > 25
