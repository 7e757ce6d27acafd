"""The keywords that many functions share, each defined once with its type, default and meaning.

A function takes a group as `**keywords: Unpack[Group]`, which editors and type checkers expand,
and `spelled_out` does the same for `help()`. The flags and the saved queries follow these too.
"""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cache, wraps
from typing import (
    Annotated,
    Any,
    NamedTuple,
    ParamSpec,
    Protocol,
    TypedDict,
    TypeVar,
    cast,
    get_args,
    get_type_hints,
)

import numpy as np

Vertex = Hashable
Vertices = Iterable[Vertex] | Vertex
Duration = float | Decimal | Fraction | timedelta | str | np.generic
Time = Duration | date


class PerVertex(Protocol):
    """A mapping, or a pandas series, from vertex to duration."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


Delta = Duration | PerVertex


class Keyword(NamedTuple):
    default: object
    meaning: str


class RuleKeywords(TypedDict, total=False):
    """What a path must obey, beside delta."""

    strict: Annotated[bool, Keyword(False, "every wait must be above 0")]
    max_hops: Annotated[int | None, Keyword(None, "the most hops")]
    start: Annotated[Time | None, Keyword(None, "the earliest first departure")]
    end: Annotated[Time | None, Keyword(None, "the latest last arrival")]
    avoid: Annotated[Vertices, Keyword((), "vertices that may not be used")]
    min_wait: Annotated[Delta, Keyword(0, "the shortest wait, such as a latent period")]
    depart_by: Annotated[Time | None, Keyword(None, "the latest first departure")]
    arrive_from: Annotated[Time | None, Keyword(None, "the earliest last arrival")]


class QueryKeywords(RuleKeywords, total=False):
    objective: Annotated[
        str, Keyword("any", "which path is best: any, shortest, foremost, latest or fastest")
    ]


class LimitKeywords(TypedDict, total=False):
    time_limit: Annotated[
        float | timedelta | str | None, Keyword(None, "give up after this many seconds")
    ]
    memory_limit: Annotated[int | str | None, Keyword(None, "for each engine: 500MB, 2GB")]
    seed: Annotated[int, Keyword(0, "for the randomised engines")]


class SolvingKeywords(LimitKeywords, total=False):
    engine: Annotated[str, Keyword("auto", "the algorithm")]
    certify: Annotated[bool, Keyword(False, "have a checker confirm each no and each optimal")]


class PathKeywords(QueryKeywords, SolvingKeywords, total=False):
    pass


@cache
def definitions(group: type) -> dict[str, Keyword]:
    hints = get_type_hints(group, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


QUERY_FIELDS = ("source", "target", "delta", *definitions(QueryKeywords))
"""All that a path query can say, as a row of a batch or in a saved file."""
WAIT_KEYWORDS = ("delta", "min_wait")
TIME_KEYWORDS = ("start", "end", "depart_by", "arrive_from")

Group = TypeVar("Group", bound=Mapping[str, object])
Given = ParamSpec("Given")
Answer = TypeVar("Answer")


def filled(group: type[Group], given: Mapping[str, object]) -> Group:
    """The group's keywords, with the default for each that is not given."""
    defined = definitions(cast(Hashable, group)).items()
    return cast(Group, {name: given.get(name, default) for name, (default, _) in defined})


def spelled_out(function: Callable[Given, Answer]) -> Callable[Given, Answer]:
    """Show a function's group in its signature and docstring, and refuse other keywords."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    (group,) = get_args(rest.annotation)
    types, defined = get_type_hints(group), definitions(group)
    shared = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=keyword.default, annotation=types[name])
        for name, keyword in defined.items()
    ]
    known = {parameter.name for parameter in (*own, *shared)}

    @wraps(function)
    def checked(*arguments: Given.args, **keywords: Given.kwargs) -> Answer:
        if not known.issuperset(keywords):
            stray = min(keywords.keys() - known)
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {stray!r}")
        return function(*arguments, **keywords)

    checked.__signature__ = signature.replace(parameters=[*own, *shared])  # type: ignore[attr-defined]
    lines = (f"    {name}: {keyword.meaning}" for name, keyword in defined.items())
    checked.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Keywords:", *lines])
    return checked
