"""Each step of `search` on 12 to 45 vertices, with what it deletes or learns against brute force.

A whole run settles such instances at a glance, so the steps are also run alone and starved of work.
"""

import random
from collections import Counter, deque
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from samples import instance_of

import restless_cp as rc
from fpt.core.costs import ANY, NEVER, OBJECTIVES, Goal, cost_of
from fpt.core.jit import new_flag
from fpt.core.types import UNLIMITED
from fpt.search import attempts, backtrack, haggling, rounds, splitting
from fpt.search.backtrack import FIELDS
from fpt.search.forest import path_at
from fpt.search.narrowing import Demands
from fpt.search.negotiation import Negotiation
from fpt.search.probing import Prober
from fpt.search.proof import NO_PROOF
from fpt.search.two_way import two_way
from restless_cp.engines.task import make_task
from restless_cp.fuzzing.cases import draw_case
from restless_cp.saving.manifest import question_of

MOST_PATHS = 6000


def all_paths(instance):
    """Every restless path from the source, as arcs; None if they are too many."""
    first, _, head, depart, arrive, max_wait = (column.tolist() for column in instance[:6])
    min_wait = np.broadcast_to(instance.min_wait, len(max_wait)).tolist()
    pending = [(arc,) for arc in range(*first[instance.source : instance.source + 2])]
    paths = []
    while pending and len(paths) < MOST_PATHS:
        paths.append(path := pending.pop())
        here, used = head[path[-1]], {instance.source, *(head[arc] for arc in path)}
        pending += [
            (*path, arc)
            for arc in range(first[here], first[here + 1])
            if head[arc] not in used
            and min_wait[here] <= depart[arc] - arrive[path[-1]] <= max_wait[here]
        ]
    return None if pending else paths


def long_sitting(seed):
    """A dozen who meet now and then, and leaves that can only be reached by outlasting most."""
    draw, pairs = random.Random(seed), list(combinations(range(1, 10), 2))
    rows = [(0, 1, 0), (0, 2, 0), *((0, 3, time) for time in range(seed % 4))]
    rows += [(*pair, time) for time in range(1, 10) for pair in draw.sample(pairs, 7)]
    rows += [
        (draw.randint(1, 9), leaf, draw.randint(6, 10)) for leaf in range(10, 14) for _ in "ab"
    ]
    return instance_of(rc.TemporalGraph(rows), 0, 13, 1, strict=seed % 3 == 0)


@cache
def instances():
    """Each with no target, and with its paths. Some have a hop limit that cuts paths off."""
    entries = (
        draw_case("path", 0, i, ["travel", "vertex_delta", "directed", "min_wait"])
        for i in range(7, 480, 8)
    )
    drawn = [make_task(question_of(entry).query).instance for entry in entries]
    found = []
    for index, instance in enumerate([*drawn, *map(long_sitting, range(40))]):
        instance = instance._replace(target=-1)
        if paths := all_paths(instance):
            limit = max(max(map(len, paths)) - 1 - index % 4, 1)
            short = [path for path in paths if len(path) <= limit]
            found += [(instance, paths), (instance._replace(max_hops=limit), short)]
    return found


def costs_of(instance, paths, objective):
    hops, first, last = np.array([(len(path), path[0], path[-1]) for path in paths]).T
    return instance.head[last], cost_of(
        objective, hops, instance.depart[first], instance.arrive[last]
    )


class Watched(Prober):
    """It fails as soon as it deletes an arc of a path that is still of interest."""

    def __init__(self, instance, paths, objective):
        to_beat = np.full(instance.vertex_count, NEVER)
        super().__init__(two_way(instance), Goal(objective), to_beat, new_flag())
        self.paths, (self.ends, self.costs) = paths, costs_of(instance, paths, objective)

    def narrow(self):
        left = super().narrow()
        matter = [
            self.paths[i] for i in np.flatnonzero(self.costs < self.forest.to_beat[self.ends])
        ]
        assert self.alive[[arc for path in matter for arc in path]].all()
        assert {path[-1] for path in matter} <= set(self.arcs.origin[self.demands.wanted].tolist())
        return left

    def require_best_paths(self):
        for vertex, node in enumerate(self.forest.best):
            assert self.forest.to_beat[vertex] == self.costs[self.ends == vertex].min(initial=NEVER)
            assert node < 0 or tuple(path_at(self.forest, node)) in self.paths


