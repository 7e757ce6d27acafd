"""Models for other solvers."""

from collections.abc import Iterator, Sequence
from itertools import chain

from fpt.core.types import Array, TooLarge
from restless_cp.engines.lasting.moments import ordinary_task
from restless_cp.engines.paths import path_problem
from restless_cp.errors import InputError
from restless_cp.feedback.questions import SubsetQuestion, TimedQuestion
from restless_cp.imports.shadowing import require_own
from restless_cp.paths.solve import PathQuestion
from restless_cp.saving.manifest import Question
from restless_cp.storage.documents import dumps

FORMATS = ("dimacs", "wcnf", "cpsat")


def _legend(meanings: Sequence[object], marker: str, first: int) -> Iterator[str]:
    """Comments that say what the first variables stand for. JSON keeps each on its line."""
    return (
        f"{marker} variable {n}: {dumps(meaning)}\n" for n, meaning in enumerate(meanings, first)
    )


def _path_model(question: PathQuestion, form: str) -> Iterator[str]:
    query = question.query
    if query.source == query.target:
        raise InputError("there is no model when the source is the target")
    task = ordinary_task(query)

    def hops(kept: Array) -> list[object]:
        return list(
            map(list, query.network.path(task.in_graph(kept), task.instance.depart[kept].tolist()))
        )

    if form == "cpsat":
        from encoders.paths import cpsat

        encoded = cpsat.encode(path_problem(task.instance))
        return chain(_legend(hops(encoded.kept), "#", 0), [str(encoded.model.proto)])
    from encoders.paths import sat

    formula, _, kept, visited = sat.encode(path_problem(task.instance))
    return chain(
        _legend(hops(kept), "c", 1), formula.dimacs() if form == "dimacs" else formula.wcnf(visited)
    )


def _feedback_model(question: TimedQuestion | SubsetQuestion, form: str) -> Iterator[str]:
    from encoders.feedback.complete import subset_formula, timed_formula

    if form == "dimacs":
        raise InputError("a feedback set is a minimisation; export it with --format wcnf or cpsat")
    if isinstance(question, TimedQuestion):
        formula, costly = timed_formula(*question.arrays)
        meanings = [question.appearance(item) for item in range(len(costly))]
    else:
        formula, costly = subset_formula(*question.arrays)
        meanings = list(question.graph.labels.names)
    if form == "wcnf":
        return chain(_legend(meanings, "c", 1), formula.wcnf(costly))
    from encoders.cpsat import from_formula

    return chain(_legend(meanings, "#", 0), [str(from_formula(formula, costly).proto)])


def export_model(question: Question, form: str) -> Iterator[str]:
    """The text of a complete model. A path's WCNF minimises the hops."""
    require_own("encoders")
    from encoders.types import ModelTooLarge

    try:
        if isinstance(question, PathQuestion):
            return _path_model(question, form)
        assert isinstance(question, TimedQuestion | SubsetQuestion)
        return _feedback_model(question, form)
    except (ModelTooLarge, TooLarge) as error:
        raise InputError(str(error)) from None
