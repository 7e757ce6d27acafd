"""Which character separates the cells of a text."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from restless_cp.errors import InputError, quoted
from restless_cp.readers.archives import Content
from restless_cp.readers.table import (
    HEAD_ROWS,
)

NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
MARKERS = "#%"
_SNIFFED = 100_000
_SPLIT_STAMP = re.compile(
    rb"(?<![^ \n])(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}) (\d\d?:\d\d[\d:.]*)"
    rb"(?: ([ap]m)\b)?(?: (utc\b|[+-]\d\d:?\d\d\b))?",
    re.IGNORECASE,
)


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def find_delimiter(content: Content, least: int) -> str:
    """The one that cuts the most lines into the same, sufficient, number of cells."""
    texts = (
        line[:_SNIFFED].decode(errors="ignore").rstrip("\n") for line in io.BytesIO(content.data)
    )
    every = list(islice((line for line in texts if line.strip(" \t,;")), 5 * HEAD_ROWS))
    lines = [line for line in every if line.lstrip()[:1] not in MARKERS][:HEAD_ROWS] or every

    def support(delimiter: str) -> int:
        try:
            widths = Counter(len(split_line(line, delimiter)) for line in lines)
        except csv.Error:
            return 0
        # Spaces also cut titles and names, so they have to fit with one exact width.
        enough = [count for width, count in widths.items() if width >= least]
        return max(enough, default=0) if delimiter == " " else sum(enough)

    supports = {delimiter: support(delimiter) for delimiter in NAMES}
    words = [word for line in lines for word in line.split() if "," in word]
    if supports[" "] > len(lines) / 2 and all(re.fullmatch(r"-?\d+,\d+", word) for word in words):
        supports[","] = 0  # These are decimal commas.
    uneven_tabs = len({line.count("\t") for line in lines}) > 1
    if uneven_tabs and supports[" "] == len(lines):
        supports["\t"] = 0  # Tabs that align the columns, or that alternate with spaces.
    if least > 2 and not any(supports.values()):
        return find_delimiter(content, 2)  # So that the complaint is about the missing column.
    # A bad row or a title must not hand the choice to a delimiter further down the list.
    enough = max(0.6 * max(supports.values()), 1)
    return next((delimiter for delimiter, count in supports.items() if count >= enough), " ")


def single_spaced(data: bytes) -> bytes:
    """The text with one space between cells."""
    if b'"' in data:
        data = re.sub(rb'("[^"\n]*")|[ \t]+', lambda match: match[1] or b" ", data)
    else:
        data = data.replace(b"\t", b" ")
        while b"  " in data:
            data = data.replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def with_whole_stamps(data: bytes) -> bytes:
    """Single-spaced text in which a date and its time of day are one cell."""
    return _SPLIT_STAMP.sub(rb"\1_\2\3\4", data) if _SPLIT_STAMP.search(data, 0, 2**16) else data


def chosen_delimiter(name: str) -> str:
    delimiter = {word: mark for mark, word in NAMES.items()}.get(name, name.replace("\\t", "\t"))
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
        raise InputError(
            f"the delimiter must be one character, tab or space, but it is {quoted(name)}"
        )
    return delimiter
