import json
from typing import NamedTuple

import pytest
from hypothesis import settings
from samples import ROOT

from restless_cp.cli.main import main
from restless_cp.engines import table as engines

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150
)
settings.load_profile("seeded")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def restless(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="contacts.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write_file


@pytest.fixture
def add_engine():
    before = list(engines.ENGINES)

    def add(function, family="fpt", problem="path"):
        engines.ENGINES.append(engines.Engine(problem, function.__name__, family, function))
        return function.__name__

    yield add
    engines.ENGINES[:] = before


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data is not beside the checkout")
    return folder
