"""The parts of a story that are about paths."""

from collections.abc import Sequence
from itertools import pairwise

from restless_cp.display import route, wait_between
from restless_cp.network import Hop
from restless_cp.page.story import Line, Sheet

WALKS = "A walk may pass somebody twice, which an infection cannot. These are ruled out."
CHAIN_COLUMNS = ("Hops", "Starts", "Ends", "Route")


def chain_cells(path: Sequence[Hop]) -> tuple[object, ...]:
    if not path:
        return 0, None, None, ""
    shown = route(path) if len(path) <= 60 else f"{route(path[:25])} > ... > {route(path[-25:])}"
    return len(path), path[0].depart, path[-1].arrive, shown


def hops_sheet(path: Sequence[Hop], most: int) -> Sheet:
    takes_time = any(hop.depart != hop.arrive for hop in path)
    waits = [
        None,
        *(wait_between(one.arrive, other.depart) for one, other in pairwise(path[:most])),
    ]
    lines = [
        Line((number, *hop[: 3 + takes_time], wait), person=hop.target)
        for number, (hop, wait) in enumerate(zip(path, waits, strict=False), 1)
    ]
    times = ("Departs", "Arrives") if takes_time else ("Time",)
    return Sheet("Hops", ("Hop", "From", "To", *times, "Wait before"), lines, len(path))


def trust_remarks(certified: bool, what: str) -> list[str]:
    checked = "Every chain here has been checked against the records."
    return [checked + f" A separate checker has confirmed {what}." * certified]
