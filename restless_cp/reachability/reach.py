"""Reach from one source, from several, or from all."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from fpt.core.types import Array
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.labels import as_collection
from restless_cp.paths.deltas import ascending_deltas
from restless_cp.paths.objectives import require_objective
from restless_cp.query import make_rules, max_waits, require_graph
from restless_cp.reachability.explorer import Explorer, Findings
from restless_cp.reachability.results import Reach, ReachTable
from restless_cp.runtime.limits import make_limits
from restless_cp.runtime.parallel import Cancel, run_jobs
from restless_cp.runtime.progress import with_progress


@dataclass(frozen=True)
class _Setting:
    explorer: Explorer
    waits: list[Array]  # One per delta, ascending.
    limits: tuple[Any, Any, int]


def _explore(setting: _Setting, source: int, cancel: Cancel) -> list[Findings]:
    """Paths carry over to larger deltas, and what is out of reach carries over to smaller ones."""
    limits = replace(make_limits(*setting.limits), cancelled_by=cancel)
    found, known = [], None
    for index, waits in enumerate(setting.waits):
        share = limits.at_most(limits.seconds_left() / (len(setting.waits) - index))
        findings, known = setting.explorer.explore(source, waits, share, known)
        found.append(findings)
    for larger, smaller in pairwise(reversed(found)):
        if smaller.undecided:
            possible = {*larger.witnesses.vertices.tolist(), *larger.undecided}
            smaller.undecided = [vertex for vertex in smaller.undecided if vertex in possible]
            smaller.error_bound += larger.error_bound
            smaller.reason = smaller.reason if smaller.undecided or smaller.unproven else None
    return found


def reach(
    graph: TemporalGraph,
    source: Any,
    delta: Any,
    *,
    backward: bool = False,
    strict: bool = False,
    max_hops: int | None = None,
    start: Any = None,
    end: Any = None,
    avoid: Any = (),
    objective: str = "any",
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
) -> Reach:
    """Everyone whom `source` reaches by a restless path; with `backward`, everyone who reaches it.

    One sweep of walks settles most vertices, and `engine` decides the others.

    >>> graph = TemporalGraph([("s", "a", 1), ("a", "b", 2), ("a", "z", 9)])
    >>> sorted(reach(graph, "s", delta=1).reached)
    ['a', 'b']
    """
    if source is None or isinstance(source, list | set) or isinstance(delta, list):
        raise InputError("reach() takes one source and one delta; for several, use reach_many()")
    limits = make_limits(time_limit, memory_limit, seed)
    vertex = require_graph(graph)._labels.number(source, "source")
    keywords = {"strict": strict, "max_hops": max_hops, "start": start, "end": end, "avoid": avoid}
    rules = make_rules(graph, delta=delta, ends=(vertex,), **keywords)
    explorer = Explorer(graph, rules, backward, require_objective(objective), engine)
    findings, _ = explorer.explore(vertex, rules.max_wait, limits, None)
    return Reach(graph, findings, delta, backward, objective)


def reach_many(
    graph: TemporalGraph,
    sources: Iterable[Any] | None = None,
    *,
    delta: Any,
    backward: bool = False,
    objective: str = "any",
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    client: Any = None,
    progress: bool = True,
    **keywords: Any,
) -> ReachTable:
    """`reach` for several sources, or all, and for one delta or a list of them.

    The sources are spread over all cores, or over a Dask `client`. The limits apply to each
    source. The other keywords are `strict`, `max_hops`, `start`, `end` and `avoid`.
    """
    make_limits(time_limit, memory_limit, seed)
    labels = require_graph(graph)._labels
    chosen = (
        range(len(labels))
        if sources is None
        else (labels.number(s, "source") for s in as_collection(sources))
    )
    vertices = list(dict.fromkeys(chosen))
    deltas = ascending_deltas(graph, delta) if isinstance(delta, list | tuple | range) else [delta]
    ends = tuple(vertices) if len(vertices) == 1 else ()
    explorer = Explorer(
        graph,
        make_rules(graph, delta=0, **keywords),
        backward,
        require_objective(objective),
        engine,
    )
    setting = _Setting(
        explorer, [max_waits(graph, d, ends) for d in deltas], (time_limit, memory_limit, seed)
    )
    finished = with_progress(
        run_jobs(_explore, setting, vertices, jobs, client), len(vertices), "source", progress
    )
    found = {
        (findings.source, index): findings
        for each in finished
        for index, findings in enumerate(each)
    }
    return ReachTable(
        [
            Reach(graph, found[v, index], d, backward, objective)
            for v in vertices
            for index, d in enumerate(deltas)
        ]
    )
