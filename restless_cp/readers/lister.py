"""The format of the restless-reachability program by Thejaswi, Lauri and Gionis.

`p graph N M`, `p dir 0|1` and `p sources|destinations|separators COUNT V...` set parameters,
`e U V T` is a contact, and `r V DELTA` is a waiting limit. Vertices are 1 to N. Its data sets
start with `p motif N M TMAX RTMAX DIR` instead, and name the source as `s 1 V`.
"""

import re
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp.errors import InputError, quoted
from restless_cp.imports.polars import pl
from restless_cp.labels import Labels
from restless_cp.network import Network, Parts, TimeUnit, build_network
from restless_cp.readers.archives import Content
from restless_cp.time.given import encode

MAX_VERTICES = 100_000_000

_NUMBER = rb"-?\d{1,18}"
_PARAMETER = re.compile(
    rb"(?:p (graph|motif|dir|tmax|rtmax|sources|destinations|separators)|s)((?: %b)+)" % _NUMBER
)
_LINE = re.compile(rb"|e(?: %b){3}|r(?: %b){2}|%b" % (_NUMBER, _NUMBER, _PARAMETER.pattern))


def recognises(content: Content) -> bool:
    return bool(
        re.match(rb"(?:\xef\xbb\xbf)?\s*p[ \t]+(?:graph|motif)[ \t]+\d+[ \t]+\d+\s", content.data)
    )


def _parse(data: bytes) -> tuple[Array, Array, dict[str, list[int]]] | None:
    """Contacts, waiting limits and parameters, if the lines are well formed and single-spaced."""
    schema: Any = {"tag": pl.Enum(["e", "r", "p"]), "a": pl.Int64, "b": pl.Int64, "c": pl.Int64}
    parameters, blocks, start = {}, [], 0
    while start < len(data):
        parameter = min((at for tag in b"ps" if (at := data.find(tag, start)) >= 0), default=-1)
        blocks.append(data[start : parameter if parameter >= 0 else None])
        if parameter < 0:
            break
        start = data.find(b"\n", parameter) + 1 or len(data)
        if not (match := _PARAMETER.fullmatch(data[parameter:start].strip())):
            return None
        parameters[(match[1] or b"sources").decode()] = [int(number) for number in match[2].split()]
    try:
        # The first row gives the parser the full width, whatever the file starts with.
        body = b"".join([b"p 0 0 0\n", *blocks])
        frame = pl.read_csv(body, has_header=False, separator=" ", schema=schema, quote_char=None)
    except pl.exceptions.PolarsError:
        return None
    contacts, limits = (frame.filter(frame["tag"] == tag) for tag in "er")
    nulls = contacts.null_count().row(0)[1:], limits.null_count().row(0)[1:]
    if (
        nulls != ((0, 0, 0), (0, 0, limits.height))
        or frame["a"].count() != 1 + contacts.height + limits.height
    ):
        return None
    return contacts[:, 1:].to_numpy().T, limits[:, 1:3].to_numpy().T, parameters


def _parse_untidy(content: Content) -> tuple[Array, Array, dict[str, list[int]]]:
    lines = [b" ".join(line.split()) for line in content.data.split(b"\n")]
    for number, line in enumerate(lines, 1):
        if not _LINE.fullmatch(line):
            raise InputError(
                f"{content.name}, line {number}: {quoted(line.decode())} is not a p, e or r line"
            )
    parsed = _parse(b"\n".join(lines))
    assert parsed is not None
    return parsed


def read_lister(
    content: Content, directed: bool | None, time_unit: TimeUnit
) -> tuple[Network, dict[str, Any]]:
    """The contacts, and the query keywords that the file states."""
    (u, v, times), (waiting, deltas), parameters = _parse(content.data) or _parse_untidy(content)
    sizes = parameters.get("graph") or parameters["motif"]
    count, announced = sizes[:2]
    if not 0 < count <= MAX_VERTICES:
        raise InputError(f"{content.name}: the number of vertices must be 1 to {MAX_VERTICES:,}")
    if len(u) < announced:
        raise InputError(
            f"{content.name} announces {announced:,} contacts but has {len(u):,}; is it cut off?"
        )
    for column in (u, v, waiting):
        if len(column) and not 1 <= column.min() <= column.max() <= count:
            stray = column[(column < 1) | (column > count)][0]
            raise InputError(f"{content.name}: the vertex {stray} is not between 1 and {count}")
    u, v = (np.subtract(column, 1, dtype=np.int32, casting="unsafe") for column in (u, v))
    parts = Parts(Labels(np.arange(1, count + 1)), u, v, encode(times))
    is_directed = any(parameters.get("dir", sizes[4:5])) if directed is None else directed
    network = build_network(parts, is_directed, time_unit)

    stated: dict[str, Any] = {}
    if len(deltas):
        uniform = np.count_nonzero(np.bincount(waiting)) == count and deltas.min() == deltas.max()
        stated["delta"] = (
            int(deltas[0])
            if uniform
            else dict.fromkeys(range(1, count + 1), 0)
            | dict(zip(waiting.tolist(), deltas.tolist(), strict=True))
        )
    for keyword, name in (("source", "sources"), ("target", "destinations")):
        if len(parameters.get(name, ())) == 2:
            stated[keyword] = parameters[name][1]
    if separators := parameters.get("separators", [])[1:]:
        stated["avoid"] = separators
    return network, stated
