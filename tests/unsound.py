"""Unsound changes to the pruning, each of which the tests must catch.

`python tests/unsound.py [WORD ...]` makes each one, or those with a word in their name, in a copy
of the checkout, and runs its tests there. That compiles the kernels anew each time, so CI does not.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
BRANCHING, SEARCH = "tests/test_branching.py", "tests/test_search.py"
FEEDBACK = "tests/test_feedback_parts.py"
CHECKER, SAT = "tests/test_refutations.py", "tests/test_sat_reasoning.py"
CHECKER_ALONE = f"{CHECKER}::test_search_convinces_the_checker"
RULES = "restless_cp/checkers/refutations"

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
    "feedback: a double edge to a vertex that is half deleted": (
        FEEDBACK,
        "fpt/feedback/covers.py",
        "np.flatnonzero(halves == 2)",
        "np.flatnonzero(halves >= 1)",
    ),
    "feedback: a part that is cut off though it leaks": (
        FEEDBACK,
        "fpt/feedback/covers.py",
        " & ~np.isin(part, leaky)",
        "",
    ),
    "feedback: a way that dominates whatever it connects": (
        FEEDBACK,
        "fpt/feedback/treewidth.py",
        "elif _tree(images, tree - 1) != _tree(other, place):",
        "elif False:",
    ),
    "feedback: a root that may not be deleted": (
        FEEDBACK,
        "encoders/feedback/mip.py",
        "SetCoefficient(self._removers[vertex], 0)",
        "SetCoefficient(self._removers[vertex], 1)",
    ),
    "search: one hop too few for a probe": (
        SEARCH,
        "fpt/search/probing.py",
        "forest, arc, as_int(hops),",
        "forest, arc, as_int(hops) - (hops < UNLIMITED),",
    ),
    "search: a deletion after a probe with tighter limits": (
        SEARCH,
        "fpt/search/probing.py",
        "elif hops >= demands.most_hops[arc] and start >= demands.last_start[arc]:",
        "elif hops >= 0:",
    ),
    "search: a nogood that claims a hop more": (
        SEARCH,
        "fpt/search/backtrack.py",
        "pool[nogood + MOST_HOPS] + 1",
        "pool[nogood + MOST_HOPS] + 2",
    ),
    "search: a nogood that claims an earlier start": (
        SEARCH,
        "fpt/search/backtrack.py",
        "space.start[place] - 1",
        "space.start[place]",
    ),
    "search: a state that is dead whatever its hops": (
        SEARCH,
        "fpt/search/backtrack.py",
        "size == 0 and min(hops, start) == UNLIMITED",
        "size == 0 and start == UNLIMITED",
    ),
    "search: a nogood that matches whatever its hops": (
        SEARCH,
        "fpt/search/backtrack.py",
        "pool[nogood + MOST_HOPS] >= hops and ",
        "",
    ),
    "search: a nogood that matches whatever its start": (
        SEARCH,
        "fpt/search/backtrack.py",
        " and pool[nogood + LAST_START] >= start",
        "",
    ),
    "search: a way that is kept when its last arc is not": (
        SEARCH,
        "fpt/search/probing.py",
        "way[some[~self.alive[self.forest.nodes[way[some], ARC]]]] = -1",
        "pass",
    ),
    "search: a vertex that one walk makes unavoidable": (
        SEARCH,
        "fpt/search/unavoidable.py",
        "(state[following] and not lost)",
        "state[following]",
    ),
    "search: a budget that no path may use up": (
        SEARCH,
        "fpt/search/haggling.py",
        "cost[arc] > budget:",
        "cost[arc] >= budget:",
    ),
    "search: an arc that pays twice for its tail": (
        SEARCH,
        "fpt/search/haggling.py",
        "back.costs(tariff)) - tariff[instance.tail]",
        "back.costs(tariff))",
    ),
    "search: a split that loses a moment": (
        SEARCH,
        "fpt/search/splitting.py",
        "others | (is_early == early)",
        "others | (is_early == early) & (self._moment[arcs.origin] != moment)",
    ),
    "sat: a vertex that one way needs": (
        SAT,
        "encoders/paths/necessary.py",
        "less = need[arc, word] & (",
        "less = need[arc, word] if able[arc] else (",
    ),
    "sat: a weight that no path may use up": (
        SAT,
        "encoders/paths/counting.py",
        "through <= weights.sum()",
        "through < weights.sum()",
    ),
    "sat: a probe that may not use its head's other arcs": (
        SAT,
        "encoders/paths/probing.py",
        "elif not onward and",
        "elif len(onward) < 2 and",
    ),
    "checker: a hint with a hop too few": (
        CHECKER,
        f"{RULES}/lemmas.py",
        ">= hops - 1 and",
        ">= hops - 2 and",
    ),
    "checker: a hint whatever its vertices": (
        CHECKER,
        f"{RULES}/lemmas.py",
        "applies &= used[lemmas.vertices[at]] == lemma",
        "pass",
    ),
    "checker: a lemma that blames the source": (
        CHECKER,
        f"{RULES}/lemmas.py",
        "if used[source] == lemma:",
        "if False:",
    ),
    "checker: a deletion that needs other vertices": (
        CHECKER,
        f"{RULES}/lemmas.py",
        " and not needs_others",
        "",
    ),
    "checker: a budget that no path may use up": (
        CHECKER,
        f"{RULES}/cases.py",
        "before <= budget - after",
        "before < budget - after",
    ),
    "checker: a case that is closed while open": (
        CHECKER,
        f"{RULES}/checker.py",
        "self.case.is_refuted or self.case.narrowed",
        "True or self.case.narrowed",
    ),
    "checker: a grid that rounds waits down": (
        CHECKER,
        f"{RULES}/lasting.py",
        "-(-durations.clip(max=last) // width)",
        "(durations.clip(max=last) // width)",
    ),
    "checker: moments without the longest waits": (
        CHECKER,
        f"{RULES}/lasting.py",
        "backward._replace(shortest=claim.longest)",
        "backward",
    ),
}
# These must also be caught with no brute force, by the checker of refutations.
for _words in (
    "one hop too few",
    "claims a hop more",
    "dead whatever",
    "matches whatever its hops",
):
    _name = next(name for name in CHANGES if _words in name)
    CHANGES[f"certified {_name}"] = CHECKER_ALONE, *CHANGES[_name][1:]


def is_caught(tests, file, sound, unsound):
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(ROOT, Path(folder, "copy"), ignore=shutil.ignore_patterns(".*"))
        (copy / file).write_text((ROOT / file).read_text().replace(sound, unsound))
        command = [sys.executable, "-m", "pytest", "-x", "-q", *tests.split()]
        try:
            return (
                subprocess.run(command, cwd=copy, capture_output=True, timeout=400).returncode == 1
            )
        except subprocess.TimeoutExpired:  # The change keeps the search from ever ending.
            return True


if __name__ == "__main__":
    chosen = [name for name in CHANGES if any(word in name for word in sys.argv[1:] or [""])]
    for suite in {CHANGES[name][0] for name in chosen}:
        if is_caught(suite, "README.md", "", ""):
            sys.exit(f"{suite} fails even with no change")
    missed = 0
    for name in chosen:
        caught = is_caught(*CHANGES[name])
        missed += not caught
        print(f"{'caught' if caught else 'MISSED'}: {name}", flush=True)
    sys.exit(missed)
