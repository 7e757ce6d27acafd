"""A refusal that is a way forward: the cause, the columns, and readings to choose from."""

import re
import shlex
from collections.abc import Sequence

from restless_cp.errors import InputError, printable, quoted
from restless_cp.readers.table import Roles, Table

_MOST_COLUMNS, _MOST_OFFERS = 40, 8
_MEANINGS = {
    "who": "stays: people meet while they share a place",
    "event": "links that go up and down",
    "begin": "meetings that last",
    "depart": "journeys that take time",
    "t": "contacts at one instant",
    "u": "edges",
}


def flag_for(table: Table, roles: Roles) -> str:
    """By name where the header allows it, and else by position."""
    header = table.header or []

    def name(column: int) -> str:
        cell = header[column] if column < len(header) else ""
        is_clear = cell.isprintable() and re.fullmatch(r"[^,=+]*[^\d,=+][^,=+]*", cell)
        return cell if is_clear and header.count(cell) == 1 else str(column + 1)

    if not header and len(table.columns) <= 8 and all(len(parts) == 1 for parts in roles.values()):
        placed = {parts[0]: role for role, parts in roles.items()}
        return "--columns " + ",".join(placed.get(i, "_") for i in range(len(table.columns)))
    return "--columns " + shlex.quote(
        ",".join(f"{role}={'+'.join(map(name, parts))}" for role, parts in roles.items())
    )


def with_samples(table: Table, cause: str, offers: Sequence[Roles] | None = ()) -> InputError:
    """With None for the offers, the file is one that `--columns` does not apply to."""
    place = f", {table.unit} {table.top_line}" if table.top_line else ""
    lines = [f"{table.name}{place}: {cause}. The columns are:"]
    for index, column in enumerate(table.columns[:_MOST_COLUMNS]):
        cells = dict.fromkeys(
            printable(cell)[:30] for cell in column[:200] if cell not in ("", None)
        )
        named = (
            f" {table.title(index)}"
            if table.header and any(table.header[index : index + 1])
            else ""
        )
        lines.append(f"  {index + 1}{named}: {', '.join(map(quoted, list(cells)[:3])) or 'empty'}")
    if len(table.columns) > _MOST_COLUMNS:
        lines.append(f"  and {len(table.columns) - _MOST_COLUMNS:,} more")
    if offers:
        lines.append("Say which reading you mean (columns= in Python); the likeliest is first:")
    for roles in (offers or ())[:_MOST_OFFERS]:
        lines.append(
            f"  {flag_for(table, roles)}  ({next(m for r, m in _MEANINGS.items() if r in roles)})"
        )
    if not offers and offers is not None:
        lines.append("Name those that you mean with --columns (columns= in Python)")
    return InputError("\n".join(lines))
