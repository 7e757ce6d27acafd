"""Many path queries on one graph."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any, Unpack

from restless_cp.engines.auto import decider
from restless_cp.engines.outcome import Outcome
from restless_cp.engines.table import stays_in_process
from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.keywords import (
    QUERY_FIELDS,
    TIME_KEYWORDS,
    Delta,
    PathKeywords,
    QueryKeywords,
    SolvingKeywords,
    Vertex,
    filled,
    spelled_out,
)
from restless_cp.paths.solve import result_of, stated_question
from restless_cp.results import BatchAnswer
from restless_cp.runtime.limits import Cancel, limits_of
from restless_cp.runtime.parallel import Cluster, run_jobs
from restless_cp.time.given import needs_parser

Row = Mapping[str, Any] | InputError
Queries = str | os.PathLike[str] | Iterable[Any]
"""A file, a frame, or rows."""


@dataclass(frozen=True)
class _Setting:
    graph: TemporalGraph
    defaults: dict[str, Any]
    solving: SolvingKeywords


def _query_of(row: Mapping[str, Any]) -> dict[str, Any]:
    # None and NaN are how frames spell an empty cell.
    query = {
        k: v
        for k, v in row.items()
        if k in QUERY_FIELDS and v is not None and not (isinstance(v, float) and v != v)
    }
    if isinstance(hops := query.get("max_hops"), float) and hops.is_integer():
        query["max_hops"] = int(hops)
    return query


def _solve(setting: _Setting, item: tuple[int, Row], cancel: Cancel) -> tuple[int, Outcome | str]:
    """The row's outcome or its error. Labels are added later, as they may not survive a pickle."""
    number, row = item
    if isinstance(row, InputError):
        return number, str(row)
    limits = limits_of(setting.solving, cancel)
    try:
        question = stated_question(setting.graph, setting.defaults | _query_of(row))
    except InputError as error:
        return number, str(error)
    return number, question.answer(setting.solving, limits)


def _answers(
    setting: _Setting, rows: list[Row], solved: Iterator[tuple[int, Outcome | str]]
) -> Iterator[BatchAnswer]:
    network = network_of(setting.graph)
    with closing(solved):  # type: ignore[type-var]
        for number, outcome in solved:
            query = {} if isinstance(row := rows[number - 1], InputError) else _query_of(row)
            if isinstance(outcome, str):
                yield BatchAnswer(number, query, error=outcome)
                continue
            for end in query.keys() & {"source", "target"}:
                query[end] = network.own_label(query[end])
            objective = query.get("objective", setting.defaults["objective"])
            yield BatchAnswer(number, query, result_of(network, objective, outcome))


def _needs_polars(rows: Iterable[Row]) -> bool:
    times = {
        time
        for row in rows
        if isinstance(row, Mapping)
        for key in TIME_KEYWORDS
        if isinstance(time := row.get(key), str)
    }
    return any(map(needs_parser, times))


def load_rows(queries: Any, encoding: str | None = None) -> list[Row]:
    if isinstance(queries, str | os.PathLike):
        from restless_cp.readers.queries import read_queries

        return list(read_queries(queries, encoding))
    if hasattr(queries, "columns"):
        return queries.to_dicts() if hasattr(queries, "to_dicts") else queries.to_dict("records")
    if not isinstance(queries, Iterable):
        raise InputError("queries must be a file, a frame or a list")

    def as_row(query: object) -> Row:
        if isinstance(query, tuple | list) and len(query) == 2:
            return {"source": query[0], "target": query[1]}
        if isinstance(query, Mapping | InputError):
            return query
        return InputError("a query is a dict or a (source, target) pair")

    return [as_row(query) for query in queries]


@spelled_out
def batch(
    graph: TemporalGraph,
    queries: Queries,
    *,
    source: Vertex = None,
    target: Vertex = None,
    delta: Delta | None = None,
    jobs: int | None = None,
    client: Cluster = None,
    skip: Collection[int] = (),
    **keywords: Unpack[PathKeywords],
) -> Iterator[BatchAnswer]:
    """Answer many queries on all cores, or on a Dask `client`, and yield each as it finishes.

    `queries` is a file, a frame, or a list of dicts or (source, target) pairs. `source`, `target`,
    `delta` and the query keywords fill in what a row leaves out. The limits apply to each query.
    Rows whose numbers are in `skip` are left out.

    >>> graph = TemporalGraph([("s", "a", 2), ("a", "z", 3)])
    >>> answers = batch(graph, [("s", "z"), ("z", "s")], delta=1)
    >>> sorted((answer.row, str(answer.result.status)) for answer in answers)
    [(1, 'yes'), (2, 'no')]
    """
    solving = filled(SolvingKeywords, keywords)
    decider(solving["engine"])
    limits_of(solving)
    network_of(graph)
    given = {"source": source, "target": target, "delta": delta}
    defaults = {key: value for key, value in given.items() if value is not None}
    setting = _Setting(graph, defaults | filled(QueryKeywords, keywords), solving)
    rows = load_rows(queries)
    items = [item for item in enumerate(rows, 1) if item[0] not in skip]
    may_fork = stays_in_process(solving) and not _needs_polars([setting.defaults, *rows])
    return _answers(setting, rows, run_jobs(_solve, setting, items, jobs, client, may_fork))
