"""A query as a self-contained manifest entry, with times in ticks."""

import numpy as np

from fpt.core.instance import NO_TARGET
from fpt.core.types import Array
from restless_cp.errors import printable
from restless_cp.labels import plain_names
from restless_cp.query import Query
from restless_cp.storage.manifests import Entry, save_disagreement
from restless_cp.time.clock import MAX_SPAN
from restless_cp.writing import File


def entry_of(problem: str, query: Query, **others: object) -> Entry:
    network, rules = query.network, query.rules
    names = plain_names(network.labels.names)

    def per_vertex(waits: Array) -> object:
        ticks = waits.tolist()
        return ticks[0] if len(set(ticks)) == 1 else list(zip(names, ticks, strict=True))

    fields = {
        "source": names[query.source],
        **({} if query.target == NO_TARGET else {"target": names[query.target]}),
        "delta": per_vertex(rules.max_wait),
        "strict": rules.strict,
        "max_hops": rules.max_hops,
        "start": rules.start or None,
        "end": rules.end if rules.end < MAX_SPAN else None,
    }
    # A wait may round up to a tick and delta down to the tick before. Then none is allowed.
    stuck = np.flatnonzero(np.broadcast_to(rules.min_wait > rules.max_wait, len(names)))
    inner = set(stuck.tolist()) - {query.source, query.target}
    fields["avoid"] = [names[vertex] for vertex in sorted(rules.avoid | inner)]
    if rules.min_wait.any():
        fields["min_wait"] = per_vertex(np.minimum(rules.min_wait, rules.max_wait))
    if rules.depart_by < MAX_SPAN:
        fields["depart_by"] = rules.depart_by
    if rules.arrive_from:
        fields["arrive_from"] = rules.arrive_from
    return {"problem": problem, **network.in_ticks(), "query": fields | others}


def with_saved(fault: str | None, entry: Entry, folder: File | None = None) -> str:
    saved = save_disagreement(entry, folder)
    return f"{fault}; to reproduce: restless portfolio {printable(saved)}" if saved else f"{fault}"
