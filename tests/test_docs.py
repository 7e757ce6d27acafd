"""The code in the README, the tutorial and the docstrings runs, and gives what it says."""

import doctest
import importlib
import inspect
import pkgutil
import pydoc
import re
import shlex

import interface
import pytest
from samples import INSTANCES, ROOT

import fpt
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


def public_functions():
    for name, value in interface.public_objects():
        if inspect.isfunction(value):
            yield name, value
        elif inspect.isclass(value) and not issubclass(value, tuple | str | BaseException):
            methods = {key: getattr(value, key) for key in vars(value) if not key.startswith("_")}
            yield from ((f"{name}.{k}", m) for k, m in methods.items() if callable(m))


@pytest.mark.filterwarnings("ignore:More than 20 figures")
def test_the_examples_in_docstrings(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.chdir(tmp_path)
    assert [name for name, f in public_functions() if ">>>" not in (f.__doc__ or "")] == []
    names = [m.name for p in (rc, fpt) for m in pkgutil.walk_packages(p.__path__, f"{p.__name__}.")]
    results = [
        doctest.testmod(importlib.import_module(name)) for name in names if "__main__" not in name
    ]
    assert sum(result.attempted for result in results) > len(list(public_functions()))
    assert not any(result.failed for result in results)


def test_help_spells_out_the_shared_keywords():
    for name, function in public_functions():
        kinds = {parameter.kind for parameter in inspect.signature(function).parameters.values()}
        assert inspect.Parameter.VAR_KEYWORD not in kinds, name
    assert "max_hops: int | None = None" in pydoc.render_doc(rc.reach_many)
    assert "strict: every wait must be above 0" in rc.check_path.__doc__
    with pytest.raises(TypeError, match=r"find_path\(\) got an unexpected keyword argument 'hops'"):
        rc.find_path(rc.TemporalGraph([(1, 2, 3)]), 1, 2, 0, hops=3)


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
