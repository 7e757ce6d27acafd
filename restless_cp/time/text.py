"""Columns of times that are written as text."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from fpt.core.types import Array
from restless_cp.errors import BadValue, InputError, quoted
from restless_cp.imports.polars import pl
from restless_cp.time import dates, values
from restless_cp.time.clock import Clock
from restless_cp.time.stamps import Stamps, from_counts, from_fractions

_NUMBER = r"^[+-]?(?:\d[\d.,'\x{2019}\s]*|[.,]\d+)(?:[eE][+-]?\d+)?$"
_DOTTED_DATE = r"^\d{1,4}\.\d{1,2}\.\d{1,4}(?:\s|$)"
_SPACED_GROUPS = r"^[+-]?\d{1,3}(?:['\x{2019}\s]\d{3})+(?:[.,]\d*)?$"


def _is_number(text: pl.Series) -> pl.Series:
    return text.str.contains(_NUMBER) & ~text.str.contains(_DOTTED_DATE)


def looks_like_time(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Which texts are shaped like numbers, and which like dates or times of day."""
    text = text.fill_null("").str.strip_chars().str.replace("\N{MINUS SIGN}", "-")
    return _is_number(text), dates.is_shaped_like_date(text)


def _grouped_by(mark: str) -> str:
    return rf"^[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[^\d{mark}]\d*)?$"


def _decimal_mark(text: pl.Series, european: bool) -> str:
    """The decimal mark that the values show. `european` says that 1.234 may be a thousand."""
    marks = [mark for mark in ".," if text.str.contains(mark, literal=True).any()]
    for mark in marks:
        marked = text.filter(text.str.contains(mark, literal=True))
        if not marked.str.contains(_grouped_by(mark)).all():
            return mark
    if not marks or text.str.contains(r"^[+-]?\d{4,}$").any():
        return marks[0] if marks else "."  # Thousands are not grouped in this column.
    for mark in marks:
        if text.str.contains(rf"[{mark}]\d{{3}}[.,]").any():
            return "," if mark == "." else "."
    if marks == ["."] and not european:
        return "."
    index = int(text.str.contains("[.,]").arg_true()[0])
    raise BadValue(
        index,
        f"{quoted(text[index])} may be a decimal or have a thousands mark; "
        "name the decimal mark with --decimal . or --decimal , (decimal= in Python)",
    )


def _parse_numbers(text: pl.Series, decimal: str | None, european: bool) -> Stamps:
    spaced = text.str.contains(_SPACED_GROUPS)
    plain = (
        text.str.replace_all(r"['\x{2019}\s]", "").zip_with(spaced, text) if spaced.any() else text
    )
    decimal = decimal or _decimal_mark(plain, european)
    group = "," if decimal == "." else "."
    if (has_group := plain.str.contains(group, literal=True)).any():
        wrong = has_group & ~plain.str.contains(_grouped_by(group))
        _reject(wrong, text, f"is not a number with the decimal mark '{decimal}'")
        plain = plain.str.replace_all(group, "", literal=True)
    plain = plain.str.replace(",", ".", literal=True)
    _reject(
        ~plain.str.contains(r"^[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$"),
        text,
        "is not a number",
    )

    whole, fraction = plain.str.split_exact(".", 1).struct.unnest().get_columns()
    fraction = fraction.fill_null("").str.strip_chars_end("0")
    digits = int(fraction.str.len_bytes().to_numpy().max())
    if digits < 18 and not plain.str.contains("[eE]").any():
        whole = whole.replace({"": "0", "-": "-0", "+": "0"})
        counts = (whole + fraction.str.pad_end(digits, "0")).cast(pl.Int64, strict=False)
        if not counts.null_count():
            clock = Clock(step=Fraction(1, 10**digits), style="decimal" if digits else "int")
            return from_counts(counts.to_numpy(), clock)
    numbers = [values.parse_number(number) for number in plain]
    _reject(pl.Series([number is None for number in numbers]), text, "is out of range")
    clock, ticks = from_fractions(
        [Fraction(n) for n in numbers if n is not None], Clock(style="decimal")
    )
    return Stamps(replace(clock, style="int") if clock.step == 1 else clock, ticks)


def _reject(wrong: pl.Series, text: pl.Series, reason: str) -> None:
    if wrong.any():
        index = int(wrong.arg_true()[0])
        raise BadValue(index, f"the time {quoted(text[index])} {reason}")


def as_integers(cells: pl.Series) -> Array | None:
    """The cells as 64-bit integers, if all of them are. Most other columns fail at the first."""
    if cells[:1].cast(pl.Int64, strict=False).null_count():
        return None
    integers = cells.cast(pl.Int64, strict=False)
    return None if integers.null_count() else integers.to_numpy()


def parse_stamps(
    column: pl.Series | Sequence[str],
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    european: bool = False,
) -> Stamps:
    """Read integers, decimals, dates or times of day; the first value says which."""
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be . or , but it is {quoted(decimal)}")
    if date_order not in (None, *dates.ORDERS):
        raise InputError(f"the date order must be dmy, mdy or ymd, but it is {quoted(date_order)}")
    text = (
        column
        if isinstance(column, pl.Series)
        else pl.Series(list(map(str, column)), dtype=pl.String)
    )
    if (integers := as_integers(text)) is not None:
        return from_counts(integers, Clock())
    if stamps := dates.parse_iso_seconds(text):
        return stamps
    text = text.fill_null("").str.strip_chars().str.replace("\N{MINUS SIGN}", "-", literal=True)
    if (missing := text == "").any():
        raise BadValue(int(missing.arg_true()[0]), "the time is missing")
    if _is_number(text[:1])[0]:
        return _parse_numbers(text, decimal, european)
    return dates.parse_dates(text, date_order)
