"""Settling every target of one source."""

import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fpt.core.costs import NEVER, OBJECTIVES, Goal, Progress
from fpt.core.types import Array
from restless_cp.checkers.paths import check_arcs, check_forest
from restless_cp.checkers.refutations.checker import Step
from restless_cp.engines.auto import decider
from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.engines.sweeps import Sweeps, view_of
from restless_cp.network import Network
from restless_cp.query import Query, Rules
from restless_cp.reachability.settling import Verdict, settle
from restless_cp.reachability.tally import Tally
from restless_cp.reachability.witnesses import Witnesses
from restless_cp.results import Check
from restless_cp.runtime.limits import OUT_OF_TIME, Halt, Limits

if TYPE_CHECKING:
    from fpt.core.surveying import Survey

_MIRRORED = {"foremost": "latest", "latest": "foremost"}
_NOTHING = np.empty(0, np.int64)
_NO_PATHS = Witnesses(_NOTHING, _NOTHING, _NOTHING, _NOTHING)


@dataclass
class Findings:
    """A source's reach, in vertex numbers and arcs of the graph."""

    source: int
    witnesses: Witnesses = field(default_factory=lambda: _NO_PATHS)
    by_walks: Array = field(default_factory=lambda: _NOTHING)
    undecided: list[int] = field(default_factory=list)
    unproven: list[int] = field(default_factory=list)
    reason: str | None = None
    error_bound: float = 0.0
    seconds: float = 0.0
    certified: bool = False
    refutation: list[Step] | None = None  # Only if it is to be saved.


def findings_of(source: int, tally: Tally, verdict: Verdict, names: Array) -> Findings:
    """What is left open. `names` has the graph's number for each of the tally's vertices."""
    (reason, error_bound), left = verdict, tally.open_vertices()
    return Findings(
        source,
        undecided=names[left[tally.upper[left] == NEVER]].tolist(),
        unproven=names[left[tally.upper[left] < NEVER]].tolist(),
        reason=(reason or OUT_OF_TIME) if len(left) else None,
        error_bound=error_bound,
    )


