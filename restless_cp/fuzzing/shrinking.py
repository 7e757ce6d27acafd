"""Making a failing instance smaller."""

from collections.abc import Callable, Iterator

from restless_cp.storage.manifests import Entry


def _simpler(entry: Entry) -> Iterator[Entry]:
    field = next(name for name in ("edges", "intervals", "contacts") if name in entry)
    rows, query = entry[field], entry.get("query", {})
    for index in range(len(rows)):
        yield entry | {field: rows[:index] + rows[index + 1 :]}
    for key in sorted(query.keys() - {"source", "target", "delta"}):
        yield entry | {"query": {k: v for k, v in query.items() if k != key}}
    if entry.get("directed"):
        yield entry | {"directed": False}
    if any(len(row) == 4 for row in rows):
        instants = {"contacts": [row[:3] for row in rows]}
        yield {key: value for key, value in entry.items() if key != field} | instants
    delta = query.get("delta", 0)
    least = query.get("min_wait", 0)
    least = max(wait for _, wait in least) if isinstance(least, list) else least
    for smaller in sorted({wait for _, wait in delta}) if isinstance(delta, list) else range(delta):
        if smaller >= least:
            yield entry | {"query": query | {"delta": smaller}}
    for moment in sorted({time for row in rows for time in row[2:] if time > 0}):
        yield entry | {field: [[*row[:2], *(t - (t >= moment) for t in row[2:])] for row in rows]}
    ends = {query.get("source"), query.get("target")}
    for u, v, *_ in rows:
        for gone, kept in ((u, v), (v, u)):
            if gone != kept and gone not in ends:
                merged = [
                    [*(kept if end == gone else end for end in row[:2]), *row[2:]] for row in rows
                ]
                yield entry | {field: [row for row in merged if row[:2] != [kept, kept]]}


def shrink(entry: Entry, fails: Callable[[Entry], bool]) -> Entry:
    """A failing entry in which no contact, option, time step or vertex can be done without."""
    while smaller := next(filter(fails, _simpler(entry)), None):
        entry = smaller
    return entry
