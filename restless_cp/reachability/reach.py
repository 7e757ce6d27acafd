"""Reach from one source, from several, or from all."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Unpack

from fpt.core.costs import FASTEST, LATEST
from restless_cp.engines.table import stays_in_process
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import (
    Delta,
    Duration,
    LimitKeywords,
    PathKeywords,
    Vertex,
    Vertices,
    filled,
    spelled_out,
)
from restless_cp.labels import as_collection
from restless_cp.paths.deltas import ascending_deltas
from restless_cp.paths.objectives import require_objective
from restless_cp.query import Rules, make_rules
from restless_cp.reachability.explorer import Explorer, Findings
from restless_cp.reachability.lasting import make_explorer
from restless_cp.reachability.results import Reach, ReachTable
from restless_cp.runtime.limits import Cancel, Halt, limits_of
from restless_cp.runtime.parallel import Cluster, run_jobs
from restless_cp.runtime.progress import with_progress

_WORTH_A_CENSUS, _CENSUS_SIZE = 500, 1000


@dataclass(frozen=True)
class _Setting:
    explorer: Explorer
    rules: list[Rules]  # One per delta, ascending.
    limits: LimitKeywords


def _explore(setting: _Setting, source: int, cancel: Cancel) -> list[Findings]:
    """Paths carry over to larger deltas, and what is out of reach carries over to smaller ones."""
    limits = limits_of(setting.limits, cancel)
    found, known = [], None
    for index, rules in enumerate(setting.rules):
        left = len(setting.rules) - index
        share = limits.at_most(limits.seconds_left() / left) if left > 1 else limits
        findings, known = setting.explorer.explore(source, rules, share, known)
        found.append(findings)
    for larger, smaller in pairwise(reversed(found)):
        if smaller.undecided:
            possible = {*larger.witnesses.vertices.tolist(), *larger.undecided}
            smaller.undecided = [vertex for vertex in smaller.undecided if vertex in possible]
            smaller.error_bound += larger.error_bound
            smaller.reason = smaller.reason if smaller.undecided or smaller.unproven else None
    return found


def _take_census(setting: _Setting, sources: list[int]) -> dict[int, list[Findings]]:
    """Most sources of a large sparse graph reach a few vertices, and are not worth a job each."""
    is_served = setting.explorer.network.until is None and setting.explorer.objective not in (
        LATEST,
        FASTEST,
    )
    if len(sources) < _WORTH_A_CENSUS or not is_served:
        return {}
    found = defaultdict(list)
    with suppress(Halt):  # The jobs will say why.
        for start in range(0, len(sources), _CENSUS_SIZE):
            for rules in setting.rules:
                some, limits = sources[start : start + _CENSUS_SIZE], limits_of(setting.limits)
                for findings in setting.explorer.take_census(some, rules, limits):
                    found[findings.source].append(findings)
    return {source: each for source, each in found.items() if len(each) == len(setting.rules)}


@spelled_out
def reach(
    graph: TemporalGraph,
    source: Vertex,
    delta: Delta,
    *,
    backward: bool = False,
    **keywords: Unpack[PathKeywords],
) -> Reach:
    """Everyone whom `source` reaches by a restless path; with `backward`, everyone who reaches it.

    One sweep of walks settles most vertices, and `engine` decides the others.

    >>> graph = TemporalGraph([("s", "a", 1), ("a", "b", 2), ("a", "z", 9)])
    >>> sorted(reach(graph, "s", delta=1).reached)
    ['a', 'b']
    """
    if source is None or isinstance(source, list | set) or isinstance(delta, list):
        raise InputError("reach() takes one source and one delta; for several, use reach_many()")
    limits, given, network = limits_of(keywords), filled(PathKeywords, keywords), network_of(graph)
    vertex, objective = network.labels.number(source, "source"), given["objective"]
    rules = make_rules(network, delta, given, (vertex,))
    explorer = make_explorer(network, backward, require_objective(objective), given["engine"])
    findings, _ = explorer.explore(vertex, rules, limits)
    return Reach(graph, findings, delta, backward, objective)


@spelled_out
def reach_many(
    graph: TemporalGraph,
    sources: Vertices = None,
    *,
    delta: Delta | Sequence[Duration],
    backward: bool = False,
    jobs: int | None = None,
    client: Cluster = None,
    progress: bool = True,
    **keywords: Unpack[PathKeywords],
) -> ReachTable:
    """`reach` for several sources, or all, and for one delta or a list of them.

    The sources are spread over all cores, or over a Dask `client`. The limits apply to each source.

    >>> graph = TemporalGraph([("s", "a", 1), ("a", "z", 9)])
    >>> [len(found.reached) for found in reach_many(graph, ["s"], delta=[1, 8])]
    [1, 2]
    """
    limits_of(given := filled(PathKeywords, keywords))
    network, objective = network_of(graph), given["objective"]
    labels = network.labels
    chosen = (
        range(len(labels))
        if sources is None
        else (labels.number(s, "source") for s in as_collection(sources))
    )
    vertices = list(dict.fromkeys(chosen))
    deltas: list[Any] = (
        ascending_deltas(graph, delta) if isinstance(delta, list | tuple | range) else [delta]
    )
    ends = tuple(vertices) if len(vertices) == 1 else ()
    explorer = make_explorer(
        network,
        backward,
        require_objective(objective),
        given["engine"],
    )
    setting = _Setting(
        explorer,
        [make_rules(network, d, given, ends) for d in deltas],
        filled(LimitKeywords, given),
    )
    found = _take_census(setting, vertices) if client is None else {}
    left = [vertex for vertex in vertices if vertex not in found and deltas]
    explored = run_jobs(_explore, setting, left, jobs, client, stays_in_process(given))
    for each in with_progress(explored, len(left), "source", progress):
        found[each[0].source] = each
    return ReachTable(
        [
            Reach(graph, findings, d, backward, objective)
            for vertex in vertices
            for findings, d in zip(found.get(vertex, ()), deltas, strict=True)
        ]
    )
