"""One column from several: labels in halves, and times in parts."""

from functools import reduce

import numpy as np

from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.imports.polars import pl
from restless_cp.readers import headers
from restless_cp.readers.evidence import Column
from restless_cp.readers.table import Table
from restless_cp.time.dates import MONTHS
from restless_cp.time.given import NO_END

_SECONDS = {"week": 604800, "day": 86400, "hour": 3600, "minute": 60, "second": 1}
_LARGEST = {"month": 12, "week": 53, "day": 366, "hour": 24, "minute": 59, "second": 59}
_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_COMPACT = {
    "ymd": (r"^((?:1[89]|2[01])\d\d)(0[1-9]|1[0-2])([0-3]\d)", "${1}-${2}-${3}"),
    "dmy": (r"^([0-3]?\d)(0[1-9]|1[0-2])((?:1[89]|2[01])\d\d)", "${3}-${2}-${1}"),
    "mdy": (r"^(0?[1-9]|1[0-2])([0-3]\d)((?:1[89]|2[01])\d\d)", "${3}-${1}-${2}"),
}


def is_empty(cells: pl.Series) -> pl.Series:
    """Where no label is expected, `NA` and its like are empty cells."""
    if cells.dtype == pl.String:
        return cells.fill_null("").str.to_lowercase().is_in(NO_END)
    return cells.fill_nan(None).is_null() if cells.dtype.is_float() else cells.is_null()


def without_point(text: pl.Series) -> pl.Series:
    """A frame with a gap in a column of integers writes them all as `2.0`."""
    pattern = r"^(-?(?:0|[1-9]\d{0,14}))\.0$"
    if text[:20].str.ends_with(".0").any() and (text.str.contains(pattern) | (text == "")).all():
        return text.str.strip_suffix(".0")
    return text


def joined_label(table: Table, parts: tuple[int, ...]) -> pl.Series:
    texts = [without_point(table.text(part)) for part in parts]
    for text in texts[:-1]:
        if (clash := text.str.contains("+", literal=True)).any():
            raise table.error(
                int(clash.arg_true()[0]), "a label that is joined to another holds a +"
            )
    label = reduce(lambda first, second: first + "+" + second, texts)
    return label.set(reduce(lambda a, b: a | b, (text == "" for text in texts)), "")