STEPS = {
    "probes": lambda prober, turn: prober.probe(2**turn),
    "ends": lambda prober, turn: prober.probe(2**turn, ends_only=True),
    "clashes": lambda prober, turn: (
        rounds._drop_clashes(prober) if turn % 2 else prober.probe(2**turn - 1)
    ),
    "negotiation": lambda prober, turn: (
        prober.probe(2**turn) if turn % 2 else Negotiation(prober).run(3)
    ),
    "attempts": lambda prober, turn: rounds._attempt_each(prober, 4.0**turn / 16),
}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("step", STEPS)
def test_no_step_loses_a_path(step, objective, monkeypatch):
    for index, (instance, paths) in enumerate(instances()):
        monkeypatch.setattr(backtrack, "POOL_SIZE", 1 if index % 3 == 0 else 10**5)
        prober, turn = Watched(instance, paths, OBJECTIVES.index(objective)), 0
        while prober.narrow():
            deque(STEPS[step](prober, turn), maxlen=0)
            turn += 1
            assert turn < 30
        prober.require_best_paths()


def goes_on(space, state, used, hops, start):
    """Whether some path leads from the state to the goal within the limits."""
    return hops > 0 and any(
        space.start[arc] <= start
        if space.head[arc] == space.goal
        else goes_on(space, space.state[arc], used | {space.head[arc]}, hops - 1, start)
        for arc in range(space.low[state], space.high[state])
        if space.head[arc] not in used
    )


@pytest.mark.parametrize("objective", ["any", "shortest", "fastest"])
def test_every_nogood_is_true(objective):
    seen = Counter()
    for instance, paths in instances():
        prober = Watched(instance, paths, OBJECTIVES.index(objective))
        for work in (2, 5, 20):
            if prober.narrow():
                deque(prober.probe(work, ends_only=work < 20), maxlen=0)
            if not prober.narrow():
                break
            space = prober.make_space(Demands(*(d[prober.arcs.twin] for d in prober.demands)))
            for state, vertex in dict(zip(space.state, space.head, strict=True)).items():
                at, pool = space.newest[state], prober.memory.pool
                while at:
                    older, hops, start, size = pool[at : at + FIELDS].tolist()
                    used = {vertex, *pool[at + FIELDS : at + FIELDS + size]}
                    assert not goes_on(space, state, used, hops, start)
                    seen.update(all=1, hops=hops < UNLIMITED, start=start < UNLIMITED)
                    at = older
    assert min(seen["all"], seen["hops"], seen["start"] if objective == "fastest" else 99) > 20, (
        seen
    )


def test_a_way_fits_its_state_whichever_arcs_have_gone():
    ways = 0
    for index, (instance, paths) in enumerate(instances()):
        prober = Prober(
            two_way(instance), Goal(ANY), np.full(instance.vertex_count, NEVER), new_flag()
        )
        prober.narrow()
        deque(prober.probe(20), maxlen=0)
        prober.forest.to_beat[:] = NEVER
        prober.alive &= np.random.default_rng(index).random(instance.arc_count) < 0.8
        if prober.narrow():
            space = prober.make_space(Demands(*(d[prober.arcs.twin] for d in prober.demands)))
            for arc, way in zip(prober.arcs.turned.origin, space.way[space.state], strict=True):
                if path := path_at(prober.forest, way):
                    wait, here = (
                        instance.depart[arc] - instance.arrive[path[-1]],
                        instance.tail[arc],
                    )
                    assert instance.min_wait[here] <= wait <= instance.max_wait[here]
                    assert tuple(path) in paths
                    ways += 1
    assert ways > 1000


