"""What the values in a table say about its columns."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fpt.core.types import Array
from restless_cp.imports.polars import pl
from restless_cp.readers.assembly import DOWN, UP
from restless_cp.time.given import NO_END
from restless_cp.time.text import looks_like_time

_SAMPLE = 50_000
_TYPE_SAMPLE = 300


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype == pl.String:
        return column.fill_null("")
    return pl.Series([str(value) for value in column], dtype=pl.String)


class Column:
    """Facts about one column, from rows spread over the whole table."""

    def __init__(self, cells: pl.Series) -> None:
        self._cells = cells

    def _spread(self, rows: int) -> pl.Series:
        return _as_text(self._cells.gather_every(len(self._cells) // rows + 1))

    @cached_property
    def text(self) -> pl.Series:
        return self._spread(_SAMPLE)

    @cached_property
    def kind(self) -> str:
        """empty, number, date, clock (a time of day), moment (both), or text.

        The majority decides, so that a bad row is reported as one and does not hide a column.
        """
        text = self._spread(_TYPE_SAMPLE)
        text = (
            text.filter(~text.str.to_lowercase().is_in(NO_END))
            if text.str.contains(r"\d").any()
            else text.filter(text != "")
        )
        numbers, dates = looks_like_time(text)
        if not len(text) or 2 * numbers.sum() >= len(text):
            return "number" if len(text) else "empty"
        if 2 * dates.sum() < len(text):
            return "text"
        if text.str.contains(r"^\d+:").any():
            return "clock"
        return "moment" if text.str.contains(r":|\dT\d").any() else "date"

    @property
    def may_be_time(self) -> bool:
        return self.kind not in ("empty", "text")

    @cached_property
    def numbers(self) -> Array:
        return self.text.str.replace(",", ".").cast(pl.Float64, strict=False).to_numpy()

    @property
    def is_constant(self) -> bool:
        return self.text.n_unique() == 1 and len(self.text) > 1

    @property
    def is_sorted(self) -> bool:
        return bool((np.diff(self.numbers) >= 0).all())

    @property
    def counts_rows(self) -> bool:
        start = _as_text(self._cells[:_TYPE_SAMPLE]).cast(pl.Float64, strict=False).to_numpy()
        return bool(start[0] in (0, 1) and (np.diff(start) == 1).all())

    @property
    def has_date_digits(self) -> bool:
        return bool(self.text.str.contains(r"^[12]\d{7}$").to_numpy().mean() > 0.5)

    @property
    def is_dated(self) -> bool:
        return self.kind in ("date", "clock", "moment")

    @property
    def has_fractions(self) -> bool:
        return self.kind == "number" and bool((self.numbers % 1 > 0).mean() > 0.5)

    @property
    def is_distinct(self) -> bool:
        return self.text.n_unique() == len(self.text) > 2

    @property
    def emptiness(self) -> float:
        return float((self.text == "").to_numpy().mean())

    @cached_property
    def events(self) -> Array | None:
        """Which rows say "up", if the column holds nothing but the two states of a link."""
        words = self.text.str.to_lowercase()
        is_up, is_down = words.is_in(UP).to_numpy(), words.is_in(DOWN).to_numpy()
        return is_up if (is_up | is_down).all() and is_up.any() and is_down.any() else None


def overlap(first: Column, second: Column) -> float:
    """The two ends of contacts draw on one set of names; a time and a name do not."""
    one, other = set(first.text.unique()), set(second.text.unique())
    return len(one & other) / len(one | other)


def _equal_rows(first: Column, second: Column) -> tuple[int, float]:
    """How many rows hold the same value twice, and how many would by chance."""
    counts = [column.text.alias("value").value_counts() for column in (first, second)]
    both = counts[0].join(counts[1], on="value")
    chance = float(both["count"].to_numpy().astype(float) @ both["count_right"].to_numpy())
    return int((first.text == second.text).sum()), chance / len(first.text)


def _beats(pair: tuple[Column, Column], rival: tuple[Column, Column]) -> bool:
    (equal, chance), (rival_equal, _) = _equal_rows(*pair), _equal_rows(*rival)
    if equal > len(pair[0].text) / 2:
        return False
    differs = pair[0].text != pair[1].text  # A name that only a self-loop shares shows nothing.
    shared = overlap(*(Column(column.text.filter(differs)) for column in pair))
    if shared >= 0.15 and shared > 3 * overlap(*rival):
        return True
    # Nobody meets themselves, while a time often happens to equal a name.
    return not equal and chance >= 8 and rival_equal >= 3


def _has_large_stamps(time: Column, names: Sequence[Column]) -> bool:
    """Unix times beside small numbers."""
    return bool(time.numbers.min() >= 1e8 > 100 * max(name.numbers.max() for name in names))


def _may_be_luck(time: Column, names: Sequence[Column]) -> bool:
    """In a few rows of numbers from one range, any two columns may happen to share the most."""
    if len(time.text) >= 20 or any(column.kind != "number" for column in (time, *names)):
        return False
    values = np.concatenate([name.numbers for name in names])
    return bool(((values.min() <= time.numbers) & (time.numbers <= values.max())).mean() > 0.5)


def vertex_pairs(columns: list[Column]) -> list[int]:
    """Where the two adjacent vertex columns may start: at 0, at 1, or either."""
    first, second, third = columns[:3]
    if first.kind not in ("number", "text"):
        return [1]
    if first.kind == "text" and not (
        third.kind == "text" and _beats((second, third), (first, second))
    ):
        return [0]
    if third.kind not in ("number", "text"):
        return [0]
    if third.kind == "text" and (len(columns) == 3 or first.kind == "text"):
        return [1]
    early, late = (first, second), (second, third)
    if _beats(early, late) or _has_large_stamps(third, early):
        return [0]
    is_shown = _beats(late, early) and not first.is_constant and not _may_be_luck(first, late)
    if is_shown or _has_large_stamps(first, late):
        return [1]
    return [0, 1]


def time_columns(columns: list[Column], free: list[int]) -> list[int]:
    """Which of the free columns may be the time."""
    found = [index for index in free if columns[index].may_be_time]
    if dated := [index for index in found if columns[index].kind != "number"]:
        return [index for index in dated if columns[index].kind != "clock"] or dated
    found = [index for index in found if not columns[index].is_constant] or found
    stamped = [
        i
        for i in found
        if all(_has_large_stamps(columns[i], [columns[j]]) for j in found if j != i)
    ]
    if len(stamped) == 1:
        return stamped
    ordered = [index for index in found if columns[index].is_sorted]
    if len(ordered) != 1 or len(columns[0].text) < 20 or columns[ordered[0]].counts_rows:
        return found
    time = columns[ordered[0]].numbers
    for index in found:
        other = columns[index].numbers
        one_sided = (other >= time).all() or (other <= time).all()
        if (
            index != ordered[0]
            and one_sided
            and other.max() > time.min()
            and time.max() > other.min()
            and np.corrcoef(time, other)[0, 1] > 0.5
        ):
            return found  # These may be departures and arrivals.
    return ordered


def restarts_with(time: Column, period: Column) -> bool:
    """Whether a time starts again in each period, as the minute does each day."""
    periods = period.text.rank("dense").to_numpy()[np.argsort(time.numbers, kind="stable")]
    return bool(np.count_nonzero(np.diff(periods)) >= 1.5 * len(np.unique(periods)))


def _pairs(u: Column, v: Column) -> pl.Series:
    is_first = u.text < v.text
    return u.text.zip_with(is_first, v.text) + "\0" + v.text.zip_with(is_first, u.text)


def goes_up_first(u: Column, v: Column, states: Column) -> bool:
    """Whether the links that go down also go up, unlike those of a signed network."""
    pairs, is_up = _pairs(u, v), states.text.str.to_lowercase().is_in(UP)
    return bool(
        pairs.filter(~is_up).is_in(pairs.filter(is_up).unique().to_list()).to_numpy().mean() > 0.9
    )


def looks_like_weights(values: Column, u: Column, v: Column) -> bool:
    """Each pair comes once, and the least value is much the commonest."""
    if len(values.text) < 20 or _pairs(u, v).n_unique() < len(values.text):
        return False
    return bool((values.numbers == np.nanmin(values.numbers)).mean() > 0.3)


def need_both(ends: tuple[Column, Column], others: tuple[Column, Column]) -> bool:
    """Whether two people often share an id and differ in something else, such as a household."""
    clashes = (ends[0].text == ends[1].text) & (others[0].text != others[1].text)
    return bool(clashes.any())
