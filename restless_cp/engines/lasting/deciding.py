"""Any engine on lasting contacts: coarse grids while they are cheaper than the exact moments."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from fpt.core.costs import ANY, Goal
from fpt.core.instance import Instance
from fpt.core.types import Array, TooLarge
from restless_cp.engines import paths
from restless_cp.engines.auto import Decider, decider
from restless_cp.engines.lasting.grid import first_width, grid_size, on_grid, surviving
from restless_cp.engines.lasting.moments import MAX_MOMENTS, exact_moments
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.lasting.timing import contacts_along
from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.engines.paths import Decision
from restless_cp.engines.table import family_of, find_engine
from restless_cp.engines.task import Task
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import Control, Halt, Limits

Found = TypeVar("Found")

_BYTES_PER_ARC = 200
_EXACT_BEFORE_A_GRID, _EXACT_AFTER_A_GRID = 1, 8  # How many times its size the moments may have.


def on_time(work: Callable[[Array], Found], limits: Limits) -> Found:
    """`work(stop)` in this process, under the time limit."""

    def run(_nothing: None, control: Control) -> Found:
        return work(control.stop)

    return call(run, None, replace(limits, isolated=False))


def most_arcs(limits: Limits) -> int:
    return min(MAX_MOMENTS, (limits.memory or 2**62) // _BYTES_PER_ARC)


def _first_steps(
    spells: Instance, undirected: bool, finds: bool, stop: Array
) -> Spells | list[int]:
    from restless_cp.engines.lasting.walks import EVERYWHERE, Walker, pruned

    if finds and len(
        path := Walker(spells, EVERYWHERE, undirected, stop).paths(Goal(ANY), ANY).arc
    ):
        return path.tolist()
    return pruned(spells, undirected, stop)


def _next_task(
    spells: Instance, width: int, factor: int, limits: Limits, _stop: Array
) -> tuple[Task, bool]:
    """A task for the engine, and whether it is exact."""
    size, most = grid_size(spells, width), most_arcs(limits)
    try:
        return exact_moments(spells, min(factor * size, most), check=limits.check), True
    except TooLarge:
        if size > most:
            raise MemoryError(f"a grid for the lasting contacts needs {size:,.0f} arcs") from None
    return on_grid(spells, width), width == 1


def _refine(engine: str, task: Spells, limits: Limits) -> tuple[str, Decision]:
    decide, is_encoder = decider(engine), family_of(engine) == "encoders"
    width, factor = first_width(task.instance), _EXACT_BEFORE_A_GRID
    while True:
        spells = task.instance
        grid, is_exact = on_time(partial(_next_task, spells, width, factor, limits), limits)
        name, decision = decide(grid.instance, limits)
        if decision.arcs is None:
            return name, decision
        if not decision.arcs or not all(
            0 <= arc < grid.instance.arc_count for arc in decision.arcs
        ):
            raise Halt(f"{INVALID_WITNESS}: {name} gave a hop that is not a contact")
        if is_exact:
            return name, Decision(task.in_graph(grid.in_graph(decision.arcs)))
        if arcs := contacts_along(
            spells, [spells.source, *grid.instance.head[decision.arcs].tolist()]
        ):
            return name, Decision(task.in_graph(arcs))
        prune = paths.kept_by_encoders if is_encoder else paths.kept_by_fpt
        task = surviving(task, grid, call(prune, grid.instance, limits, isolated=is_encoder), width)
        width, factor = (width + 1) // 2, _EXACT_AFTER_A_GRID


def _decide(
    engine: str, undirected: bool, spells: Instance, limits: Limits
) -> tuple[str, Decision]:
    if engine != "auto" and (row := find_engine("path", engine)).run_lasting:
        return engine, replace(row, run=row.run_lasting)(spells, limits)
    found: Spells | list[int] = Spells(spells)
    if family_of(engine) != "encoders":  # They prune for themselves.
        found = on_time(
            partial(_first_steps, spells, undirected, engine in ("auto", "search")), limits
        )
    if isinstance(found, list):
        return "search", Decision(found)
    return _refine(engine, found.compact(), limits)


def lasting_decider(engine: str, undirected: bool) -> Decider:
    """Its instances are those of `Spells`, and its paths are arcs that can be timed."""
    return partial(_decide, engine, undirected)
