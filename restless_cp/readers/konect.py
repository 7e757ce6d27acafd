"""KONECT's files: `% sym|asym|bip WEIGHTS`, and then `u v [weight [time]]`."""

from restless_cp.readers.offers import with_samples
from restless_cp.readers.table import Table


def apply_konect(table: Table, with_times: bool, is_stated: bool) -> None:
    """Take from the first comment what it says, if the file is one of these."""
    words = table.remarks[0].cells[0].split() if table.remarks else []
    if words[:2] not in (["%", "sym"], ["%", "asym"], ["%", "bip"]) or len(table.columns) < 2:
        return
    table.directed = words[1] == "asym"
    if table.header:
        return
    table.form, table.roles = "KONECT", {"u": (0,), "v": (1,), "t": (3,)}
    if words[1] == "bip":
        table.columns[:2] = "L" + table.text(0), "R" + table.text(1)
        table.remarked.append(
            "the two sides are numbered apart, so the vertices are L1, L2, ... and R1, R2, ..."
        )
    if words[2:3] == ["dynamic"]:
        table.roles["event"] = (2,)
    if is_stated:
        return
    if with_times and len(table.columns) < 4:
        raise with_samples(
            table,
            "this KONECT network has no time: that would be the fourth column, after the weight",
        )
    if not with_times and "event" in table.roles:
        raise with_samples(
            table, "this KONECT network adds and removes edges, so it is no edge list"
        )
