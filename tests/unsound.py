"""Unsound changes to the pruning, each of which the tests must catch.

`python tests/unsound.py [WORD]` makes each one, or those whose name has the word, in a copy of the
checkout, and runs its tests there. That compiles the kernels anew each time, so CI does not.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
BRANCHING, SEARCH = "tests/test_branching.py", "tests/test_search.py"

# Each with its tests, its file, the sound text and the unsound one.
CHANGES = {
    "branching: cut half a vertex early": (
        BRANCHING,
        "fpt/feedback/branching.py",
        "if value >= 2 * below - 1:",
        "if value >= 2 * below - 2:",
    ),
    "branching: keep a vertex whose LP rises by a half": (
        BRANCHING,
        "fpt/feedback/branching.py",
        "value + 1, self.stop) == (value, True):",
        "value + 2, self.stop)[0] <= value + 1:",
    ),
    "branching: fix by price too soon": (
        BRANCHING,
        "fpt/feedback/lagrangian.py",
        "abs(1 - best_load[vertex]) > below - 1 + _MARGIN:",
        "abs(1 - best_load[vertex]) > below - 1.1:",
    ),
    "search: one hop too many before a probe": (
        SEARCH,
        "fpt/search/rounds.py",
        "core.hops_from_source - 1",
        "core.hops_from_source",
    ),
    "search: a nogood that claims a hop more": (
        SEARCH,
        "fpt/search/backtrack.py",
        "pool[nogood + _HOPS] + 1",
        "pool[nogood + _HOPS] + 2",
    ),
    "search: a state that is dead whatever its hops": (
        SEARCH,
        "fpt/search/backtrack.py",
        "size == 0 and fails_within[depth] == UNLIMITED",
        "size == 0",
    ),
    "search: a nogood that matches whatever its hops": (
        SEARCH,
        "fpt/search/backtrack.py",
        "if pool[nogood + _HOPS] >= hops:",
        "if True:",
    ),
}


def is_caught(tests, file, sound, unsound):
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(ROOT, Path(folder, "copy"), ignore=shutil.ignore_patterns(".*"))
        (copy / file).write_text((ROOT / file).read_text().replace(sound, unsound))
        command = [sys.executable, "-m", "pytest", "-x", "-q", *tests.split()]
        return subprocess.run(command, cwd=copy, capture_output=True).returncode == 1


if __name__ == "__main__":
    suites = " ".join({tests for tests, *_ in CHANGES.values()})
    if is_caught(suites, "README.md", "", ""):
        sys.exit("the tests fail even with no change")
    missed = 0
    for name, change in CHANGES.items():
        if all(word in name for word in sys.argv[1:]):
            caught = is_caught(*change)
            missed += not caught
            print(f"{'caught' if caught else 'MISSED'}: {name}", flush=True)
    sys.exit(missed)
