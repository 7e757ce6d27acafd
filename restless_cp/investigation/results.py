"""What `routes` and `separator` give back, and what `trace` shares with them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from restless_cp import display
from restless_cp.errors import printable
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.network import Hop
from restless_cp.page.paths import CHAIN_COLUMNS, chain_cells, trust_remarks
from restless_cp.page.shown import Shown
from restless_cp.page.story import Chain, Line, Sheet, Story, names_text
from restless_cp.reachability.results import frame_of
from restless_cp.results import Status

if TYPE_CHECKING:
    import pandas as pd

Path = tuple[Hop, ...]
PATH_COLUMNS = ("hops", "depart", "arrive", "route")
INTERNAL = {"internal": True}
"""Marks a field that is there for the page, and is left out of JSON."""


def path_cells(path: Path | None) -> tuple[Any, ...]:
    return (None,) * 4 if path is None else (*chain_cells(path)[:3], display.route(path))


@dataclass(frozen=True, repr=False, kw_only=True)
class Finding(Shown):
    """`reason` says why something was left open or not certified."""

    COLUMNS: ClassVar[tuple[str, ...]]

    reason: str | None
    certified: bool
    error_bound: float
    seconds: float
    asked: tuple[TemporalGraph, Mapping[str, Any]] = field(compare=False, metadata=INTERNAL)

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        raise NotImplementedError

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas frame with a row for each route, member or link.

        >>> import restless_cp as rc
        >>> rc.routes(TemporalGraph([("s", "a", 1), ("a", "z", 2)]), "s", "z", 1).to_dataframe()
           rank  hops  depart  arrive      route
        0     1     2       1       2  s > a > z
        """
        return frame_of(self._rows(), self.COLUMNS)

    def _begun(self, title: str, finding: str, confirmed: str) -> Story:
        story = Story(title, finding, network_of(self.asked[0]), self.asked[1])
        story.undecided = f"Left open: {self.reason}." if self.reason else story.undecided
        story.remarks = trust_remarks(self.certified, confirmed)
        return story

    def __repr__(self) -> str:
        return finding_text(self, display.SHOWN_IN_REPL)


def finding_rows(found: Finding) -> Iterator[tuple[Any, ...]]:
    return found._rows()  # noqa: SLF001  The library's way in.


def finding_text(found: Finding, most: int) -> str:
    story = found._story(most)  # noqa: SLF001  The page and the terminal say the same.
    parts = [printable(story.finding) + " Certified." * found.certified]
    for sheet in (sheet for sheet in story.sheets if sheet.lines):
        rest = f"\n... {sheet.total - len(sheet.lines):,} more" * (sheet.total > len(sheet.lines))
        parts.append(
            f"{sheet.title}\n"
            + display.table(
                [name.lower() for name in sheet.header], [line.cells for line in sheet.lines]
            )
            + rest
        )
    return "\n\n".join([*parts, *[printable(story.undecided)] * bool(found.reason)])


@dataclass(frozen=True, repr=False)
class Routes(Finding):
    """A checked path for each sequence of vertices, fewest hops first.

    `complete` says that there is no other. Every path passes the `unavoidable` vertices, whatever
    the limit. At a time limit, that is not known of the `undecided` ones.
    """

    COLUMNS = ("rank", *PATH_COLUMNS)

    source: Any
    target: Any
    paths: tuple[Path, ...]
    complete: bool
    unavoidable: frozenset[Any]
    undecided: frozenset[Any]

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        return ((rank, *path_cells(path)) for rank, path in enumerate(self.paths, 1))

    def _story(self, most: int) -> Story:
        ends, count = f"from {self.source} to {self.target}", len(self.paths)
        some, verb = display.counted(count, "route"), "are" if count > 1 else "is"
        if self.complete:
            finding = f"There {verb} {f'exactly {some}' if count else 'no route'} {ends}."
        elif self.reason:
            finding = f"{some} {ends} so far; there may be more."
        else:
            finding = f"There {verb} more than {some} {ends}; these have the fewest hops."
        if self.unavoidable:
            finding += f" Every route passes {names_text(self.unavoidable)}."
        elif count and not self.undecided:
            finding += " Nobody in between is on all of them."
        if self.undecided:
            finding += f" It is not known whether a route can avoid {names_text(self.undecided)}."
        story = self._begun(
            f"Routes {ends}",
            finding,
            "that no route avoids those named, and that a complete list lacks none",
        )
        story.tags = {self.source: "source", self.target: "target"} | dict.fromkeys(
            self.unavoidable, "on every route"
        )
        story.chains = [
            Chain(f"Route {rank}", path) for rank, path in enumerate(self.paths[:most], 1)
        ]
        lines = [
            Line((index + 1, *chain_cells(path)), index)
            for index, (_, path) in enumerate(story.chains)
        ]
        story.sheets = [Sheet("Routes", ("Rank", *CHAIN_COLUMNS), lines, count)]
        return story


@dataclass(frozen=True, repr=False)
class Separator(Finding):
    """Vertices that meet every path, with a proven lower bound on the size of any such set.

    `examples` has a path that each member meets. If no set can do it, the status is `no`,
    `members` is None, and `path` has no vertex that may be deleted.
    """

    COLUMNS = ("member", *PATH_COLUMNS)

    sources: tuple[Any, ...]
    targets: tuple[Any, ...]
    status: Status
    members: frozenset[Any] | None
    lower_bound: int
    optimal: bool
    path: Path | None
    examples: Mapping[Any, Path]

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        if self.path is not None:
            yield None, *path_cells(self.path)
        for member in display.in_order(self.members or ()):
            yield member, *path_cells(self.examples.get(member))

    def _story(self, most: int) -> Story:
        ends, members = (
            f"from {names_text(self.sources)} to {names_text(self.targets)}",
            display.in_order(self.members or ()),
        )
        if self.path is not None:
            finding = f"Isolating others cannot stop every chain {ends}: "
            finding += "one has nobody on it who may be isolated."
        elif self.members is None:
            finding = f"It is not known who would have to be isolated to stop every chain {ends}."
        elif not members:
            finding = f"No chain leads {ends}, so nobody needs to be isolated."
        else:
            finding = f"Isolating {names_text(members)} stops every chain {ends}. "
            finding += (
                f"Fewer than {len(members):,} cannot do it."
                if self.optimal
                else f"A smaller set may do it, but none below {self.lower_bound:,}."
            )
        story = self._begun("Whom to isolate", finding, "that no chain avoids these people")
        story.tags = (
            dict.fromkeys(self.sources, "source")
            | dict.fromkeys(self.targets, "target")
            | dict.fromkeys(members[:most], "isolate")
        )
        lines = []
        for member in members[:most]:
            path = self.examples.get(member)
            lines.append(
                Line(
                    (member, *(chain_cells(path) if path else [None] * 4)),
                    len(story.chains) if path else None,
                )
            )
            story.chains += [Chain(f"A chain that isolating {member} stops", path)] if path else []
        story.sheets = [
            Sheet(
                "Isolate",
                ("Who", *CHAIN_COLUMNS),
                lines,
                len(members),
                "Each with one of the chains that this stops. Another set of the same size may do "
                "as well.",
            )
        ]
        if self.path:
            story.chains = [Chain("The chain that cannot be stopped", self.path)]
            story.sheets = [
                Sheet(story.chains[0].title, CHAIN_COLUMNS, [Line(chain_cells(self.path), 0)])
            ]
        return story
