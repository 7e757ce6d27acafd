"""Dates, date-times and times of day in their usual spellings."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fpt.core.ordering import run_starts
from fpt.core.types import Array
from restless_cp.errors import BadValue, quoted
from restless_cp.imports.polars import pl
from restless_cp.time.clock import MAX_SPAN, Clock
from restless_cp.time.stamps import Stamps, from_counts
from restless_cp.time.values import Kind

ORDERS = ("ymd", "dmy", "mdy")

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_MONTH = "|".join(sorted(MONTHS, key=len, reverse=True))
_DATE = (
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    rf"(?P<a>[0-9]{{1,4}}|{_MONTH})(?:st|nd|rd|th)?"
    rf"[-/. ] ?(?P<b>[0-9]{{1,2}}|{_MONTH})(?:st|nd|rd|th)?(?:[-/. ,]|[.,] )(?P<c>[0-9]{{1,4}})"
)
_TIME = (
    r"(?P<hour>[0-9]{1,9}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9])"
    r"(?:[.,](?P<fraction>[0-9]{1,9}))?)?\s?(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = (
    r" ?(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<zh>[+-](?:[01][0-9]|2[0-3]))(?::?(?P<zm>[0-5][0-9]))?)"
)
_STAMP = rf"^(?:{_DATE})?(?:(?:^|t|_|,? +| at ){_TIME}(?:{_ZONE})?)?$"
_COMPACT = r"^([0-9]{4})([0-9]{2})([0-9]{2})t([0-9]{2})([0-9]{2})([0-9]{2})"
_ISO_SECONDS = r"^[12][0-9]{3}-[0-9]{2}-[0-9]{2}[ T][0-9]{2}:[0-9]{2}:[0-5][0-9]$"


def _normalised(text: pl.Series) -> pl.Series:
    return text.str.to_lowercase().str.replace(_COMPACT, "${1}-${2}-${3} ${4}:${5}:${6}")


def is_shaped_like_date(text: pl.Series) -> pl.Series:
    return _normalised(text).str.contains(_STAMP) & (text != "")


def _numbers(field: pl.Series) -> Array:
    return field.cast(pl.Int64, strict=False).fill_null(0).to_numpy()


def _reject(wrong: Array, text: pl.Series, reason: str) -> None:
    if wrong.any():
        index = int(np.argmax(wrong))
        raise BadValue(index, f"the time {quoted(text[index])} {reason}")


def _days_in_order(fields: pl.DataFrame, order: str) -> tuple[Array, Array]:
    """Days since 1970 when the three fields are read in this order, and which are real dates."""
    year_text, month_text, day_text = (fields["abc"[order.index(part)]] for part in "ymd")
    year, day = _numbers(year_text), _numbers(day_text)
    month = _numbers(month_text.replace({name: str(number) for name, number in MONTHS.items()}))
    short = year_text.str.contains("^[0-9]{2}$").to_numpy()
    valid = short | (year_text.str.contains("^[0-9]{4}$").to_numpy() & (year > 0))
    year = np.where(short, year + np.where(year < 69, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    valid &= (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return days.astype(np.int64), valid & (day_text.str.len_bytes() <= 2).to_numpy()


def _days(fields: pl.DataFrame, text: pl.Series, order: str | None) -> Array:
    """Days since 1970, in the one order of day, month and year that fits all the values."""
    days, plain = _days_in_order(fields, "ymd")
    plain &= (fields["a"].str.len_bytes() == 4).to_numpy()
    if plain.all():
        return days
    # Nobody writes a two-digit year first with slashes, dots or a month's name.
    year_first = text.str.contains(r"^\d+-\d").any()
    orders = [order] if order else [name for name in ORDERS if name != "ymd" or year_first]
    readings = {name: _days_in_order(fields, name) for name in orders}
    fitting = {
        n: np.where(plain, days, d) for n, (d, valid) in readings.items() if (valid | plain).all()
    }
    if not fitting:
        likeliest = max(readings, key=lambda name: int(readings[name][1].sum()))
        _reject(~readings[likeliest][1] & ~plain, text, f"is not a date in the order {likeliest}")
    first, *others = fitting.values()
    flags = " or ".join(f"--date-order {name}" for name in fitting)
    for other in others:
        _reject(
            first != other,
            text,
            f"does not show which is the day and which the month; say {flags} "
            "(date_order= in Python)",
        )
    return first


def _parse_distinct(text: pl.Series, order: str | None) -> Stamps:
    fields = _normalised(text).str.extract_groups(_STAMP).struct.unnest()
    has_date, has_time, has_zone, has_half = (
        fields[name].is_not_null().to_numpy() for name in ("a", "hour", "zone", "half")
    )
    _reject(~has_date & ~has_time, text, "is not a number or a date-time such as 2024-03-01 14:30")
    _reject(has_date != has_date[0], text, "and the first one are not both dates")
    _reject(has_zone != has_zone[0], text, "and the first one do not both have a zone")
    _reject(has_zone & ~has_date, text, "has a zone but no date")
    hour = _numbers(fields["hour"])
    _reject(has_half & ((hour < 1) | (hour > 12)), text, "has no such hour")
    hour = np.where(
        has_half, hour % 12 + 12 * (fields["half"].fill_null("") == "p").to_numpy(), hour
    )
    seconds = hour * 3600 + _numbers(fields["minute"]) * 60 + _numbers(fields["second"])
    _reject(has_date & (seconds > 86400), text, "has no such hour")
    sign = np.where(fields["zh"].fill_null("").str.starts_with("-").to_numpy(), -1, 1)
    offset = _numbers(fields["zh"]) * 3600 + sign * _numbers(fields["zm"]) * 60
    if has_date[0]:
        seconds += _days(fields, text, order) * 86400 - offset
        if not has_time.any():
            return from_counts(seconds // 86400, Clock(Kind.LOCAL, Fraction(86400), style="date"))

    fraction = fields["fraction"].fill_null("").str.strip_chars_end("0")
    digits = int(fraction.str.len_bytes().to_numpy().max())
    if int(np.abs(seconds).max()) * 10**digits > MAX_SPAN:
        seconds = seconds.astype(object)
    counts = seconds * 10**digits + _numbers(fraction.str.pad_end(digits, "0"))
    kind = Kind.ZONED if has_zone[0] else Kind.LOCAL if has_date[0] else Kind.ELAPSED
    clock, ticks = from_counts(counts, Clock(kind, Fraction(1, 10**digits), style="datetime"))
    if has_zone[0]:
        by_time = np.argsort(ticks, kind="stable")
        changes = by_time[run_starts(offset[by_time])]
        clock = replace(clock, offsets=(ticks[changes], offset[changes]))
    return Stamps(clock, ticks)


def parse_iso_seconds(text: pl.Series) -> Stamps | None:
    """The fast way for `2024-03-01 14:30:00`, if every value is exactly like that."""
    if text.null_count() or not re.match(_ISO_SECONDS, text[0]):
        return None
    layout = f"%Y-%m-%d{text[0][10]}%H:%M:%S"
    column = pl.first()
    moments = column.str.to_datetime(layout, time_unit="ms", strict=False, cache=False)
    checked = pl.when(column.str.contains(_ISO_SECONDS)).then(moments.to_physical() // 1000)
    seconds = text.to_frame().lazy().select(checked).collect(engine="streaming").to_series()
    if seconds.null_count():
        return None
    return from_counts(seconds.to_numpy(), Clock(Kind.LOCAL, style="datetime"))


def parse_dates(text: pl.Series, order: str | None) -> Stamps:
    """Read a column of dates, of date-times, or of times of day."""
    distinct = text.unique(maintain_order=True)
    index = text.cast(pl.Enum(distinct)).to_physical().to_numpy()
    try:
        clock, ticks = _parse_distinct(distinct, order)
    except BadValue as error:
        raise BadValue(int(np.argmax(index == error.index)), error.message) from None
    return Stamps(clock, ticks[index])
