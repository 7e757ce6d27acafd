"""How each path engine is called. Imports are inside the functions, because they are slow."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from fpt.core.instance import Instance
from fpt.core.types import UNLIMITED, Array
from restless_cp.engines.outcome import INVALID_WITNESS
from restless_cp.runtime.limits import OUT_OF_TIME, Control, Halt

if TYPE_CHECKING:
    from encoders.paths.problem import PathProblem


class Decision(NamedTuple):
    """A path engine's answer: the arcs of a path, or None and the chance that this is wrong."""

    arcs: list[int] | None
    error_bound: float = 0.0


def search(instance: Instance, control: Control) -> Decision:
    from fpt.search.rounds import find_path

    return Decision(find_path(instance, control.stop))


def search_briefly(instance: Instance, control: Control) -> Decision:
    from fpt.search.rounds import QUICK_STEPS, find_path

    return Decision(find_path(instance, control.stop, QUICK_STEPS))


def sieve_seconds(instance: Instance, control: Control) -> float:
    from fpt.sieve.detection import expected_seconds

    return expected_seconds(instance, control.stop) / control.threads


def sieve(instance: Instance, control: Control) -> Decision:
    from fpt.sieve.detection import find_path

    return Decision(*find_path(instance, control.stop, control.seed, control.threads))


def repsets(instance: Instance, control: Control) -> Decision:
    from fpt.repsets.paths import find_path

    return Decision(find_path(instance, control.stop))


def fes(instance: Instance, control: Control) -> Decision:
    from fpt.fes.enumeration import find_path

    return Decision(find_path(instance, control.stop))


def tfvs(instance: Instance, control: Control) -> Decision:
    from fpt.tfvs.stops import find_path

    return Decision(find_path(instance, control.stop))


def path_problem(instance: Instance) -> "PathProblem":
    from encoders.paths.problem import PathProblem

    return PathProblem(
        instance.tail,
        instance.head,
        instance.depart,
        instance.arrive,
        instance.max_wait,
        instance.min_wait,
        None if instance.max_hops >= UNLIMITED else instance.max_hops,
        instance.source,
        instance.target,
    )


@contextmanager
def encoder_halts() -> Iterator[None]:
    from encoders.types import ModelTooLarge, Undecided

    try:
        yield
    except ModelTooLarge as error:
        raise Halt(f"not applicable: {error}") from None
    except Undecided:
        raise Halt(OUT_OF_TIME) from None


def sat(instance: Instance, control: Control) -> Decision:
    from encoders.paths.deciding import find_path

    with encoder_halts():
        return Decision(find_path(path_problem(instance)))


def cpsat(instance: Instance, control: Control) -> Decision:
    from encoders.paths.cpsat import find_path

    with encoder_halts():
        problem = path_problem(instance)
        return Decision(find_path(problem, control.seconds, control.threads, control.seed))


def cpsat_lasting(spells: Instance, control: Control) -> Decision:
    from encoders.paths.cpsat_lasting import find_path

    with encoder_halts():
        return Decision(
            find_path(path_problem(spells), control.seconds, control.threads, control.seed)
        )


def kept_by_fpt(instance: Instance, control: Control) -> Array:
    from fpt.core.walks import prune

    return prune(instance, control.stop).origin


def kept_by_encoders(instance: Instance, _control: Control) -> Array:
    from encoders.paths.pruning import prune

    with encoder_halts():
        return prune(path_problem(instance))[1]


def checked_drat(instance: Instance, control: Control) -> tuple[str, str]:
    import dratify

    if (refutation := sat_refutation(instance, control)) is None:
        raise Halt(f"{INVALID_WITNESS}: sat has found a path that the answer rules out")
    verdict = dratify.check_proof(dratify.parse_dimacs(refutation[0]), refutation[1])
    if not (verdict.ok and verdict.reached_empty):
        raise Halt(f"{INVALID_WITNESS}: dratify rejects the proof from sat")
    return refutation


def sat_refutation(instance: Instance, _control: Control) -> tuple[str, str] | None:
    from encoders.paths.sat import refute

    with encoder_halts():
        return refute(path_problem(instance))


def hitting_set(posed: tuple[list[frozenset[int]], int, int], control: Control) -> list[int] | None:
    from encoders.hitting import least_hitting_set

    with encoder_halts():
        return least_hitting_set(*posed, 1, control.seed)
