"""Brute force, written from the definitions and sharing nothing with the product."""

from itertools import combinations

import networkx as nx


def arcs_of(contacts, directed):
    arcs = {(u, v, times[0], times[-1]) for u, v, *times in contacts if u != v}
    return arcs if directed else arcs | {(v, u, d, a) for u, v, d, a in arcs}


def ticks_of(intervals):
    return [(u, v, tick) for u, v, begin, end in intervals for tick in range(begin, end + 1)]


def routes(
    contacts,
    directed,
    source,
    *,
    delta,
    strict=False,
    max_hops=None,
    start=None,
    end=None,
    avoid=(),
    min_wait=0,
    depart_by=None,
    walks=False,
):
    """Every restless path from the source; with `walks`, some walk for each arc that ends one."""
    usable = [
        arc
        for arc in sorted(arcs_of(contacts, directed))
        if (start is None or arc[2] >= start)
        and (end is None or arc[3] <= end)
        and not set(arc[:2]) & set(avoid)
    ]
    level, seen = (
        [
            (arc,)
            for arc in usable
            if arc[0] == source and (depart_by is None or arc[2] <= depart_by)
        ],
        set(),
    )
    while level and (max_hops is None or len(level[0]) <= max_hops):
        yield from level
        longer = []
        for route in level:
            _, here, _, arrival = route[-1]
            limit = delta[here] if isinstance(delta, dict) else delta
            least = min_wait.get(here, 0) if isinstance(min_wait, dict) else min_wait
            for arc in usable:
                if (
                    arc[0] != here
                    or not least <= arc[2] - arrival <= limit
                    or (strict and arc[2] == arrival)
                ):
                    continue
                if arc not in seen if walks else all(arc[1] not in hop[:2] for hop in route):
                    seen.add(arc)
                    longer.append((*route, arc))
        level = longer


def paths(contacts, directed, source, target, arrive_from=None, **rules):
    return [
        route
        for route in routes(contacts, directed, source, **rules)
        if route[-1][1] == target and (arrive_from is None or route[-1][3] >= arrive_from)
    ]


def cost(objective, path):
    depart, arrive = path[0][2], path[-1][3]
    costs = {
        "any": 0,
        "shortest": len(path),
        "foremost": arrive,
        "latest": -depart,
        "fastest": arrive - depart,
    }
    return costs[objective]


def is_timed_feedback_set(contacts, directed, members):
    left = nx.Graph(
        (u, v)
        for u, v, d, a in arcs_of(contacts, directed)
        if (u, d) not in members and (v, a) not in members
    )
    return not nx.cycle_basis(left)


def timed_feedback_number(contacts, directed=False):
    ends = sorted({end for u, v, d, a in arcs_of(contacts, directed) for end in ((u, d), (v, a))})
    subsets = (set(s) for size in range(len(ends) + 1) for s in combinations(ends, size))
    return next(len(s) for s in subsets if is_timed_feedback_set(contacts, directed, s))


def is_subset_feedback_set(edges, terminals, members):
    left = [(u, v) for u, v in edges if u not in members and v not in members]
    for index, (u, v) in enumerate(left):
        if u in terminals or v in terminals:
            others = nx.Graph(left[:index] + left[index + 1 :])
            if u == v or (u in others and v in others and nx.has_path(others, u, v)):
                return False
    return True


def subset_feedback_number(edges, terminals, undeletable=()):
    """None if there is no solution."""
    free = sorted({end for edge in edges for end in edge} - set(undeletable))
    if not is_subset_feedback_set(edges, terminals, set(free)):
        return None
    subsets = (set(s) for size in range(len(free) + 1) for s in combinations(free, size))
    return next(len(s) for s in subsets if is_subset_feedback_set(edges, terminals, s))
