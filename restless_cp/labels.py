"""Vertex labels and their numbers."""

import difflib
import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError, is_missing, quoted

PLAIN_INTEGER = r"^(?:0|-?[1-9][0-9]{0,17})$"
"""Text that is the same label as the integer that it spells. `007` and `1e5` are not."""

_SUGGESTION_POOL = 20_000


class Labels:
    """The labels of vertices 0, 1, 2, ... in order."""

    def __init__(self, values: Array | Sequence[Hashable]) -> None:
        """An array must hold sorted integers; it is searched without building a dict."""
        self._values = values

    def __len__(self) -> int:
        return len(self._values)

    @cached_property
    def names(self) -> tuple[Any, ...]:
        values = self._values
        return tuple(values.tolist() if isinstance(values, np.ndarray) else values)

    def name(self, number: int) -> Any:
        """One label, without listing them all."""
        values = self._values
        return values.item(number) if isinstance(values, np.ndarray) else values[number]

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {name: number for number, name in enumerate(self.names)}

    def _exactly(self, label: object) -> int | None:
        if isinstance(self._values, np.ndarray) and type(label) is int:
            if not len(self) or not int(self._values[0]) <= label <= int(self._values[-1]):
                return None
            number = int(self._values.searchsorted(self._values.dtype.type(label)))
            return number if self._values[number] == label else None
        if isinstance(self._values, np.ndarray) and isinstance(label, str):
            return None
        try:
            return self._numbers.get(label)
        except TypeError:
            return None

    def lookalikes(self) -> tuple[str, str] | None:
        """Two labels that differ only in case, spacing, Unicode form or a trailing `.` or `.0`."""
        seen: dict[str, str] = {}
        for name in () if isinstance(self._values, np.ndarray) else map(str, self.names):
            folded = "".join(unicodedata.normalize("NFKC", name).casefold().split())
            folded = folded.removesuffix(".0").removesuffix(".")
            if seen.setdefault(folded, name) != name:
                return seen[folded], name
        return None

    def find(self, label: object) -> int | None:
        """A label's number. 1157 and "1157" find each other unless both exist."""
        if (
            number := self._exactly(int(label) if isinstance(label, np.integer) else label)
        ) is not None:
            return number
        for spelling in spellings(label)[1:]:
            if (number := self._exactly(spelling)) is not None:
                return number
        return None

    def __contains__(self, label: object) -> bool:
        return self.find(label) is not None

    def number(self, label: object, role: str = "vertex") -> int:
        """Like `find`, but an unknown label is an error that offers the nearest ones."""
        if (number := self.find(label)) is not None:
            return number
        wanted = str(label).casefold()[:100]
        folded = {str(name).casefold(): name for name in self.names}
        pool = list(islice((name for name in folded if name[:1] == wanted[:1]), _SUGGESTION_POOL))
        pool = list(dict.fromkeys([*pool, *islice(folded, _SUGGESTION_POOL)]))
        nearest = difflib.get_close_matches(wanted, pool, n=3, cutoff=0.4)
        hint = "the nearest are" if nearest else "some vertices are"
        shown = ", ".join(quoted(folded[name]) for name in nearest or pool[:3])
        raise InputError(
            f"the {role} {quoted(label)} is not in the graph; "
            + (f"{hint} {shown}" if shown else "it has no vertices")
        )


def spellings(label: object) -> list[object]:
    """The label, then the other ways to write the same vertex."""
    if isinstance(label, str):
        if re.match(PLAIN_INTEGER, label):
            return [label, int(label)]
        if label.endswith(".0") and re.match(PLAIN_INTEGER, label[:-2]):
            return [label, int(label[:-2]), label[:-2]]
        return [label, unicodedata.normalize("NFC", label), unicodedata.normalize("NFD", label)]
    if isinstance(label, int | np.integer) and not isinstance(label, bool):
        return [int(label), str(label)]
    return [label]


def plain_names(labels: Sequence[Any]) -> list[Any]:
    """Distinct stand-ins that JSON can hold: the labels if it can hold those, or else numbers."""
    return list(labels) if set(map(type, labels)) <= {int, str} else list(range(len(labels)))


def as_collection(labels: object) -> list[Any]:
    """Several labels. A lone string or number is one label, not a sequence of characters."""
    if labels is None:
        return []
    return (
        list(labels) if isinstance(labels, Iterable) and not isinstance(labels, str) else [labels]
    )


def _number_integers(columns: Sequence[Array]) -> tuple[Labels, list[Array]]:
    filled = [column for column in columns if len(column)]
    low = min((int(column.min()) for column in filled), default=0)
    high = max((int(column.max()) for column in filled), default=0)
    if low < 0 or high > 8 * sum(map(len, columns)) + 2**16:
        values = np.unique(np.concatenate([np.unique(column) for column in columns]))
        return Labels(values), [np.searchsorted(values, c).astype(np.int32) for c in columns]
    used = np.zeros(high + 1, np.bool_)
    for column in columns:
        used[column] = True
    labels = Labels(np.flatnonzero(used))
    if used[low:].all():
        return labels, [np.subtract(c, low, dtype=np.int32, casting="unsafe") for c in columns]
    numbers = np.cumsum(used, dtype=np.int32) - np.int32(1)
    return labels, [numbers[column] for column in columns]


def number_labels(
    *columns: Array | Sequence[Any], noun: str = "vertex"
) -> tuple[Labels, list[Array]]:
    """Number the labels of these columns. Integers and texts are numbered in sorted order."""
    arrays = [
        c
        for c in columns
        if isinstance(c, np.ndarray) and np.can_cast(c.dtype, np.int64) and c.dtype != bool
    ]
    if len(arrays) == len(columns):
        return _number_integers([array.astype(np.int64, copy=False) for array in arrays])
    lists = [c.tolist() if isinstance(c, np.ndarray) else c for c in columns]
    distinct: dict[Any, None] = {}
    for column in lists:
        for index, label in enumerate(column):
            try:
                known = label in distinct
            except TypeError:
                raise BadValue(index, f"the {noun} {quoted(label)} is not hashable") from None
            if not known:
                if is_missing(label):
                    raise BadValue(index, f"a {noun} is missing")
                distinct[label.item() if isinstance(label, np.integer | np.str_) else label] = None
    names = list(distinct)
    if len(types := set(map(type, names))) == 1 and types <= {int, str}:
        names.sort()
    numbers = {name: number for number, name in enumerate(names)}
    return Labels(names), [np.array([numbers[name] for name in c], np.int32) for c in lists]
