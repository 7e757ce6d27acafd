"""Results as text for people, in a terminal or a REPL."""

from collections.abc import Iterable, Sequence
from typing import Any

from restless_cp.errors import printable
from restless_cp.time.values import Kind, as_decimal, as_timedelta, exact

SHOWN_IN_REPL = 40
VALUE_NAMES = {
    "shortest": "hops",
    "foremost": "arrival",
    "latest": "departure",
    "fastest": "duration",
    "smallest_delta": "longest wait",
}
_VERDICTS = {
    "agreed": "both families decided alike",
    "unconfirmed": "only one family decided",
    "undecided": "neither family decided",
    "disagreed": "the engines contradict each other",
}


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    cells = [["" if cell is None else printable(cell) for cell in row] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return "\n".join(lines)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[Any], most: int | None = None) -> str:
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


def route(path: Sequence[Any]) -> str:
    stops = [path[0].source, *(hop.target for hop in path)] if path else []
    return " > ".join(map(str, stops))


def _wait(arrive: Any, depart: Any) -> Any:
    """Subtracting the times themselves would miss a clock change, and would blur floats."""
    kind, start = exact(arrive)
    wait = exact(depart)[1] - start
    return as_decimal(wait) if kind is Kind.NUMBER else as_timedelta(wait)


def hops(path: Sequence[Any], most: int | None = None) -> str:
    takes_time = any(hop.depart != hop.arrive for hop in path)
    rows = [
        (
            *hop[: 4 if takes_time else 3],
            _wait(path[index - 1].arrive, hop.depart) if index else None,
        )
        for index, hop in enumerate(path[:most])
    ]
    text = table(["from", "to", *(["depart", "arrive"] if takes_time else ["time"]), "wait"], rows)
    return text + (f"\n... {len(path) - len(rows):,} more" if len(rows) < len(path) else "")


def _path_summary(result: Any) -> str:
    if result.status == "unknown":
        return printable(result.reason)
    chance = f" (error probability below {result.error_bound:.0e})" if result.error_bound else ""
    if result.status == "no":
        return "no restless path exists" + chance
    text = f"a checked path of {counted(len(result.path), 'hop')}"
    if result.objective == "any":
        return text
    text += f"; {result.objective}: {VALUE_NAMES[result.objective]} {result.value}, "
    if result.optimal:
        return text + "optimal" + chance
    return text + f"not proven optimal, bound {result.bound} ({printable(result.reason)})"


def _feedback_summary(found: Any) -> str:
    if found.status == "no":
        return f"infeasible: nothing on this cycle may be deleted: {listed(found.cycle)}"
    if found.members is None:
        return printable(found.reason)
    text = f"a checked set of {len(found.members):,}, "
    if found.optimal:
        return text + "optimal"
    text += f"lower bound {found.lower_bound:,}"
    text += f", ratio {found.ratio:.2f}" if found.ratio else ""
    return text + (f" ({printable(found.reason)})" if found.reason else "")


def _headline(result: Any, summary: str) -> str:
    return f"{result.status}: {summary} [{result.engine}, {result.seconds:.3f} s]"


def path_result(result: Any, most: int | None = SHOWN_IN_REPL) -> str:
    headline = _headline(result, _path_summary(result))
    return f"{headline}\n{hops(result.path, most)}" if result.path else headline


def feedback_set(found: Any, most: int | None = SHOWN_IN_REPL) -> str:
    lines = [_headline(found, _feedback_summary(found))]
    members = in_order(found.members or ())
    for member in members[:most]:
        lines.append("  ".join(map(printable, member if isinstance(member, tuple) else [member])))
    if most is not None and len(members) > most:
        lines.append(f"... {len(members) - most:,} more")
    return "\n".join(lines)


def report(checked: Any, most: int | None = SHOWN_IN_REPL) -> str:
    from restless_cp.engines import family_of

    rows, paths = [], []
    for result in checked.results:
        is_path = hasattr(result, "path")
        summary = _path_summary(result) if is_path else _feedback_summary(result)
        rows.append(
            (
                result.engine,
                family_of(result.engine),
                result.status,
                f"{result.seconds:.3f}",
                summary,
            )
        )
        paths += [result] if is_path and result.path else []
    parts = [table(["engine", "family", "answer", "seconds", "detail"], rows)]
    if paths:
        parts.append(hops(max(paths, key=lambda result: result.optimal).path, most))
    verdict = f"verdict: {checked.verdict} ({_VERDICTS[checked.verdict]}); answer: {checked.status}"
    if checked.saved:
        verdict += f"\nto reproduce: restless portfolio {printable(checked.saved)}"
    return "\n\n".join([*parts, verdict])
