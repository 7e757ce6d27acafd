"""Gephi's way of writing times: `<[1, 2]; [5, 8]>` are intervals, and `<[1, 2, 5]>` instants."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from restless_cp.errors import BadValue
from restless_cp.imports.polars import pl
from restless_cp.readers import headers
from restless_cp.readers.table import Table
from restless_cp.time.text import parse_stamps

_GROUP = re.compile(r"([\[(])([^\[\]()]*)([\])])")
_SET = r"^<?\s*(?:[\[(][^\[\]()]*\d[^\[\]()]*[\])][;,\s]*)+>?$"


class Spell(NamedTuple):
    """An empty beginning or end is no limit."""

    begin: str
    end: str
    ends_open: bool = False
    begins_open: bool = False


def spells_in(text: str, as_instants: bool) -> list[Spell]:
    spells = []
    for left, inside, right in _GROUP.findall(text):
        times = [time.strip(' "') for time in inside.split(",")]
        times = ["" if time.lower().lstrip("+-") in ("infinity", "inf") else time for time in times]
        if as_instants or len(times) != 2:
            spells += [Spell(time, time) for time in times]
        else:
            spells.append(Spell(times[0], times[1], right == ")", left == "("))
    return spells


def add_spells(table: Table, spells: Sequence[Sequence[Spell]]) -> None:
    """Give the table a row for each spell of each of its rows, and columns for their times."""
    table.select(np.repeat(np.arange(len(table)), [len(each) for each in spells]))
    flat = [spell for each in spells for spell in each]
    limited = [row for row, spell in enumerate(flat) if spell.end and spell.end != spell.begin]
    odd = [row for row in limited if flat[row].ends_open != flat[limited[0]].ends_open]
    if odd := odd or [row for row, spell in enumerate(flat) if spell.begins_open and spell.begin]:
        raise table.error(
            odd[0], "an interval must include its beginning, and all must be alike at their end"
        )
    table.half_open = bool(limited and flat[limited[0]].ends_open)
    begins, ends = (pl.Series([spell[side] for spell in flat], dtype=pl.String) for side in (0, 1))
    if (is_early := begins == "").any():
        known = pl.concat([begins, ends])
        try:
            first = int(parse_stamps(known.filter(known != "")).ticks.argmin())
        except BadValue as error:
            raise table.error(
                int((known != "").arg_true()[error.index]) % len(table), error
            ) from None
        begins = begins.set(is_early, known.filter(known != "")[first])
        table.remarked.append("contacts with no beginning are taken to last from the first time")
    table.roles |= {"begin": (len(table.columns),), "end": (len(table.columns) + 1,)}
    table.header = [*map(table.name_of, range(len(table.columns))), "begin", "end"]
    table.columns += [begins, ends]


def apply_gephi(table: Table) -> None:
    """Spell out a column of such times, and follow a `Type` column that says the direction."""
    texts = {i: c for i, c in enumerate(table.columns) if c.dtype == pl.String and table.name_of(i)}
    for index, cells in texts.items():
        if (
            table.name_of(index).lower() == "type"
            and cells[0] in ("Directed", "Undirected")
            and cells.n_unique() == 1
        ):
            table.directed = cells[0] == "Directed"
    named = [
        i
        for i in texts
        if headers.has(
            table.name_of(i),
            {"timeset", "interval", "intervals", "timestamps", "spells", "time", "times"},
        )
    ]
    found = [i for i in named if texts[i][:1].fill_null("").str.contains(_SET).all()]
    if len(found) != 1:
        return
    cells, title = table.text(found[0]), table.title(found[0])
    if (wrong := ~cells.str.contains(_SET)).any():
        raise table.error(
            int(wrong.arg_true()[0]), f"{title} does not hold times such as <[1, 2]; [5, 8]>"
        )
    sizes = {inside.count(",") for cell in cells for _, inside, _ in _GROUP.findall(cell)}
    as_instants = sizes != {1} or headers.has(table.name_of(found[0]), {"timestamps", "times"})
    add_spells(table, [spells_in(cell, as_instants) for cell in cells])
    table.remarked.append(
        f"the times are the {'instants' if as_instants else 'intervals'} in {title}"
    )
