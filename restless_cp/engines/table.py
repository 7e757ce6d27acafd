"""The table of engines. The library, the command line, the portfolio and the tests read it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fpt.core.instance import Instance
from restless_cp.engines import feedback, paths
from restless_cp.engines.feedback import FeedbackTask
from restless_cp.errors import InputError, quoted
from restless_cp.keywords import SolvingKeywords
from restless_cp.runtime.calls import Listener, call
from restless_cp.runtime.limits import Control, Limits

if TYPE_CHECKING:
    from fpt.parameters import Parameters

PROBLEMS = ("path", "tfvs", "sfvs")
FAMILIES = ("fpt", "encoders")


@dataclass(frozen=True)
class Engine:
    problem: str  # path, tfvs or sfvs
    name: str
    family: str
    run: Callable[[Any, Control], Any]
    # The field of `fpt.parameters.Parameters` that its time is exponential in, if there is one,
    # and the value up to which that is a matter of seconds.
    parameter: str | None = None
    comfortable: int = 0
    seconds: Callable[[Instance, Control], float] | None = (
        None  # Its time, if that can be foreseen.
    )
    in_auto: bool = True
    needs_worker: bool = False  # As every encoder does.
    is_python: bool = False  # Whether most of its time is spent outside kernels.
    run_lasting: Callable[[Any, Control], Any] | None = (
        None  # If it takes lasting contacts as they are.
    )

    def suits(self, parameters: "Parameters") -> bool:
        value = getattr(parameters, self.parameter) if self.parameter else 0
        return value is not None and value <= self.comfortable

    def __call__(
        self, instance: Instance | FeedbackTask, limits: Limits, listener: Listener | None = None
    ) -> Any:
        # The encoders' solvers cannot be interrupted; only a process can be stopped on time.
        isolated = self.needs_worker or self.family == "encoders"
        return call(self.run, instance, limits, isolated=isolated, listener=listener)


# Within a family, the portfolio starts the engines in this order.
ENGINES = [
    Engine("path", "search", "fpt", paths.search),
    Engine("path", "fes", "fpt", paths.fes, "feedback_edge_number", 25),
    Engine("path", "sieve", "fpt", paths.sieve, "hop_bound", 18, paths.sieve_seconds),
    # `sieve` has the same parameter and is faster.
    Engine("path", "repsets", "fpt", paths.repsets, "hop_bound", 6, in_auto=False),
    Engine("path", "tfvs", "fpt", paths.tfvs, "timed_feedback_size", 6, is_python=True),
    Engine("path", "sat", "encoders", paths.sat),
    Engine("path", "cpsat", "encoders", paths.cpsat, run_lasting=paths.cpsat_lasting),
    Engine("tfvs", "branching", "fpt", feedback.branching),
    Engine("tfvs", "treewidth", "fpt", feedback.treewidth),
    Engine("tfvs", "sfvs", "fpt", feedback.construction),
    Engine("tfvs", "approx", "fpt", feedback.approx),
    Engine("tfvs", "rounding", "fpt", feedback.rounding, needs_worker=True),
    Engine("tfvs", "cpsat", "encoders", feedback.cpsat),
    Engine("tfvs", "sat", "encoders", feedback.maxsat),
    Engine("tfvs", "mip", "encoders", feedback.mip),
    Engine("sfvs", "branching", "fpt", feedback.branching),
    Engine("sfvs", "treewidth", "fpt", feedback.treewidth),
    Engine("sfvs", "approx", "fpt", feedback.approx),
    Engine("sfvs", "rounding", "fpt", feedback.rounding, needs_worker=True),
    Engine("sfvs", "cpsat", "encoders", feedback.cpsat),
    Engine("sfvs", "sat", "encoders", feedback.maxsat),
    Engine("sfvs", "mip", "encoders", feedback.mip),
]


def engine_names(problem: str) -> list[str]:
    return [engine.name for engine in ENGINES if engine.problem == problem]


def family_of(name: str) -> str | None:
    return next((engine.family for engine in ENGINES if engine.name == name), None)


def find_engine(problem: str, name: str) -> Engine:
    for engine in ENGINES:
        if engine.problem == problem and engine.name == name:
            return engine
    choices = ", ".join(engine_names(problem))
    raise InputError(f"there is no {problem} engine {quoted(name)}; choose from {choices}")


def stays_in_process(solving: SolvingKeywords) -> bool:
    """Whether quick queries are answered without a worker."""
    return solving["memory_limit"] is None and family_of(solving["engine"]) != "encoders"
