"""What a page says, whichever question it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from restless_cp.display import in_order, listed
from restless_cp.labels import as_collection
from restless_cp.network import Hop, Network

MOST_ROWS = 5000
"""Of a table on a page."""

Span = tuple[Fraction | float, Fraction | float]
"""In ticks."""

_ASSUMPTIONS = {
    "delta": "Longest wait before passing it on",
    "min_wait": "Shortest wait before passing it on",
    "strict": "Every wait is above zero",
    "incubation": "Incubation, from exposure to onset",
    "max_hops": "Most hops in a chain",
    "start": "Earliest start of a chain",
    "depart_by": "Latest start of a chain",
    "arrive_from": "Earliest end of a chain",
    "end": "Latest end of a chain",
    "avoid": "Left out",
    "undeletable": "Cannot be isolated",
    "objective": "Chain that is shown",
}


class Chain(NamedTuple):
    title: str
    hops: Sequence[Hop]


class Line(NamedTuple):
    """A row of a table, and the chain or the person that choosing it shows."""

    cells: Sequence[object]
    chain: int | None = None
    person: Any = None


class Sheet(NamedTuple):
    title: str
    header: Sequence[str]
    lines: Sequence[Line]
    total: int = 0  # If there are more than these lines.
    about: str = ""


class Illness(NamedTuple):
    onset: Fraction
    exposure: Span
    infectious: Span


@dataclass
class Story:
    title: str
    finding: str
    network: Network | None = None  # With None, there is no timeline.
    stated: Mapping[str, Any] = field(default_factory=dict)
    chains: list[Chain] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)
    tags: dict[Any, str] = field(default_factory=dict)  # These people are always drawn.
    illnesses: dict[Any, Illness] = field(default_factory=dict)
    undecided: str = "Nothing was left undecided."
    remarks: list[str] = field(default_factory=list)

    def assumptions(self) -> list[tuple[str, str]]:
        def said(key: str, value: Any) -> str:
            if key in ("avoid", "undeletable"):
                return listed(in_order(as_collection(value)), 30)
            if key == "incubation":
                return " to ".join(map(str, value))
            if hasattr(value, "items"):
                return "differs from person to person"
            return {
                "objective any": "",
                "strict False": "",
                "strict True": "yes",
                "min_wait 0": "",
            }.get(f"{key} {value}", str(value))

        given = (
            (key, self.stated[key]) for key in _ASSUMPTIONS if self.stated.get(key) is not None
        )
        return [(_ASSUMPTIONS[key], text) for key, value in given if (text := said(key, value))]


def names_text(names: Any, most: int = 6) -> str:
    """As in a sentence."""
    texts = [str(name) for name in in_order(names)]
    texts[most:] = [f"{len(texts) - most:,} others"] if len(texts) > most + 1 else texts[most:]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def kept_keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for the page, in a form that can be pickled."""
    kept: dict[str, Any] = {
        key: {} if hasattr(value, "items") else value for key, value in given.items()
    }
    return kept | {"avoid": as_collection(given.get("avoid"))}
