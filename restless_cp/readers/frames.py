"""Temporal graphs from pandas and Polars frames."""

from functools import reduce
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError
from restless_cp.graph import TemporalGraph, graph_from, plain_column
from restless_cp.imports.polars import pl
from restless_cp.labels import Labels, number_labels
from restless_cp.network import TimeUnit
from restless_cp.readers import layout
from restless_cp.readers.assembly import Meaning, assemble
from restless_cp.readers.layout import CONTACT_ROLES, Columns, Roles
from restless_cp.readers.table import Table
from restless_cp.time.given import Column, encode, is_no_end, joined, spans_of
from restless_cp.time.stamps import Stamps

_EVIDENCE_ROWS = 20_000


class _FrameCells:
    """The frame's own values, by role."""

    def __init__(self, columns: list[Any], roles: Roles) -> None:
        self._columns, self._roles = columns, roles

    def _values(self, role: str) -> Column:
        parts = [self._columns[part] for part in self._roles[role]]
        if len(parts) == 1:
            return plain_column(parts[0], role)
        return [
            None
            if is_no_end(day) and is_no_end(clock)
            else f"{str(day).removesuffix(' 00:00:00')} {clock}"
            for day, clock in zip(*parts, strict=True)
        ]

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
    found = layout.find_layout(table, layout.parse_columns(columns, CONTACT_ROLES))
    meaning = Meaning(directed, time_unit, bool(half_open))
    try:
        return graph_from(assemble(_FrameCells(cells, found.roles), found.roles, meaning)[0])
    except BadValue as error:
        raise InputError(f"contact {error.index % max(len(frame), 1)}: {error}") from None
