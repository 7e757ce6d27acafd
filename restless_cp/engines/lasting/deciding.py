"""Any engine on lasting contacts: coarse grids while they are cheaper than the exact moments."""

from dataclasses import replace
from functools import partial

from fpt.core.costs import ANY, Goal
from fpt.core.instance import Instance
from fpt.core.types import Array, TooLarge
from restless_cp.engines import paths
from restless_cp.engines.auto import Decider, decider
from restless_cp.engines.lasting.grid import Grid, first_grid
from restless_cp.engines.lasting.moments import MAX_MOMENTS, exact_moments
from restless_cp.engines.lasting.spells import Spells
from restless_cp.engines.lasting.timing import beginnings_to_blame, contacts_along
from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.engines.paths import Decision
from restless_cp.engines.table import family_of, find_engine
from restless_cp.engines.task import Task
from restless_cp.runtime.calls import call, on_time
from restless_cp.runtime.limits import Halt, Limits

_BYTES_PER_ARC = 200
_WORTH_BEING_EXACT = 1.5  # So many times the size of the grid.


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


def _next_task(spells: Instance, grid: Grid, limits: Limits, _stop: Array) -> tuple[Task, bool]:
    """A task for the engine, and whether it is at the exact moments."""
    size, most = grid.size(spells), most_arcs(limits)
    try:
        return exact_moments(spells, min(_WORTH_BEING_EXACT * size, most), check=limits.check), True
    except TooLarge:
        if size > most:
            raise MemoryError(f"a grid for the lasting contacts needs {size:,.0f} arcs") from None
    return grid.task(spells), False


def _refine(engine: str, task: Spells, limits: Limits) -> tuple[str, Decision]:
    decide, is_encoder, grid = (
        decider(engine),
        family_of(engine) == "encoders",
        first_grid(task.instance),
    )
    while True:
        spells = task.instance
        posed, is_exact = on_time(partial(_next_task, spells, grid, limits), limits)
        name, decision = decide(posed.instance, limits)
        if decision.arcs is None:
            return name, decision
        if not decision.arcs or not all(
            0 <= arc < posed.instance.arc_count for arc in decision.arcs
        ):
            raise Halt(f"{INVALID_WITNESS}: {name} gave a hop that is not a contact")
        contacts = posed.in_graph(decision.arcs)
        if real := contacts_along(spells, [spells.source, *spells.head[contacts].tolist()]):
            return name, Decision(task.in_graph(real))
        if is_exact or (finer := grid.finer(spells, beginnings_to_blame(spells, contacts))) == grid:
            raise Halt(f"{INVALID_WITNESS}: the contacts from {name} cannot be crossed in turn")
        prune = paths.kept_by_encoders if is_encoder else paths.kept_by_fpt
        kept = call(prune, posed.instance, limits, isolated=is_encoder)
        task, grid = grid.surviving(task, posed, kept), finer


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
