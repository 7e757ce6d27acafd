"""Many path queries on one graph."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from restless_cp.errors import InputError
from restless_cp.graph import TemporalGraph
from restless_cp.paths.auto import decider
from restless_cp.query import require_graph
from restless_cp.results import Result
from restless_cp.runtime.limits import make_limits
from restless_cp.runtime.parallel import Cancel, run_jobs
from restless_cp.saving.documents import PATH_KEYWORDS
from restless_cp.saving.manifest import make_question

Row = Mapping[str, Any] | InputError


@dataclass(frozen=True)
class BatchAnswer:
    """The result of row `row`, counted from 1, or the error that it has in place of one."""

    row: int
    query: dict[str, Any]
    result: Result | None = None
    error: str | None = None


@dataclass(frozen=True)
class _Setting:
    graph: TemporalGraph
    defaults: dict[str, Any]
    engine: str
    limits: tuple[Any, Any, int]


def _answer(setting: _Setting, item: tuple[int, Row], cancel: Cancel) -> BatchAnswer:
    number, row = item
    if isinstance(row, InputError):
        return BatchAnswer(number, {}, error=str(row))
    # None and NaN are how frames spell an empty cell.
    query = {
        k: v
        for k, v in row.items()
        if k in PATH_KEYWORDS and v is not None and not (isinstance(v, float) and v != v)
    }
    if isinstance(hops := query.get("max_hops"), float) and hops.is_integer():
        query["max_hops"] = int(hops)
    limits = replace(make_limits(*setting.limits), cancelled_by=cancel)
    try:
        question = make_question("path", setting.graph, setting.defaults | query)
    except InputError as error:
        return BatchAnswer(number, query, error=str(error))
    for end in ("source", "target"):
        if end in query:
            query[end] = setting.graph.vertices[setting.graph._labels.number(query[end])]
    result = question.result(question.solve(setting.engine, limits))
    assert isinstance(result, Result)
    return BatchAnswer(number, query, result)


def load_rows(queries: Any, encoding: str | None = None) -> list[Row]:
    if isinstance(queries, str | os.PathLike):
        from restless_cp.readers.queries import read_queries

        return list(read_queries(queries, encoding))
    if hasattr(queries, "columns"):
        return queries.to_dicts() if hasattr(queries, "to_dicts") else queries.to_dict("records")
    if not isinstance(queries, Iterable):
        raise InputError("queries must be a file, a frame or a list")

    def as_row(query: Any) -> Row:
        if isinstance(query, tuple | list) and len(query) == 2:
            return {"source": query[0], "target": query[1]}
        is_row = isinstance(query, Mapping | InputError)
        return query if is_row else InputError("a query is a dict or a (source, target) pair")

    return [as_row(query) for query in queries]


def batch(
    graph: TemporalGraph,
    queries: Any,
    *,
    engine: str = "auto",
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    client: Any = None,
    skip: Collection[int] = (),
    **defaults: Any,
) -> Iterator[BatchAnswer]:
    """Answer many queries on all cores, or on a Dask `client`, and yield each as it finishes.

    `queries` is a file, a frame, or a list of dicts or (source, target) pairs. The query keywords
    of `find_path` fill in what a row leaves out. The limits apply to each query. Rows whose
    numbers are in `skip` are left out.
    """
    if stray := sorted(set(defaults) - PATH_KEYWORDS):
        raise TypeError(f"batch() got an unexpected keyword argument {stray[0]!r}")
    decider(engine)
    make_limits(time_limit, memory_limit, seed)
    setting = _Setting(require_graph(graph), defaults, engine, (time_limit, memory_limit, seed))
    rows = [item for item in enumerate(load_rows(queries), 1) if item[0] not in skip]
    return run_jobs(_answer, setting, rows, jobs, client)
