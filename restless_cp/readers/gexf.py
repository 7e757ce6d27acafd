"""Dynamic GEXF, as a table of edges. No entity is declared or fetched."""

import re
from typing import NoReturn
from xml.parsers import expat

from restless_cp.errors import InputError, printable, quoted
from restless_cp.readers.archives import Content
from restless_cp.readers.gephi import Spell, add_spells, spells_in
from restless_cp.readers.table import Row, Table, Top, from_rows


def is_xml(content: Content) -> bool:
    return bool(
        re.match(
            rb"\s*<(?:\?xml|!DOCTYPE|!--|(?:\w+:)?(?:gexf|graphml|html)\b|\w+>\s*<\w)",
            content.data,
            re.IGNORECASE,
        )
    )


def _spells(fields: dict[str, str]) -> list[Spell]:
    if "timestamp" in fields:
        return [Spell(fields["timestamp"], fields["timestamp"])]
    if fields.keys() & {"timestamps", "intervals"}:
        return spells_in(
            fields.get("timestamps") or fields.get("intervals", ""), "timestamps" in fields
        )
    # Version 1.2 gives an open end's time in place of `end`, and some writers give a truth value.
    begin, end = (fields.get(side, fields.get(f"{side}open", "")) for side in ("start", "end"))
    ends_open, begins_open = (
        fields.get(f"{side}open", "false") != "false" for side in ("end", "start")
    )
    begin, end = (
        "" if time.lower().lstrip("+-") in ("inf", "infinity") else time for time in (begin, end)
    )
    return [Spell(begin, end, ends_open, begins_open)] if begin or end else []


class _Reader:
    def __init__(self, name: str) -> None:
        self.name, self.parser = name, expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.open
        self.parser.EndElementHandler = lambda _: self.inside.pop()
        self.parser.EntityDeclHandler = lambda *_: self.refuse(
            "it declares an entity, which is not allowed"
        )
        self.inside: list[str] = []
        self.rows: list[Row] = []
        self.spells: list[list[Spell]] = []
        self.is_directed: list[bool] = []
        self.labels: dict[str, str] = {}
        self.default_type, self.has_timed_nodes = "undirected", False

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.name}, line {self.parser.CurrentLineNumber}: {cause}")

    def open(self, tag: str, fields: dict[str, str]) -> None:
        self.inside.append(tag := tag.rpartition(":")[2])
        if self.inside == [tag] and tag != "gexf":
            self.refuse(
                f"this is XML with the root {quoted(tag)}; of XML only GEXF is read, so export the "
                "contacts as CSV or GEXF"
            )
        if tag == "graph":
            self.default_type = fields.get("defaultedgetype", "undirected")
        elif tag == "node" and fields.get("id"):
            self.labels[fields["id"]] = fields.get("label", fields["id"])
            self.has_timed_nodes |= bool(_spells(fields))
        elif tag == "edge":
            self.rows.append(
                Row(
                    self.parser.CurrentLineNumber,
                    [fields.get("source", ""), fields.get("target", "")],
                )
            )
            self.spells.append(_spells(fields))
            self.is_directed.append(fields.get("type", self.default_type) == "directed")
        elif tag in ("spell", "slice") and self.inside[-3:-2] == ["edge"]:
            self.spells[-1] += _spells(fields)
        elif tag in ("spell", "slice"):
            self.has_timed_nodes = True


def read_gexf(content: Content, with_times: bool) -> Table:
    reader = _Reader(content.name)
    try:
        reader.parser.Parse(content.data, True)
    except expat.ExpatError as error:
        raise InputError(
            f"{content.name}, line {error.lineno}: this is broken XML: "
            f"{printable(expat.ErrorString(error.code))}"
        ) from None
    rows, spells, directed = reader.rows, reader.spells, any(reader.is_directed)
    if with_times and directed:
        both_ways = [i for i, is_directed in enumerate(reader.is_directed) if not is_directed]
        rows = rows + [Row(rows[i].line, rows[i].cells[::-1]) for i in both_ways]
        spells = spells + [spells[i] for i in both_ways]
    table = from_rows(content.name, rows, Top([], ["source", "target"], 0), "GEXF")
    table.roles, table.directed, table.isolated = (
        {"u": (0,), "v": (1,)},
        directed,
        list(reader.labels),
    )
    if any(label != name for name, label in reader.labels.items()):
        table.remarked.append("vertices go by their ids, and not by their labels")
    if with_times and rows:
        if not any(spells) or (reader.has_timed_nodes and not all(spells)):
            raise table.error(
                [bool(each) for each in spells].index(False),
                "this edge has no time: no start, end, timestamp or spell",
            )
        add_spells(table, [each or [Spell("", "")] for each in spells])
    return table
