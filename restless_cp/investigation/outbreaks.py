"""What `trace` gives back."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import Any

import numpy as np

from fpt.core.types import Array
from restless_cp import display
from restless_cp.investigation.results import INTERNAL, PATH_COLUMNS, Finding, Path, path_cells
from restless_cp.labels import Labels
from restless_cp.page.paths import CHAIN_COLUMNS, WALKS, chain_cells
from restless_cp.page.story import Chain, Illness, Line, Sheet, Story, names_text

_MOST_SOURCES, _SOURCES_DRAWN = 200, 5


class CommonSources(Mapping[Any, frozenset[Any]]):
    """From each vertex that is no case to the cases it could have led to; the most come first."""

    def __init__(self, labels: Labels, cases: Sequence[int], sources: Sequence[Array]) -> None:
        self._labels, self._cases = labels, [labels.name(case) for case in cases]
        vertex = np.concatenate([np.empty(0, np.int64), *sources])
        case = np.repeat(np.arange(len(cases)), [len(each) for each in sources])
        order = np.flatnonzero(~np.isin(vertex, cases))
        order = order[np.argsort(vertex[order], kind="stable")]
        self._case, self._first = (
            case[order],
            np.searchsorted(vertex[order], np.arange(len(labels) + 1)),
        )
        counts = np.diff(self._first)
        self._ranked = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]

    def __getitem__(self, label: object) -> frozenset[Any]:
        vertex = self._labels.find(label)
        if vertex is None or self._first[vertex] == self._first[vertex + 1]:
            raise KeyError(label)
        return frozenset(
            self._cases[i] for i in self._case[slice(*self._first[vertex : vertex + 2])].tolist()
        )

    def __iter__(self) -> Iterator[Any]:
        return map(self._labels.name, self._ranked.tolist())

    def __len__(self) -> int:
        return len(self._ranked)

    def __repr__(self) -> str:
        return f"<cases for {display.listed(self, 10) or 'nobody'}>"


@dataclass(frozen=True, repr=False)
class Outbreak(Finding):
    """`links` maps (a, b) to a checked path by which a could have led to b.

    `clusters` are the sets of two or more cases that links join. `walk_only` has the pairs that
    only walks would link, and `undecided` those left open. The cases that are `missing` from the
    graph, or `undated`, are not among `cases`.
    """

    COLUMNS = ("from", "to", "status", "cluster", *PATH_COLUMNS)

    cases: Mapping[Any, Any]
    links: Mapping[tuple[Any, Any], Path]
    clusters: tuple[frozenset[Any], ...]
    common_sources: Mapping[Any, frozenset[Any]]
    walk_only: frozenset[tuple[Any, Any]]
    undecided: frozenset[tuple[Any, Any]]
    missing: tuple[Any, ...]
    undated: tuple[Any, ...]
    illnesses: Mapping[Any, Illness] = field(metadata=INTERNAL)

    def _cluster_numbers(self) -> dict[Any, int]:
        return {case: number for number, cluster in enumerate(self.clusters, 1) for case in cluster}

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        numbers = self._cluster_numbers()
        for pair, path in self.links.items():
            yield *pair, "linked", numbers[pair[0]], *path_cells(path)
        for status in ("walk_only", "undecided"):
            for pair in display.in_order(getattr(self, status)):
                yield *pair, status, None, *path_cells(None)

    def _finding(self, shared: list[Any]) -> str:
        linked, total = sum(map(len, self.clusters)), display.counted(len(self.cases), "case")
        text = (
            f"No link was found between the {total}."
            if self.undecided
            else f"None of the {total} can be linked to another."
        )
        if linked:
            clusters = display.counted(len(self.clusters), "cluster")
            text = f"{linked:,} of {total} can be linked, in {clusters}."
            alone = self.cases.keys() - self._cluster_numbers().keys()
            text += f" No link was found for {names_text(alone)}." * bool(alone)
        if shared:
            size = len(self.common_sources[shared[0]])
            top = list(takewhile(lambda name: len(self.common_sources[name]) == size, shared))
            who = (
                names_text(top, 3)
                if len(top) < len(shared) or len(shared) < _MOST_SOURCES
                else "many"
            )
            each = "each " * (len(top) > 1)
            text += f" Among those who are not cases, {who} could {each}be behind {size:,} of them."
        return (
            text
            + f" {display.counted(len(self.undecided), 'link')} could not be decided."
            * bool(self.undecided)
        )

    def _case_lines(self, most: int) -> list[Line]:
        sources, led_to, numbers = defaultdict(list), defaultdict(list), self._cluster_numbers()
        for first, last in self.links:
            sources[last].append(first)
            led_to[first].append(last)
        return [
            Line(
                (
                    case,
                    onset,
                    numbers.get(case),
                    display.listed(sources[case], 8),
                    display.listed(led_to[case], 8),
                ),
                person=case,
            )
            for case, onset in islice(self.cases.items(), most)
        ]

    def _story(self, most: int) -> Story:
        common = self.common_sources
        shared = list(islice(takewhile(lambda name: len(common[name]) > 1, common), _MOST_SOURCES))
        story = self._begun(
            "Outbreak investigation", self._finding(shared), "that there is no other link or source"
        )
        story.tags = dict.fromkeys(self.cases, "case") | dict.fromkeys(
            shared[:_SOURCES_DRAWN], "possible common source"
        )
        story.illnesses, numbers = dict(self.illnesses), self._cluster_numbers()
        links = sorted(self.links.items(), key=lambda link: len(link[1]))[:most]
        story.chains = [Chain(f"From {first} to {last}", path) for (first, last), path in links]
        lines = [
            Line((*pair, numbers[pair[0]], *chain_cells(path)), i)
            for i, (pair, path) in enumerate(links)
        ]
        behind = [
            Line(
                (name, len(common[name]), display.listed(display.in_order(common[name]), 12)),
                person=name,
            )
            for name in shared[:most]
        ]
        story.sheets = [
            Sheet(
                "Possible links",
                ("From", "To", "Cluster", *CHAIN_COLUMNS),
                lines,
                len(self.links),
                "Each is judged on its own, and is shown by one of its chains. Direct links come "
                "first.",
            ),
            Sheet(
                "Cases",
                ("Case", "Onset", "Cluster", "Could be from", "Could have led to"),
                self._case_lines(most),
                len(self.cases),
            ),
            Sheet(
                "Possible common sources",
                ("Who", "Cases", "Could have led to"),
                behind,
                bisect_left(list(common), -1, key=lambda name: -len(common[name])),
                "They are not known cases, so they are taken to be infectious at any time.",
            ),
        ]
        for title, pairs, about in (
            ("Linked only by walks", self.walk_only, WALKS),
            ("Undecided links", self.undecided, ""),
        ):
            story.sheets.append(
                Sheet(
                    title,
                    ("From", "To"),
                    list(map(Line, display.in_order(pairs)[:most])),
                    len(pairs),
                    about,
                )
            )
        if self.reason:
            story.undecided += " There may be more links and sources."
        false = display.counted(len(self.walk_only), "false link") if self.walk_only else "no link"
        story.remarks.insert(
            0,
            f"A tool that follows walks would have added {false}.",
        )
        for left_out, why in (
            (self.missing, "Not in the contacts"),
            (self.undated, "With no onset, and so taken for anybody else"),
        ):
            story.remarks += [f"{why}: {names_text(left_out, 30)}."] * bool(left_out)
        return story