def spelled_dates(text: pl.Series, order: str | None, with_days: bool) -> pl.Series | None:
    """`202204301530` as a date and time, and with `with_days` `20220430` too; if most are so."""
    pattern, layout = _COMPACT[order or "ymd"]
    clock = r"(?:([01]\d|2[0-3])([0-5]\d)([0-5]\d)?)" + "?" * with_days + r"(?:\.0)?$"
    if text[:1].str.contains(grouped := r"^\d\d?(?:[,.'\s]\d{3}){2}$").all():  # By a spreadsheet.
        text = text.str.replace_all(r"\D", "").zip_with(text.str.contains(grouped), text)
    sample = text.gather_every(len(text) // 300 + 1)
    sample = sample.filter(~is_empty(sample))
    if not len(sample) or sample.str.contains(pattern + clock).to_numpy().mean() <= (
        0.5 if with_days else 0.99
    ):
        return None
    spelled = text.str.replace(pattern + clock, layout + " ${4}:${5}:${6}")
    return spelled.str.replace(r" ::$|:$", "")


def _units(table: Table, parts: tuple[int, ...]) -> list[str]:
    """Of each part: by the user's word, its name, or its place beside a date or a year."""
    columns = [Column(table.columns[part]) for part in parts]
    units: list[str] = []
    for index, (part, column) in enumerate(zip(parts, columns, strict=True)):
        is_day = column.kind in ("date", "moment") or (
            len(column.text[0]) == 8 and column.text[0].isdecimal()
        )
        unit = "clock" if column.kind == "clock" else "date" if is_day else None
        unit = table.units.get(part) or unit or headers.unit_of(table.name_of(part))
        if unit is None and not index and len(parts) > 2 and column.numbers[0] >= 1000:
            unit = "year"
        elif unit is None and not index and columns[1].kind == "clock":
            unit = "day"
        elif (
            unit is None
            and index
            and units[0] == "year"
            and len(parts) > 2
            and index < len(_CALENDAR)
            and not table.header
        ):
            unit = _CALENDAR[index]
        elif unit is None and column.kind == "empty":
            unit = "clock" if index else "date"
        if unit is None or unit in units:
            raise InputError(
                f"{table.name}: it is not clear what part of a time {table.title(part)} is; "
                f"add its unit, as in t={parts[0] + 1}:day+{parts[1] + 1}:hour"
            )
        units.append(unit)
    return units


def _whole_numbers(text: pl.Series, unit: str, is_first: bool) -> pl.Series:
    names = {name: str(number) for name, number in MONTHS.items()} if unit == "month" else {}
    numbers = (
        text.str.to_lowercase().replace(names).str.strip_suffix(".0").cast(pl.Int64, strict=False)
    )
    largest = 10**6 if is_first else _LARGEST[unit]
    if (wrong := ~is_empty(text) & ~numbers.is_between(0, largest).fill_null(False)).any():
        row = int(wrong.arg_true()[0])
        raise BadValue(
            row, f"the {unit} {quoted(text[row])} is not a whole number from 0 to {largest:,}"
        )
    return numbers.fill_null(0)


def _days(numbers: dict[str, pl.Series]) -> pl.Series:
    year = numbers.pop("year")
    if "month" in numbers:
        numbers.pop("week", None)
        parts = year, numbers.pop("month"), numbers.pop("day", year * 0 + 1)
        return reduce(lambda a, b: a + "-" + b, (part.cast(pl.String) for part in parts))
    first = (year.to_numpy() - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    if "week" in numbers:  # The ISO week 1 is the one with 4 January, and starts on a Monday.
        first = (
            first + 3 - (first.astype(np.int64) + 6) % 7 + 7 * (numbers.pop("week").to_numpy() - 1)
        )
    return pl.Series((first + numbers.pop("day", year * 0 + 1).to_numpy() - 1).astype(str))


def clock_text(seconds: pl.Series) -> pl.Series:
    minute, second = ((part % 60).cast(pl.String).str.zfill(2) for part in (seconds // 60, seconds))
    return (seconds // 3600).cast(pl.String) + ":" + minute + ":" + second


def joined_time(table: Table, parts: tuple[int, ...], date_order: str | None) -> pl.Series:
    """As text: a date and time if there is a year or a date, and else the time elapsed."""
    texts = dict(zip(_units(table, parts), map(table.text, parts), strict=True))
    gaps = [is_empty(text) for text in texts.values()]
    day, clock = texts.pop("date", None), texts.pop("clock", None)
    coarsest = None if day is not None else min(texts, key=headers.UNITS.index, default=None)
    if ("month" in texts and "year" not in texts) or (
        day is not None and not texts.keys() <= set(headers.UNITS[4:])
    ):
        raise InputError(
            f"{table.name}: {' + '.join(map(table.title, parts))} is not a whole time: a month "
            "needs a year, and a date needs neither"
        )
    numbers = {unit: _whole_numbers(text, unit, unit == coarsest) for unit, text in texts.items()}
    if day is not None:
        day = day.str.replace(r"[T ]00:00:00(\.0+)?$", "")
        day = spelled if (spelled := spelled_dates(day, date_order, True)) is not None else day
    elif "year" in numbers:
        day = _days(numbers)
    if clock is not None and numbers:
        hours, rest = clock.str.splitn(":", 2).struct.unnest().get_columns()
        if (odd := clock.str.contains("[^0-9:.,]") & ~gaps[-1]).any():
            raise BadValue(
                int(odd.arg_true()[0]), "beside a day's number, write the time of day as 14:30"
            )
        days = sum(part * _SECONDS[unit] for unit, part in numbers.items()) // 3600
        clock = (
            (hours.cast(pl.Int64, strict=False) + days).cast(pl.String).fill_null("")
            + ":"
            + rest.fill_null("")
        )
    elif numbers:
        clock = clock_text(
            reduce(lambda a, b: a + b, (part * _SECONDS[unit] for unit, part in numbers.items()))
        )
    time = reduce(lambda a, b: a + " " + b, (half for half in (day, clock) if half is not None))
    if (
        partial := reduce(lambda a, b: a | b, gaps) & ~(is_gap := reduce(lambda a, b: a & b, gaps))
    ).any():
        raise BadValue(int(partial.arg_true()[0]), "a part of the time is missing")
    return time.set(is_gap, "")
