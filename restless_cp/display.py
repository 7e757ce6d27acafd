"""Tables, lists and paths as text for people, in a terminal or a REPL."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from restless_cp.errors import printable
from restless_cp.network import Hop
from restless_cp.time.values import Kind, as_decimal, as_timedelta, exact

SHOWN_IN_REPL = 40


def table_lines(
    header: Sequence[str], rows: Callable[[], Iterable[Sequence[object]]]
) -> Iterator[str]:
    """It goes through the rows twice and keeps none, as their last cells may be very long."""

    def texts() -> Iterator[list[str]]:
        for row in chain([header], rows()):
            yield ["" if cell is None else printable(cell) for cell in row]

    widths = [0] * len(header)
    for row in texts():
        widths = [*map(max, widths, map(len, row[:-1])), 0]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in texts())


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(table_lines(header, list(rows).__iter__))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int | None = None) -> str:
    texts = [printable(item) for item in items]
    more = [] if most is None or len(texts) <= most else [f"... {len(texts) - most:,} more"]
    return ", ".join([*texts[:most], *more])


def in_order(items: Iterable[Any]) -> list[Any]:
    """Sorted, by their text if they cannot be compared."""
    items = list(items)
    try:
        return sorted(items)
    except TypeError:
        return sorted(items, key=repr)


def route(path: Sequence[Hop]) -> str:
    stops = [path[0].source, *(hop.target for hop in path)] if path else []
    return " > ".join(map(str, stops))


def wait_between(arrive: object, depart: object) -> object:
    """Subtracting the times themselves would miss a clock change, and would blur floats."""
    kind, start = exact(arrive)
    wait = exact(depart)[1] - start
    return as_decimal(wait) if kind is Kind.NUMBER else as_timedelta(wait)


def hops(path: Sequence[Hop], most: int | None = None) -> str:
    takes_time = any(hop.depart != hop.arrive for hop in path)
    rows = [
        (
            *hop[: 4 if takes_time else 3],
            wait_between(path[index - 1].arrive, hop.depart) if index else None,
        )
        for index, hop in enumerate(path[:most])
    ]
    text = table(["from", "to", *(["depart", "arrive"] if takes_time else ["time"]), "wait"], rows)
    return text + (f"\n... {len(path) - len(rows):,} more" if len(rows) < len(path) else "")
