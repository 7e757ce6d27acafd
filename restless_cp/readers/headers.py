"""What the names in a header usually mean."""

import re
from collections.abc import Sequence

_FROM = {"source", "src", "from", "sender", "caller", "origin", "tail", "ego", "infector"}
_TO = {
    "target", "tgt", "dst", "dest", "destination", "to", "receiver", "recipient", "callee",
    "head", "alter", "infectee",
}  # fmt: skip
_LETTER_PAIRS = {("u", "v"), ("i", "j"), ("a", "b"), ("s", "z")}
_VERTEX_WORDS = {
    "id", "node", "vertex", "v", "n", "person", "p", "user", "individual", "ind", "participant",
    "patient", "name", "tag", "agent", "actor", "device", "stop", "animal", "member",
}  # fmt: skip
_SUFFIX_PAIRS = {("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("u", "v"), ("x", "y")}
_TIME = {"time", "timestamp", "datetime", "stamp", "ts", "when", "timestep", "unixtime", "epoch"}
_COARSE_TIME = {"date", "day", "step", "week", "year", "seconds", "tick", "round", "frame"}
_NOT_A_MOMENT = {"duration", "travel", "zone", "length", "total", "wait", "waiting", "birth"}
_DEPART = {"dep", "depart", "departs", "departure"}
_ARRIVE = {"arr", "arrive", "arrives", "arrival"}
_START = {"start", "begin", "onset", "started"}
_END = {"end", "terminus", "ended", "finish"}


def words(name: str) -> list[str]:
    """`fromStop_I`, `From stop I` and `FROM-STOP-I` have the same words."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _having(names: list[list[str]], wanted: set[str]) -> list[int]:
    return [index for index, name in enumerate(names) if wanted & set(name)]


def _is_numbered_pair(first: list[str], second: list[str]) -> bool:
    if len(first) < 2 or len(first) != len(second):
        return False
    differing = [pair for pair in zip(first, second, strict=True) if pair[0] != pair[1]]
    shared = {word for word, other in zip(first, second, strict=True) if word == other}
    return len(differing) == 1 and differing[0] in _SUFFIX_PAIRS and shared <= _VERTEX_WORDS


def vertex_pairs(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are best named like a contact's two ends."""
    names = [words(name) for name in header[:200]]
    timed = _TIME | _COARSE_TIME
    pairs = [
        (i, j, first, second)
        for i, first in enumerate(names)
        for j, second in enumerate(names)
        if i != j and not timed & {*first, *second}
    ]

    def plainly(name: list[str], side: set[str]) -> bool:
        return bool(side & set(name)) and set(name) <= side | _VERTEX_WORDS | {"i"}

    named = [
        (i, j)
        for i, j, first, second in pairs
        if (plainly(first, _FROM) and plainly(second, _TO))
        or (*first, *second) in _LETTER_PAIRS
        or _is_numbered_pair(first, second)
    ]
    return named or [(i, j) for i, j, a, b in pairs if _FROM & set(a) and _TO & set(b)]


def time_columns(header: Sequence[str]) -> list[int]:
    """The columns that are best named like a contact's time."""
    names = [[] if _NOT_A_MOMENT & set(words(name)) else words(name) for name in header]
    exact = [
        i
        for i, name in enumerate(names)
        if name == ["t"] or (name and set(name) <= _TIME | {"date"} and name != ["date"])
    ]
    return exact or _having(names, _TIME) or _having(names, {"date"}) or coarse_time_columns(header)


def _named_like(header: Sequence[str], wanted: set[str]) -> list[int]:
    names = [words(name) for name in header]
    return [index for index in _having(names, wanted) if not _NOT_A_MOMENT & set(names[index])]


def coarse_time_columns(header: Sequence[str]) -> list[int]:
    return _named_like(header, _COARSE_TIME)


def moment_columns(header: Sequence[str]) -> list[int]:
    """The columns that are named like a time, or like a part of one."""
    return _named_like(header, _TIME | _COARSE_TIME | {"t", "hour", "clock"})


def _pair(header: Sequence[str], first: set[str], second: set[str]) -> list[tuple[int, int]]:
    names = [words(name) for name in header]
    return [(i, j) for i in _having(names, first) for j in _having(names, second) if i != j]


def journey_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    return _pair(header, _DEPART, _ARRIVE)


def interval_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    return _pair(header, _START, _END)


def suggests_direction(name: str) -> bool:
    return bool(set(words(name)) & {"from", "sender", "caller", "origin", "infector"})


def names_a_vertex(name: str) -> bool:
    return bool(words(name)) and set(words(name)) <= _VERTEX_WORDS
