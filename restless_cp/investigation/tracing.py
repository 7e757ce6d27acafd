"""Which cases could have led to which, and who else could be behind them.

A case passes it on only while infectious, and takes it only while exposed, so its arcs are cut to
those windows. It is never in the middle of a chain. One backward reach for each case then finds
both its links and its other possible sources.
"""

import math
import os
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

import numpy as np

from fpt.core.instance import keeping
from restless_cp.arcs import Arcs
from restless_cp.checkers.paths import check_hops
from restless_cp.display import counted, listed
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.engines.task import whole_instance
from restless_cp.errors import InputError, InputWarning, is_missing, quoted
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.investigation.outbreaks import CommonSources, Outbreak
from restless_cp.keywords import Delta, Duration, PathKeywords, PerVertex, filled, spelled_out
from restless_cp.network import Hop, Network
from restless_cp.page.story import Illness, Span, kept_keywords
from restless_cp.paths.objectives import require_objective
from restless_cp.query import Query, Rules, make_rules
from restless_cp.reachability.explorer import Explorer, Findings
from restless_cp.reachability.lasting import make_explorer
from restless_cp.reachability.questions import ReachQuestion
from restless_cp.runtime.limits import OUT_OF_TIME, Cancel, Limits, limits_of
from restless_cp.runtime.parallel import run_jobs
from restless_cp.runtime.progress import with_progress
from restless_cp.system.machine import core_count
from restless_cp.time.clock import MAX_SPAN

_LEAST_SHARE = 2.0  # Seconds.

Cases = Mapping[Any, Any] | PerVertex | str | os.PathLike[str]


def _wait_at(network: Network, wait: Any, name: str) -> Callable[[int], Fraction | float]:
    """Not rounded to ticks, because an onset may lie between two."""
    if not hasattr(wait, "items"):
        return lambda _: network.clock.wait_steps(wait, name)
    given = {network.labels.find(label): value for label, value in wait.items()}
    default = getattr(wait, "default_factory", None) or int
    return lambda vertex: network.clock.wait_steps(given.get(vertex, default()), name)


def _illnesses(
    network: Network, onsets: Mapping[int, Any], delta: Delta, min_wait: Delta, incubation: Any
) -> dict[int, Illness]:
    if not isinstance(incubation, tuple | list) or len(incubation) != 2:
        raise InputError(
            "the incubation must be the shortest and the longest time, as in 2d,10d, but it is "
            f"{quoted(incubation)}"
        )
    shortest, longest = (network.clock.wait_steps(time, "the incubation") for time in incubation)
    if shortest > longest or shortest == math.inf:
        raise InputError(
            f"the shortest incubation, {quoted(incubation[0])}, must be finite and at most the "
            "longest"
        )
    latent, lasting = _wait_at(network, min_wait, "min_wait"), _wait_at(network, delta, "delta")
    found = {}
    for vertex, onset in onsets.items():
        tick = network.position(onset, f"the onset of {quoted(network.labels.name(vertex))}")
        exposure = tick - longest, tick - shortest
        found[vertex] = Illness(
            tick, exposure, (exposure[0] + latent(vertex), exposure[1] + lasting(vertex))
        )
    return found


def _ticks(span: Span) -> tuple[int, int]:
    return math.ceil(min(max(span[0], 0), MAX_SPAN + 1)), math.floor(
        min(max(span[1], -1), MAX_SPAN)
    )


