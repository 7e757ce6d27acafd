"""Reach from one source, from several, or from all."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, Unpack

from fpt.core.costs import FASTEST, LATEST
from restless_cp.engines.table import stays_in_process
from restless_cp.errors import whole_number
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import (
    Delta,
    Duration,
    PathKeywords,
    SolvingKeywords,
    Vertex,
    Vertices,
    filled,
    spelled_out,
)
from restless_cp.labels import as_collection
from restless_cp.paths.deltas import ascending_deltas
from restless_cp.paths.objectives import require_objective
from restless_cp.query import Query, Rules, make_rules
from restless_cp.reachability.explorer import Explorer, Findings
from restless_cp.reachability.lasting import make_explorer
from restless_cp.reachability.questions import ReachQuestion, reach_question
from restless_cp.reachability.results import Reach, ReachTable
from restless_cp.runtime.limits import Cancel, Halt, limits_of
from restless_cp.runtime.parallel import Cluster, run_jobs
from restless_cp.runtime.progress import with_progress
from restless_cp.system.machine import core_count

_WORTH_A_CENSUS, _CENSUS_SIZE = 500, 1000


@dataclass(frozen=True)
class _Setting:
    explorer: Explorer
    rules: list[Rules]  # One per delta, ascending.
    given: SolvingKeywords
    objective: str
    keeps_refutations: bool
    threads: int  # Each source's share of the cores.


class Spread(NamedTuple):
    """Where the sources are explored, and whether that is shown."""

    jobs: int | None = None
    client: Cluster = None
    progress: bool = True


def _explore(setting: _Setting, source: int, cancel: Cancel) -> list[Findings]:
    """Paths carry over to larger deltas, and what is out of reach carries over to smaller ones."""
    limits = replace(limits_of(setting.given, cancel), threads=setting.threads)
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
    for findings, rules in (
        zip(found, setting.rules, strict=True) if setting.given["certify"] else ()
    ):
        query, explorer = Query(setting.explorer.network, rules, source), setting.explorer
        question = ReachQuestion(query, setting.objective, explorer.backward)
        question.certify(findings, explorer.engine, limits, setting.keeps_refutations)
    return found


def _take_census(setting: _Setting, sources: list[int]) -> dict[int, list[Findings]]:
    """Most sources of a large sparse graph reach a few vertices, and are not worth a job each."""
    is_served = setting.explorer.network.until is None and setting.explorer.objective not in (
        LATEST,
        FASTEST,
    )
    if len(sources) < _WORTH_A_CENSUS or not is_served or setting.given["certify"]:
        return {}
    found = defaultdict(list)
    with suppress(Halt):  # The jobs will say why.
        for start in range(0, len(sources), _CENSUS_SIZE):
            for rules in setting.rules:
                some, limits = sources[start : start + _CENSUS_SIZE], limits_of(setting.given)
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
    limits, given = limits_of(keywords), filled(PathKeywords, keywords)
    question = reach_question(graph, backward, source=source, delta=delta, **given)
    query, engine = question.query, given["engine"]
    explorer = make_explorer(query.network, backward, question.objective, engine)
    findings, _ = explorer.explore(query.source, query.rules, limits)
    if given["certify"]:
        question.certify(findings, engine, limits)
    return Reach(graph, findings, delta, backward, given)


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
    return reach_table(graph, sources, delta, backward, Spread(jobs, client, progress), keywords)


def reach_table(
    graph: TemporalGraph,
    sources: Vertices,
    delta: Delta | Sequence[Duration],
    backward: bool,
    spread: Spread,
    keywords: Mapping[str, object],
    keep_refutations: bool = False,
) -> ReachTable:
    limits_of(given := filled(PathKeywords, keywords))
    network, objective = network_of(graph), require_objective(given["objective"])
    chosen: Iterable[int] = range(len(network.labels))
    if sources is not None:
        chosen = (network.labels.number(source, "source") for source in as_collection(sources))
    vertices = list(dict.fromkeys(chosen))
    is_list = isinstance(delta, list | tuple | range)
    deltas: list[Any] = ascending_deltas(graph, delta) if is_list else [delta]  # type: ignore[arg-type]
    ends = tuple(vertices) if len(vertices) == 1 else ()
    jobs = core_count() if spread.jobs is None else whole_number(spread.jobs, "jobs", least=1)
    setting = _Setting(
        make_explorer(network, backward, objective, given["engine"]),
        [make_rules(network, each, given, ends) for each in deltas],
        filled(SolvingKeywords, given),
        objective,
        keep_refutations,
        max(core_count() // max(min(jobs, len(vertices)), 1), 1),
    )
    found = _take_census(setting, vertices) if spread.client is None else {}
    left = [vertex for vertex in vertices if vertex not in found and deltas]
    explored = run_jobs(
        _explore, setting, left, spread.jobs, spread.client, stays_in_process(given)
    )
    for each in with_progress(explored, len(left), "source", spread.progress):
        found[each[0].source] = each
    return ReachTable(
        [
            Reach(graph, findings, each, backward, given)
            for vertex in vertices
            for findings, each in zip(found.get(vertex, ()), deltas, strict=True)
        ]
    )
