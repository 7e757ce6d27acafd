"""The late rounds of `search`, forced by tiny budgets, with each deletion against brute force."""

from collections import Counter

import numpy as np
import pytest
from samples import instance_of

import restless_cp as rc
from fpt.core.instance import reverse
from fpt.core.jit import new_flag
from fpt.core.types import UNLIMITED
from fpt.core.walks import prune
from fpt.search import backtrack, rounds
from restless_cp.engines.task import make_task
from restless_cp.fuzzing.cases import draw_case
from restless_cp.saving.manifest import question_of

MOST_PATHS = 20_000


def all_paths(instance):
    """Every restless path from the source, as arcs; None if they are too many."""
    first, _, head, depart, arrive, max_wait = (column.tolist() for column in instance[:6])
    pending = [(arc,) for arc in range(*first[instance.source : instance.source + 2])]
    paths = []
    while pending and len(paths) < MOST_PATHS:
        path = pending.pop()
        if len(path) <= instance.max_hops:
            paths.append(path)
            here, used = head[path[-1]], {instance.source, *(head[arc] for arc in path)}
            pending += [
                (*path, arc)
                for arc in range(first[here], first[here + 1])
                if head[arc] not in used
                and instance.min_wait <= depart[arc] - arrive[path[-1]] <= max_wait[here]
            ]
    return None if pending else paths


def crowded_instances(count):
    """Instances of 12 to 45 vertices, with hop limits at the edge of their shortest paths."""
    for index in range(7, 8 * count, 8):
        entry = draw_case("path", 0, index, ["travel", "vertex_delta", "directed"])
        instance = make_task(question_of(entry).query).instance
        if not (paths := all_paths(instance)):
            continue
        last = max(paths, key=lambda path: instance.arrive[path[-1]])[-1]
        for target in {1, int(instance.head[last])}:
            fewest = min((len(p) for p in paths if instance.head[p[-1]] == target), default=None)
            yield instance._replace(target=target), fewest is not None
            for extra in (-1, 0, 1, 3) if fewest else ():
                yield instance._replace(target=target, max_hops=fewest + extra), extra >= 0


def goes_on(space, state, used, hops):
    """Whether some path leads from the state to the target in so many hops."""
    return hops > 0 and any(
        space.head[arc] == space.target
        or goes_on(space, space.state[arc], used | {space.head[arc]}, hops - 1)
        for arc in range(space.low[state], space.high[state])
        if space.head[arc] not in used
    )


def nogoods(space, memory):
    for state, vertex in dict(zip(space.state, space.head, strict=True)).items():
        if memory.dead[state]:
            yield state, {vertex}, UNLIMITED
        at = memory.newest[state]
        while at:
            older, hops, size = memory.pool[at : at + 3]
            yield state, {vertex, *memory.pool[at + 3 : at + 3 + size]}, hops
            at = older


@pytest.mark.parametrize("pool", [1, 10**5])
def test_probes_delete_no_arc_of_a_path_and_learn_nothing_false(pool):
    seen = Counter()
    for instance, _ in crowded_instances(120):
        for oriented in (instance, reverse(instance).instance):
            core = prune(oriented, new_flag())
            pruned = core.instance
            if not pruned.arc_count or (paths := all_paths(pruned)) is None:
                continue
            needed = [arc for p in paths if pruned.head[p[-1]] == pruned.target for arc in p]
            space = backtrack.make_space(pruned, core.hops_to_target)
            memory = backtrack.make_memory(space, pruned.vertex_count, pool)
            for work in (3, 10, 1000):
                viable = rounds._probe_all(core, space, memory, work, new_flag())
                assert viable[needed].all()
                seen["deleted", pruned.max_hops < UNLIMITED] += np.count_nonzero(~viable)
            for state, used, hops in nogoods(space, memory):
                assert not goes_on(space, state, used, hops)
                seen["learnt", hops < UNLIMITED] += 1
    assert len(seen) == 4
    assert min(seen.values()) > 20, seen


@pytest.mark.parametrize("pool", [1, 10**5])
def test_the_late_rounds_give_the_right_answer(monkeypatch, pool):
    roomy = backtrack.make_memory
    monkeypatch.setattr(backtrack, "make_memory", lambda space, count: roomy(space, count, pool))
    monkeypatch.setattr(rounds, "_FIRST_PROBE_WORK", 1)
    monkeypatch.setattr(rounds, "_first_hop_work", lambda _, __, probe_work: probe_work)
    for instance, exists in crowded_instances(120):
        assert (rounds.find_path(instance, new_flag()) is not None) == exists
    for seed in range(30):
        graph, query, answer = rc.generators.random_cnf(4, 18, seed)
        found = rounds.find_path(instance_of(graph, **query), new_flag())
        assert (found is not None) == (answer == "yes")
