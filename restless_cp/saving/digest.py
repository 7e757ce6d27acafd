"""Digests of graphs. They are part of the saved formats, so their definition must not change."""

import hashlib

import numpy as np

from restless_cp.graph import TemporalGraph, network_of
from restless_cp.static import EdgeGraph, static_graph
from restless_cp.storage.documents import dumps


def graph_digest(graph: "TemporalGraph | EdgeGraph") -> str:
    """SHA-256 of the labels and the contacts or edges, whatever file they were read from."""
    if not isinstance(graph, TemporalGraph):
        labels, (u, v, *_) = static_graph(graph)
        names = [str(name) for name in labels.names]
        edges = sorted(
            sorted([names[a], names[b]]) for a, b in zip(u.tolist(), v.tolist(), strict=True)
        )
        return "sha256:" + hashlib.sha256(dumps(edges).encode()).hexdigest()
    network = network_of(graph)
    arcs, clock = network.arcs, network.clock
    first = int(arcs.depart.min()) if len(graph) else 0
    depart, arrive = (
        arcs.depart - first,
        (arcs.arrive if network.until is None else network.until) - first,
    )
    unit = int(np.gcd(np.gcd.reduce(depart), np.gcd.reduce(arrive)))
    times = [clock.kind.name, str(clock.exact(first)), str(clock.step * unit)]
    times += [] if network.until is None else ["lasting", str(clock.step)]
    digest = hashlib.sha256(
        dumps([graph.directed, *times, list(map(str, graph.vertices))]).encode()
    )
    for column in (arcs.tail, arcs.head, depart // max(unit, 1), arrive // max(unit, 1)):
        digest.update(column.astype("<i8").data)
    return "sha256:" + digest.hexdigest()
