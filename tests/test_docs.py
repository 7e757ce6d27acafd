"""The code in the README, the tutorial and the docstrings runs, and gives what it says."""

import doctest
import importlib
import pkgutil
import re
import shlex

import pytest
from samples import INSTANCES, ROOT

import restless_cp as rc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "pycon") or blocks(p, "console")], ids=lambda p: p.name
)
def test_the_examples_on_a_page(page, restless, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    (tmp_path / "instances").symlink_to(INSTANCES)
    for command in re.findall(r"^\$ restless (.*)", "".join(blocks(page, "console")), re.MULTILINE):
        assert restless(*shlex.split(command)).status == 0, command
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed


def test_the_examples_in_docstrings():
    names = ["fpt.matroid", *(m.name for m in pkgutil.walk_packages(rc.__path__, "restless_cp."))]
    results = [
        doctest.testmod(importlib.import_module(name)) for name in names if "__main__" not in name
    ]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)


def test_links_lead_somewhere_and_the_reference_is_whole():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), target
    reference = (ROOT / "docs" / "python.md").read_text()
    assert [
        name
        for name in [*rc.__all__, *rc.generators.__all__, *rc.plot.__all__]
        if name not in reference
    ] == []
