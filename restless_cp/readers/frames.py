"""Temporal graphs from pandas and Polars frames."""

from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError, is_missing
from restless_cp.graph import TemporalGraph, graph_from, plain_column
from restless_cp.imports.polars import pl
from restless_cp.labels import Labels, number_labels
from restless_cp.network import TimeUnit
from restless_cp.readers import headers, layout
from restless_cp.readers.assembly import Meaning, assemble, counting_days
from restless_cp.readers.columns import CONTACT_ROLES, Columns, parse_columns
from restless_cp.readers.joining import joined_label, joined_time, spelled_dates
from restless_cp.readers.table import Roles, Table
from restless_cp.system.parsing import uses_polars
from restless_cp.time.given import Column, encode, joined, spans_of
from restless_cp.time.stamps import Stamps

_EVIDENCE_ROWS = 20_000


class _FrameCells:
    """The frame's own values, by role."""

    def __init__(self, columns: list[Any], table: Table, roles: Roles) -> None:
        self._columns, self._table, self._roles = columns, table, roles
        self.has_compact_dates = False

    def _as_table(self, parts: tuple[int, ...]) -> Table:
        """With all the rows of these columns, as text."""
        texts = list(self._table.columns)
        for part in parts:
            texts[part] = pl.Series(
                ["" if is_missing(v) else str(v) for v in self._columns[part]], dtype=pl.String
            )
        return replace(self._table, columns=texts, lines=range(len(self._columns[0])))

    def _values(self, role: str) -> Column:
        parts = self._roles[role]
        if len(parts) > 1 and role in ("u", "v", "who", "place"):
            return [label or None for label in joined_label(self._as_table(parts), parts)]
        if len(parts) > 1:
            return joined_time(self._as_table(parts), parts, None).to_list()
        is_date = role in ("t", "depart", "arrive", "begin", "end") and headers.names_a_date(
            self._table.name_of(parts[0])
        )
        if is_date and spelled_dates(self._table.text(parts[0]), None, True) is not None:
            spelled = spelled_dates(self._as_table(parts).text(parts[0]), None, True)
            if spelled is not None:
                self.has_compact_dates = True
                return spelled.to_list()
        return plain_column(self._columns[parts[0]], role)

    def labels(self, *roles: str, noun: str = "vertex") -> tuple[Labels, list[Array]]:
        return number_labels(*map(self._values, roles), noun=noun)

    def stamps(self, *roles: str) -> Stamps:
        return encode(reduce(joined, map(self._values, roles)))

    def spans(self) -> tuple[Stamps, Array]:
        return spans_of(self._values("begin"), self._values("end"))

    def distinct(self, role: str) -> tuple[list[object], Array]:
        values, index = list(self._values(role)), dict[object, int]()
        which = np.array([index.setdefault(value, len(index)) for value in values], np.int64)
        return list(index), which

    def durations(self) -> tuple[list[object], Array]:
        return self.distinct("duration")

    def release(self) -> None:
        self._columns = []


@uses_polars
def read_frame(
    frame: Any, columns: Columns, directed: bool, time_unit: TimeUnit, half_open: bool | None
) -> TemporalGraph:
    """The frame's own values are used; their text serves only to find the layout."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, pl.DataFrame):
        cells = frame.get_columns()
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        cells = [frame.iloc[:, index] for index in range(len(frame.columns))]
    else:
        raise InputError(f"expected a pandas or Polars frame, but got a {type(frame).__name__}")
    step = len(frame) // _EVIDENCE_ROWS + 1
    samples = [getattr(column, "iloc", column)[::step] for column in cells]
    texts = [pl.Series([str(value) for value in sample], dtype=pl.String) for sample in samples]
    header = [str(name) for name in frame.columns]
    table = Table("the frame", header, texts, range(0, len(frame), step), "frame", unit="row")
    found = layout.find_layout(table, parse_columns(columns, CONTACT_ROLES))
    meaning = Meaning(
        directed, time_unit, found.is_half_open(table) if half_open is None else half_open
    )
    try:
        network, _ = assemble(own := _FrameCells(cells, table, found.roles), found.roles, meaning)
    except BadValue as error:
        raise InputError(f"contact {error.index % max(len(frame), 1)}: {error}") from None
    return graph_from(counting_days(network) if own.has_compact_dates else network)