class Explorer:
    """What all sources share."""

    def __init__(self, network: Network, backward: bool, objective: str, engine: str) -> None:
        decider(engine)
        self.network, self.backward, self.engine = network, backward, engine
        self.objective = OBJECTIVES.index(
            _MIRRORED.get(objective, objective) if backward else objective
        )

    def _settle(
        self, query: Query, sweeps: Sweeps, survey: "Survey", known: Progress | None, limits: Limits
    ) -> tuple[Findings, Progress]:
        assert survey.cut
        instance, origin = survey.cut
        names = np.sort(np.append(survey.vertices, query.source))

        def check(vertex: int, path: list[int], _departures: list[int]) -> Check:
            return self.check_one(query, int(names[vertex]), sweeps.in_graph(origin[path]).tolist())

        tally = Tally(instance, Goal(self.objective, sweeps.scope.arrive_from))
        tally.lower[np.searchsorted(names, survey.vertices)] = survey.lower
        for paths in (_surveyed_paths(survey), *([known] if known else [])):
            tally.hear(paths._replace(arc=np.searchsorted(origin, paths.arc)))
        verdict = (None, 0.0) if tally.is_settled else settle(self.engine, check, tally, limits)
        findings, paths = findings_of(query.source, tally, verdict, names), tally.paths()
        return findings, paths._replace(arc=origin[paths.arc], lower=None)

    def check_one(
        self, query: Query, far: int, arcs: list[int], moments: list[int] | None = None
    ) -> Check:
        """Check a path of the graph's arcs, as followed from the source to the vertex `far`."""
        if not self.backward:
            return check_arcs(replace(query, target=far), arcs, moments)
        return check_arcs(
            replace(query, source=far, target=query.source), arcs[::-1], moments and moments[::-1]
        )

    def _ends_of_checked(
        self,
        query: Query,
        arcs: Array,
        parent: Array,
        ends: Array,
        sources: Array | None = None,
        moments: Array | None = None,
    ) -> Array:
        """The vertex that each path leads to."""
        if not (check := check_forest(query, arcs, parent, ends, self.backward, sources, moments)):
            raise RuntimeError(f"{INVALID_WITNESS} among the paths of one source: {check.message}")
        return (self.network.arcs.tail if self.backward else self.network.arcs.head)[arcs[ends]]

    def witnesses(self, query: Query, paths: Progress) -> Witnesses:
        """Check paths that are in the graph's own arcs and ticks."""
        arcs, parent, ends, _, _, moments = paths
        order = (
            vertices := self._ends_of_checked(query, arcs, parent, ends, moments=moments)
        ).argsort()
        return Witnesses(arcs, parent, vertices[order], ends[order], moments)

    def _in_graph(self, query: Query, arcs: Array, ticks: Array) -> tuple[Array, Array | None]:
        """From the explorer's own direction of time. Only lasting contacts need their ticks."""
        if (origin := view_of(query, self.backward).origin) is not None:
            arcs, ticks = origin[arcs], self.network.last_tick - ticks
        return arcs, None if self.network.until is None else ticks

    def check_in_view(self, query: Query, far: int, path: list[int], ticks: list[int]) -> Check:
        arcs, moments = self._in_graph(query, np.array(path), np.array(ticks))
        return self.check_one(
            query, far, arcs.tolist(), None if moments is None else moments.tolist()
        )

    def witnesses_in_view(self, query: Query, paths: Progress) -> Witnesses:
        if paths.moments is None:
            return _NO_PATHS
        arcs, moments = self._in_graph(query, paths.arc, paths.moments)
        return self.witnesses(query, paths._replace(arc=arcs, moments=moments))

    def take_census(self, sources: list[int], rules: Rules, limits: Limits) -> list[Findings]:
        """The findings of those sources that walks settle quickly, all in one go."""
        started, query = time.monotonic(), Query(self.network, rules, sources[0])
        sweeps = Sweeps(query, self.backward)
        found = sweeps.census(np.array(sources, np.int32), self.objective, limits)
        (nodes, paths, _), last = found.sizes.T, found.sizes.cumsum(axis=0)
        arcs, first = sweeps.in_graph(found.arc), last - found.sizes
        parent = np.where(found.parent < 0, -1, found.parent + first[:, 0].repeat(nodes))
        ends = found.ends + first[:, 0].repeat(paths)
        vertices = self._ends_of_checked(query, arcs, parent, ends, found.sources.repeat(nodes))
        order = np.lexsort((vertices, first[:, 1].repeat(paths)))
        vertices, ends = vertices[order], found.ends[order]
        seconds = (time.monotonic() - started) / len(sources)
        return [
            Findings(
                source,
                Witnesses(arcs[a:b], found.parent[a:b], vertices[c:d], ends[c:d])
                if b > a
                else _NO_PATHS,
                found.by_any_walk[e:f],
                seconds=seconds,
            )
            for source, (a, c, e), (b, d, f) in zip(
                found.sources.tolist(), first.tolist(), last.tolist(), strict=True
            )
        ]

    def nothing_known(self, source: int, halt: Halt) -> Findings:
        others = [vertex for vertex in range(len(self.network.labels)) if vertex != source]
        return Findings(source, undecided=others, reason=str(halt))

    def explore(
        self, source: int, rules: Rules, limits: Limits, known: Progress | None = None
    ) -> tuple[Findings, Progress | None]:
        """The findings, and their paths in the form that a larger delta can take as `known`."""
        started, query = time.monotonic(), Query(self.network, rules, source)
        sweeps = Sweeps(query, self.backward)
        try:
            survey = sweeps.survey(self.objective, limits)
        except Halt as halt:
            return self.nothing_known(source, halt), known
        findings, paths = Findings(source), _surveyed_paths(survey)
        if survey.cut:
            findings, paths = self._settle(query, sweeps, survey, known, limits)
        findings.witnesses = self.witnesses(query, paths._replace(arc=sweeps.in_graph(paths.arc)))
        findings.by_walks, findings.seconds = survey.by_any_walk, time.monotonic() - started
        return findings, paths


def _surveyed_paths(survey: "Survey") -> Progress:
    found = survey.ends >= 0
    return Progress(survey.arc, survey.parent, survey.ends[found], survey.upper[found], None)
