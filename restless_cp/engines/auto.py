"""The `auto` path engine: `search` first, and a race if that does not finish quickly."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from fpt.core.instance import Instance
from fpt.search.rounds import load_kernels
from restless_cp.engines.paths import Decision
from restless_cp.engines.table import ENGINES, find_engine
from restless_cp.runtime.calls import call
from restless_cp.runtime.limits import Control, Halt, Limits
from restless_cp.runtime.race import Race

if TYPE_CHECKING:
    from fpt.parameters import Parameters

Decider = Callable[[Instance, Limits], tuple[str, Decision]]
"""Decides an instance and names the engine that did. Raises `Halt`."""

_HEAD_START = 0.5
_HEAD_START_PER_ARC = 1e-6  # On a large graph, pruning alone takes about this long.
# CP-SAT seldom wins, so it only takes a core from the others once they have had their chance.
_LAST_RESORT = 30.0

_search_is_loaded = threading.Event()


def _named(name: str, instance: Instance, limits: Limits) -> tuple[str, Decision]:
    return name, find_engine("path", name)(instance, limits)


def _load_search(_nothing: None, control: Control) -> None:

    load_kernels(control.stop)
    _search_is_loaded.set()


def load_search(limits: Limits) -> None:
    """A head start is for searching, not for loading. Raises `Halt`."""
    if not limits.isolated and not _search_is_loaded.is_set():
        call(_load_search, None, limits)


def _measure(instance: Instance, control: Control) -> "Parameters":
    from fpt.parameters import measure

    return measure(instance, control.stop)


def _best_suited(instance: Instance, limits: Limits) -> tuple[str, Decision]:
    """The first of the FPT engines whose parameter is small for this instance."""
    parameters = call(_measure, instance, limits)
    for engine in ENGINES:
        if engine.parameter and engine.suits(parameters):
            return engine.name, engine(instance, limits)
    raise Halt("not applicable: no parameter is small")


def _attempt(decide: Decider, instance: Instance, limits: Limits) -> tuple[str, Decision] | Halt:
    try:
        return decide(instance, limits)
    except Halt as halt:
        return halt


def beside_search(instance: Instance, limits: Limits) -> tuple[str, Decision]:
    return _named("sat", instance, limits)


def _auto(instance: Instance, limits: Limits) -> tuple[str, Decision]:
    load_search(limits)
    lanes: list[tuple[str, Decider, float]] = [
        ("search", partial(_named, "search"), 0),
        ("sat", partial(_named, "sat"), _HEAD_START),
        ("suited", _best_suited, 2 * _HEAD_START),
        ("cpsat", partial(_named, "cpsat"), _LAST_RESORT if limits.threads < 4 else _HEAD_START),
    ]
    slowness = 1 + _HEAD_START_PER_ARC * instance.arc_count / _HEAD_START
    halts = {}
    with Race[tuple[str, Decision] | Halt](
        replace(limits, threads=max(limits.threads - 2, 1))
    ) as race:
        for name, decide, delay in lanes:
            race.add(name, partial(_attempt, decide, instance), delay * slowness)
        for name, answer in race:
            if not isinstance(answer, Halt):
                return answer
            halts[name] = answer
    raise halts["search"]


def decider(engine: str) -> Decider:
    if engine == "auto":
        return _auto
    return partial(_named, find_engine("path", engine).name)
