"""The `auto` path engine: `search` first, and a race if that does not finish quickly."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from fpt.core.instance import Instance
from restless_cp.engines import paths
from restless_cp.engines.paths import Decision
from restless_cp.engines.table import ENGINES, Engine, find_engine
from restless_cp.runtime.calls import call, call_here
from restless_cp.runtime.limits import OUT_OF_TIME, POLL_SECONDS, Control, Halt, Limits
from restless_cp.runtime.race import Race

Decider = Callable[[Instance, Limits], tuple[str, Decision]]
"""Decides an instance and names the engine that did. Raises `Halt`."""

_BRIEF_ARCS = 30_000
_HEAD_START = 0.5
_HEAD_START_PER_ARC = 1.5e-6  # On a large graph, the first steps of `search` take about this long.
_TURN_IN_A_THREAD = 0.7
# CP-SAT seldom wins, so it only takes a core from the others once they have had their chance.
_LAST_RESORT = 30.0

_search_is_loaded = threading.Event()


def _load_search(_nothing: None, control: Control) -> None:
    from fpt.search.rounds import load_kernels

    load_kernels(control.stop)
    _search_is_loaded.set()


def is_brief(instance: Instance, limits: Limits) -> bool:
    """Whether the quick steps of `search` are not worth a thread. Raises `Halt`.

    It loads them, because a head start is for searching.
    """
    if not limits.isolated and not _search_is_loaded.is_set():
        call(_load_search, None, limits)
    return not limits.isolated and instance.arc_count <= _BRIEF_ARCS


def head_start(instance: Instance) -> float:
    return _HEAD_START + _HEAD_START_PER_ARC * instance.arc_count


def _named(name: str, instance: Instance, limits: Limits) -> tuple[str, Decision]:
    return name, find_engine("path", name)(instance, limits)


def _when_worth_it(engine: Engine, instance: Instance, limits: Limits) -> tuple[str, Decision]:
    """An engine whose time is known waits for a quarter of it, and needs all of it to be left."""
    assert engine.seconds
    seconds = call(engine.seconds, instance, limits)
    if seconds > 2 * limits.seconds_left():
        raise Halt(OUT_OF_TIME)
    due = time.monotonic() + seconds / 4
    while time.monotonic() < due:
        limits.check()
        time.sleep(POLL_SECONDS)
    return engine.name, engine(instance, limits)


def _soon_apart(engine: Engine, instance: Instance, limits: Limits) -> tuple[str, Decision]:
    """An engine that holds the interpreter would stall the others, so a long run gets a process."""
    try:
        return engine.name, engine(instance, limits.at_most(_TURN_IN_A_THREAD))
    except Halt as halt:
        if str(halt) != OUT_OF_TIME:
            raise
    return engine.name, engine(instance, replace(limits, isolated=True))


def _joining(engine: Engine) -> Decider:
    """One whose time cannot be foreseen measures its parameter, and gives up if that is large."""
    if engine.seconds:
        return partial(_when_worth_it, engine)
    return partial(_soon_apart, engine) if engine.is_python else partial(_named, engine.name)


def _attempt(decide: Decider, instance: Instance, limits: Limits) -> tuple[str, Decision] | Halt:
    try:
        return decide(instance, limits)
    except Halt as halt:
        return halt


def _race(instance: Instance, limits: Limits, with_search: bool) -> tuple[str, Decision]:
    delay = head_start(instance) * with_search
    lanes: list[tuple[str, Decider, float]] = [
        ("search", partial(_named, "search"), 0)
    ] * with_search
    lanes.append(("sat", partial(_named, "sat"), delay))
    for engine in ENGINES:
        if engine.parameter and engine.in_auto:
            lanes.append((engine.name, _joining(engine), delay))
    lanes.append(("cpsat", _spare_cpsat, delay + _LAST_RESORT * (limits.threads < 4)))
    halts = {}
    with Race[tuple[str, Decision] | Halt](limits) as race:
        for name, decide, due in lanes:
            race.add(name, partial(_attempt, decide, instance), due)
        for name, answer in race:
            if not isinstance(answer, Halt):
                return answer
            halts[name] = answer
    raise halts[lanes[0][0]]


def _spare_cpsat(instance: Instance, limits: Limits) -> tuple[str, Decision]:
    return _named("cpsat", instance, replace(limits, threads=max(limits.threads - 2, 1)))


beside_search: Decider = partial(_race, with_search=False)


def _search_first(then: Decider, instance: Instance, limits: Limits) -> tuple[str, Decision]:
    if is_brief(instance, limits):
        with suppress(Halt):
            return "search", call_here(paths.search_briefly, instance, limits)
    return then(instance, limits)


def decider(engine: str) -> Decider:
    if engine == "auto":
        return partial(_search_first, partial(_race, with_search=True))
    named = partial(_named, find_engine("path", engine).name)
    return partial(_search_first, named) if engine == "search" else named
