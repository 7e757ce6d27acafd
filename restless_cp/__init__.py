"""Exact restless temporal paths, and timed and subset feedback vertex sets.

The public interface is the names in `__all__`, and those in `generators` and `plot`.
"""

from restless_cp.imports import shadowing as _shadowing  # noqa: F401  It must precede `fpt`.

# isort: split
from restless_cp import generators, plot
from restless_cp.checkers.feedback import check_subset_feedback_set, check_timed_feedback_set
from restless_cp.checkers.paths import check_path
from restless_cp.errors import InputError, InputWarning
from restless_cp.feedback.solve import subset_feedback_set, timed_feedback_set
from restless_cp.feedback.undeletable import remove_undeletable
from restless_cp.fuzzing.fuzz import FuzzReport, fuzz
from restless_cp.graph import TemporalGraph
from restless_cp.investigation.outbreaks import Outbreak
from restless_cp.investigation.results import Routes, Separator
from restless_cp.investigation.routes import routes
from restless_cp.investigation.separators import separator
from restless_cp.investigation.tracing import trace
from restless_cp.network import Hop
from restless_cp.paths.batches import batch
from restless_cp.paths.deltas import find_path_by_delta, smallest_delta
from restless_cp.paths.description import describe
from restless_cp.paths.expansion import expansion
from restless_cp.paths.solve import find_path
from restless_cp.portfolio.cross_checks import cross_check, cross_check_feedback, cross_check_reach
from restless_cp.reachability.reach import reach, reach_many
from restless_cp.reachability.results import Reach, ReachTable
from restless_cp.readers.public import read, read_edges
from restless_cp.results import BatchAnswer, Check, FeedbackSet, Report, Result, Status, Verdict
from restless_cp.saving.answers import save_answer
from restless_cp.saving.verifying.answers import verify

__version__ = "0.2.0"

__all__ = [
    "BatchAnswer", "Check", "FeedbackSet", "FuzzReport", "Hop", "InputError", "InputWarning",
    "Outbreak", "Reach", "ReachTable", "Report", "Result", "Routes", "Separator", "Status",
    "TemporalGraph", "Verdict",
    "batch", "check_path", "check_subset_feedback_set", "check_timed_feedback_set",
    "cross_check", "cross_check_feedback", "cross_check_reach", "describe", "expansion",
    "find_path", "find_path_by_delta", "fuzz", "generators", "plot", "reach", "reach_many",
    "read", "read_edges", "remove_undeletable", "routes", "save_answer", "separator",
    "smallest_delta", "subset_feedback_set", "timed_feedback_set", "trace", "verify",
]  # fmt: skip
