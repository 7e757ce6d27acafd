"""What the names in a header usually mean."""

import re
from collections.abc import Sequence
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FROM = _set("source src from sender caller origin orig tail ego infector actor initiator donor")
TO = _set(
    "target tgt dst dest destination to receiver recipient callee head alter infectee reactor"
)
PERSON = _set(
    "who person people user individual ind participant patient pat pt subject resident member "
    "agent actor animal cow pig case staff employee student inmate visitor guest name tag "
    "device mrn pid"
)
PLACE = _set(
    "place where ward unit careunit room bay bed location loc site venue facility hospital "
    "holding farm pen herd department dept building floor area zone cell household station"
)
_VERTEX = PERSON | _set("id node vertex v n p stop")
_LETTER_PAIRS = {("u", "v"), ("i", "j"), ("a", "b"), ("s", "z")}
_SUFFIX_PAIRS = {("1", "2"), ("0", "1"), ("a", "b"), ("i", "j"), ("u", "v"), ("x", "y")}

_TIME = _set("time timestamp datetime stamp ts when timestep unixtime epoch zeit tijd temps tiempo")
_COARSE_TIME = _set("date day step week year seconds tick round frame")
_NOT_A_MOMENT = _set("duration travel zone length total wait waiting birth dob")
DEPART, ARRIVE = (
    _set("dep depart departs departure departed"),
    _set("arr arrive arrives arrival arrived"),
)
START, END = (
    _set("start begin onset started first since"),
    _set("end terminus ended finish stop last until"),
)
ENTER = (
    _set("admission admitted admit adm in entry enter entered checkin") | START | ARRIVE | {"from"}
)
LEAVE = _set("discharge discharged disch out exit left leave checkout") | END | DEPART | {"to"}
DURATION = _set("duration dur")
_DATED = _set("date day datum fecha onset admission admitted discharge discharged")

_MEASURE = (
    _set(
        "weight weights wt count counts cnt qty quantity amount total sum size volume value "
        "val score rating rank strength intensity frequency freq probability prob percent share "
        "degree capacity cost price fare distance dist km miles metres meters kg rssi signal "
        "speed delay los age sex gender sign polarity vote lat latitude lon lng longitude east "
        "north easting northing altitude elevation temperature temp height width dose bytes "
        "messages calls emails visits trips flow passengers animals pigs heads contacts "
        "interactions occurrences gewicht anzahl poids peso"
    )
    | _NOT_A_MOMENT
    | DURATION
)
_COUNTER = _set(
    "id index idx row rowid rownum number num no nr n key seq serial ref reference unnamed"
)
_NOT_A_TIME = (
    _COUNTER | _VERTEX | PLACE | FROM | TO | _set("x y z type kind class category code group label")
)

_UNITS = {
    word: unit
    for unit, spellings in {
        "year": "year yr yyyy",
        "month": "month mon",
        "week": "week wk",
        "day": "day dom doy",
        "hour": "hour hr hh",
        "minute": "minute min",
        "second": "second sec",
    }.items()
    for word in spellings.split()
}
UNITS = tuple(dict.fromkeys(_UNITS.values()))
_STEMS = FROM | TO | PERSON | PLACE | ENTER | LEAVE | {"node", "row"}


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """`fromStop_I` and `FROM-STOP-I` have the same words, and so do `INTIME` and `in time`."""
    found: list[str] = []
    for word in re.findall(
        r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower()
    ):
        glued = re.fullmatch(r"(.+)(id|time|date)", word)
        found += glued.groups() if glued and glued[1] in _STEMS else [word]
    return tuple(found)


def has(name: str, wanted: frozenset[str] | set[str]) -> bool:
    return not wanted.isdisjoint(words(name))


def is_measure(name: str) -> bool:
    """A weight, a count, an age or a coordinate is never a time or a vertex."""
    is_count = re.fullmatch(r"(n|num|number) [^\W\d]{2,}.*|w", " ".join(words(name)))
    return bool(is_count) or has(name, _MEASURE - {"zone"})