def aimed_instances():
    """For each of the last targets: with no hop limit, and with one at the edge of its paths."""
    for instance, paths in instances():
        if instance.max_hops < UNLIMITED:
            continue
        for target in range(instance.vertex_count - 3, instance.vertex_count):
            fewest = min((len(p) for p in paths if instance.head[p[-1]] == target), default=None)
            yield instance._replace(target=target), fewest is not None
            for extra in (-1, 0) if fewest else ():
                yield instance._replace(target=target, max_hops=fewest + extra), extra >= 0


def split_at_an_entry(vertex, moment, walk, price, best_split=splitting._best_split):
    """So that an arc lies right on the border between the two cases."""
    if split := best_split(vertex, moment, walk, price):
        return split[0], moment[(vertex == split[0]) & (moment <= split[1])].max()
    return None


@pytest.mark.parametrize("helped", [True, False])
def test_splitting_drops_no_arc_of_a_path(helped, monkeypatch):
    """With few steps on the prices, and without the clashes, there is much to split."""
    monkeypatch.setattr(splitting, "_FACTORS", np.full((3, 1), 1.5))
    if not helped:
        monkeypatch.setattr(splitting, "drop_clashes", lambda arcs, *_: (arcs, 0))
        monkeypatch.setattr(splitting, "_best_split", split_at_an_entry)
    affordable, examine = haggling.Haggler.affordable, splitting.Splitter._examine
    seen, left = Counter(), None

    def paths_in(arcs):
        aim, ends = arcs.forward, arcs.forward.head == arcs.forward.target
        return {
            tuple(arcs.origin[list(p)])
            for p in all_paths(aim)
            if ends[p[-1]] and len(p) <= aim.max_hops
        }

    def checked_affordable(self):
        nonlocal left
        left = affordable(self)
        assert paths_in(left) == paths_in(self.arcs)
        seen["priced out"] += len(self.arcs) - len(left)
        return left

    def checked_examine(self, arcs, price):
        before, done = len(self._cases), examine(self, arcs, price)
        if done and self.path is None:
            assert set().union(*(paths_in(case) for case, *_ in self._cases[before:])) == paths_in(
                arcs
            )
            if children := self._cases[before:]:
                assert set().union(*(case.origin for case, *_ in children)) == set(left.origin)
                seen["split"] += 1
        return done

    monkeypatch.setattr(haggling.Haggler, "affordable", checked_affordable)
    monkeypatch.setattr(splitting.Splitter, "_examine", checked_examine)
    for instance, exists in aimed_instances():
        if len(arcs := two_way(instance).pruned(new_flag())):
            splitter = splitting.Splitter(arcs, new_flag())
            assert not splitter.decides(10**6) or (splitter.path is not None) == exists
    assert min(seen["priced out"], seen["split"]) > 10, seen


def test_probing_from_the_targets_end():
    for instance, exists in aimed_instances():
        if len(arcs := two_way(instance).pruned(new_flag())):
            decided, path = attempts._from_its_own_end(arcs, 10**4, new_flag(), NO_PROOF)
            assert (decided, path is not None) == (True, exists)
            assert path is None or tuple(path) in all_paths(instance)


@pytest.mark.parametrize("pool", [1, 10**5])
def test_the_late_rounds_give_the_right_answer(monkeypatch, pool):
    monkeypatch.setattr(backtrack, "POOL_SIZE", pool)
    for name in ("_GLANCE_EACH", "_GLANCE_PER_ARC", "_PATIENCE"):
        monkeypatch.setattr(rounds, name, 0)
    monkeypatch.setattr(rounds, "_PROBE_WORK", 1)
    monkeypatch.setattr(attempts, "_SPLITTING", 1)
    for instance, exists in aimed_instances():
        assert (rounds.find_path(instance, new_flag()) is not None) == exists
    for seed in range(15):
        graph, query, answer = rc.generators.random_cnf(4, 18, seed)
        found = rounds.find_path(instance_of(graph, **query), new_flag())
        assert (found is not None) == (answer == "yes")