def _within_windows(query: Query, illnesses: Mapping[int, Illness]) -> Network:
    """Its arcs are no longer in pairs, but that matters only between vertices that are no cases."""
    network = query.network
    leaving, entering = np.tile([0, MAX_SPAN], (2, len(network.labels), 1))
    for vertex, illness in illnesses.items():
        leaving[vertex], entering[vertex] = _ticks(illness.infectious), _ticks(illness.exposure)
    (_, tail, head, depart, arrive), whole = network.arcs, whole_instance(query)
    if network.until is None:
        usable = (leaving[tail, 0] <= depart) & (depart <= leaving[tail, 1])
        kept = np.flatnonzero(
            usable & (entering[head, 0] <= arrive) & (arrive <= entering[head, 1])
        )
        return replace(network, arcs=Arcs(*keeping(whole, kept)[:5]))
    first = np.maximum(leaving[tail, 0], entering[head, 0])
    task = Spells(whole).clipped(first, np.minimum(leaving[tail, 1], entering[head, 1]))
    arcs = Arcs(*task.instance[:4], task.instance.depart)
    return replace(network, arcs=arcs, until=task.instance.arrive, stays=None)


def _never_inner(rules: Rules, cases: list[int], count: int) -> Rules:
    longest, shortest = (
        np.broadcast_to(waits, count).copy() for waits in (rules.max_wait, rules.min_wait)
    )
    longest[cases], shortest[cases] = 0, 1
    return replace(rules, max_wait=longest, min_wait=shortest)


@dataclass(frozen=True)
class _Setting:
    explorer: Explorer
    rules: Rules
    cases: list[int]
    given: PathKeywords
    limits: Limits


def _sources_of(setting: _Setting, item: tuple[int, float], cancel: Cancel) -> Findings:
    (case, seconds), explorer = item, setting.explorer
    limits = replace(setting.limits, cancelled_by=cancel, threads=1).at_most(seconds)
    findings, _ = explorer.explore(case, setting.rules, limits)
    if setting.given["certify"]:
        question = ReachQuestion(
            Query(explorer.network, setting.rules, case), setting.given["objective"], True
        )
        question.certify(findings, explorer.engine, limits)
    return findings


def _explored(setting: _Setting, jobs: int | None, progress: bool) -> dict[int, Findings]:
    """Under a time limit each case first gets a share, so that a hard one starves no other."""
    found: dict[int, Findings] = {}
    share = setting.limits.seconds_left() * min(2 * core_count() / max(len(setting.cases), 1), 1)
    for seconds in dict.fromkeys((max(share, _LEAST_SHARE), math.inf)):
        items = [
            (case, seconds)
            for case in setting.cases
            if case not in found or found[case].reason == OUT_OF_TIME
        ]
        for each in with_progress(
            run_jobs(_sources_of, setting, items, jobs), len(items), "case", progress
        ):
            found[each.source] = min(
                each, found.get(each.source, each), key=lambda f: len(f.undecided) + len(f.unproven)
            )
    return found


def _checked_link(
    query: Query, first: Illness, last: Illness, path: tuple[Hop, ...]
) -> tuple[Hop, ...]:
    """Against the graph as it was given, with the link's own windows."""
    rules, (start, depart_by), (arrive_from, end) = (
        query.rules,
        _ticks(first.infectious),
        _ticks(last.exposure),
    )
    own = replace(
        rules,
        start=max(start, rules.start),
        depart_by=min(depart_by, rules.depart_by),
        arrive_from=max(arrive_from, rules.arrive_from),
        end=min(end, rules.end),
    )
    if not (check := check_hops(replace(query, rules=own), path)):
        raise RuntimeError(f"{INVALID_WITNESS} for a link: {check.message}")
    return path


def _onsets(network: Network, cases: Cases) -> tuple[dict[int, Any], list[Any], list[Any]]:
    """Each case's onset; those that are not in the graph; and those with no onset."""
    if isinstance(cases, str | os.PathLike) or hasattr(cases, "columns"):
        from restless_cp.readers.people import read_cases

        cases, _ = read_cases(cases, network.labels)
    if not hasattr(cases, "items"):
        raise InputError("cases must be a mapping from vertex to onset, a file or a frame")
    onsets, missing, undated = dict[int, Any](), [], []
    for label, onset in cases.items():
        if (vertex := network.labels.find(label)) is None:
            missing.append(label)
        elif is_missing(onset):
            undated.append(network.labels.name(vertex))
        elif onsets.setdefault(vertex, onset) != onset:
            raise InputError(f"the case {quoted(label)} has two onsets")
    for left_out, why in (
        (missing, "not in the contacts"),
        (undated, "with no onset, and so taken for anybody else"),
    ):
        if left_out:
            warnings.warn(
                f"{counted(len(left_out), 'case')} {why}: {listed(left_out, 10)}",
                InputWarning,
                stacklevel=4,
            )
    return onsets, missing, undated