def is_counter(name: str) -> bool:
    return _COUNTER.issuperset(words(name))


def may_be_time(name: str) -> bool:
    """Whether the name allows it, if only by saying nothing."""
    if is_measure(name) or has(name, _NOT_A_MOMENT):
        return False
    return names_a_moment(name) or has(name, START | DEPART | ARRIVE) or not has(name, _NOT_A_TIME)


def names_a_moment(name: str) -> bool:
    """A time, or a part of one."""
    is_timed = has(name, _TIME | _COARSE_TIME | set(_UNITS) | {"t", "clock"})
    return is_timed and not is_measure(name) and not has(name, _NOT_A_MOMENT)


def names_a_date(name: str) -> bool:
    return has(name, _DATED)


def unit_of(name: str) -> str | None:
    """The part of a time that a name such as `dep_hour` or `day_of_month` stands for."""
    if not names_a_moment(name) or {"day", "week"} <= set(words(name)):
        return None
    return next((_UNITS[word] for word in words(name) if word in _UNITS), None)


def numbered_stem(first: str, second: str) -> set[str] | None:
    """What two names such as `cow_1` and `cow_2` share."""
    one, other = words(first), words(second)
    if len(one) < 2 or len(one) != len(other):
        return None
    differing = [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]]
    return set(one) & set(other) if len(differing) == 1 and differing[0] in _SUFFIX_PAIRS else None


def possible_ends(header: Sequence[str]) -> list[tuple[int, int]]:
    free = [
        i
        for i, name in enumerate(header[:200])
        if not is_measure(name) and not has(name, _TIME | _COARSE_TIME)
    ]
    return [(i, j) for i in free for j in free if i != j]


def vertex_pairs(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are best named like a contact's two ends."""

    def plainly(name: str, side: frozenset[str]) -> bool:
        return has(name, side) and set(words(name)) <= side | _VERTEX | {"i"}

    def are_ends(first: str, second: str) -> bool:
        stem = numbered_stem(first, second)
        is_plain = plainly(first, FROM) and plainly(second, TO)
        return (
            is_plain
            or (*words(first), *words(second)) in _LETTER_PAIRS
            or bool(stem and stem <= _VERTEX)
        )

    pairs = possible_ends(header)
    named = [(i, j) for i, j in pairs if are_ends(header[i], header[j])]
    return named or [(i, j) for i, j in pairs if has(header[i], FROM) and has(header[j], TO)]


def time_columns(header: Sequence[str]) -> list[int]:
    """The columns that are best named like a contact's time."""
    names = {i: set(words(name)) for i, name in enumerate(header) if names_a_moment(name)}
    exact = [
        i
        for i, name in names.items()
        if name == {"t"} or (name <= _TIME | {"date"} and name != {"date"})
    ]
    ranks = (_TIME, {"date"}, _COARSE_TIME, set(_UNITS))
    return exact or next(
        filter(None, ([i for i in names if names[i] & rank] for rank in ranks)), []
    )


def names_contacts(header: Sequence[str]) -> bool:
    """Whether these cells read like the header of contacts or stays."""
    is_timed = time_columns(header) or any(has(name, ENTER | LEAVE) for name in header)
    has_people = any(has(name, PERSON) for name in header) and any(
        has(name, PLACE) for name in header
    )
    return bool(is_timed and (vertex_pairs(header) or has_people))


def suggest_direction(first: str, second: str) -> bool:
    return has(first, FROM - {"source", "src", "tail", "ego"}) or has(
        second, TO - {"target", "tgt", "head", "alter"}
    )


def names_a_vertex(name: str) -> bool:
    return bool(words(name)) and set(words(name)) <= _VERTEX


def names_someone(name: str) -> bool:
    others = _set("contact partner friend neighbor neighbour index")
    return bool(words(name)) and set(words(name)) <= _VERTEX | FROM | TO | others