@spelled_out
def trace(
    graph: TemporalGraph,
    cases: Cases,
    delta: Delta,
    *,
    incubation: tuple[Duration, Duration],
    jobs: int | None = None,
    progress: bool = True,
    **keywords: Unpack[PathKeywords],
) -> Outbreak:
    """Which cases could have led to which. `cases` maps each to its onset, or is a line list.

    A case was exposed from the longest to the shortest `incubation` before its onset. It can pass
    the infection on from `min_wait` after that window opens until `delta` after it closes. A link
    passes only vertices that are no cases. It costs one `reach` for each case.

    >>> graph = TemporalGraph([("a", "nurse", 4), ("nurse", "b", 6)])
    >>> outbreak = trace(graph, {"a": 3, "b": 9}, delta=3, incubation=(1, 4))
    >>> list(outbreak.links), dict(outbreak.common_sources)
    ([('a', 'b')], {'nurse': frozenset({'b'})})
    """
    started, given, network = time.monotonic(), filled(PathKeywords, keywords), network_of(graph)
    limits, (onsets, missing, undated) = limits_of(keywords), _onsets(network, cases)
    illnesses = _illnesses(network, onsets, delta, given["min_wait"], incubation)
    order, name = (
        sorted(onsets, key=lambda case: (illnesses[case].onset, case)),
        network.labels.name,
    )
    rules = _never_inner(make_rules(network, delta, given), order, len(network.labels))
    narrow = _within_windows(Query(network, rules, 0), illnesses)
    explorer = make_explorer(narrow, True, require_objective(given["objective"]), given["engine"])
    found = _explored(_Setting(explorer, rules, order, given, limits), jobs, progress)
    links, walk_only, undecided = {}, list[Any](), list[Any]()
    for last in order:
        witnesses, is_open = found[last].witnesses, set(found[last].undecided)
        by_walks = np.isin(order, found[last].by_walks)
        for first, has_walk in zip(order, by_walks, strict=True):
            if nodes := witnesses.nodes_to(first)[::-1]:
                path = witnesses.path(narrow, nodes)
                links[name(first), name(last)] = _checked_link(
                    Query(network, rules, first, last), illnesses[first], illnesses[last], path
                )
            elif first in is_open or has_walk:
                (undecided if first in is_open else walk_only).append((name(first), name(last)))
    every = [found[case] for case in order]
    return Outbreak(
        {name(case): onsets[case] for case in order},
        links,
        _clusters([name(case) for case in order], links),
        CommonSources(network.labels, order, [each.witnesses.vertices for each in every]),
        frozenset(walk_only),
        frozenset(undecided),
        tuple(missing),
        tuple(undated),
        reason=min(
            (each.reason for each in every if each.reason),
            key=lambda r: not r.startswith(INVALID_WITNESS),
            default=None,
        ),
        certified=given["certify"] and all(each.certified for each in every),
        error_bound=sum(each.error_bound for each in every),
        seconds=time.monotonic() - started,
        asked=(graph, kept_keywords({"delta": delta, "incubation": incubation, **keywords})),
        illnesses={name(case): illnesses[case] for case in order},
    )


def _clusters(cases: list[Any], links: Iterable[tuple[Any, Any]]) -> tuple[frozenset[Any], ...]:
    """The largest first, and among equals the one with the earliest onset."""
    import networkx as nx

    joined = nx.Graph()
    joined.add_nodes_from(cases)
    joined.add_edges_from(links)
    parts = (frozenset(part) for part in nx.connected_components(joined) if len(part) > 1)
    return tuple(sorted(parts, key=len, reverse=True))
