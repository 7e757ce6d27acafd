"""What programs can rely on, as a set of one-line facts. A release may only add to them.

`python tests/interface.py` adds today's facts to the record. It never removes one.
"""

import argparse
import contextlib
import dataclasses
import enum
import inspect
import io
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path

import fpt.matroid
import fpt.tfvs_path
import restless_cp as rc
from restless_cp.cli.main import main, make_parser
from restless_cp.cli.output import Exit

RELEASED = Path(__file__).parent / "released"
RECORD = RELEASED / "interface.txt"


def public_objects():
    for module in (rc, rc.generators, rc.plot):
        yield from ((f"{module.__name__}.{n}", getattr(module, n)) for n in module.__all__)
    yield "fpt.matroid.independent_path", fpt.matroid.independent_path
    yield "fpt.matroid.representative_family", fpt.matroid.representative_family
    yield "fpt.tfvs_path.find_path", fpt.tfvs_path.find_path


def _signature_facts(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    required = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_KEYWORD]
    yield f"{name}() requires {', '.join(required) or 'nothing'}"
    for place, parameter in enumerate(parameters):
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}() has {parameter.name} at position {place}"
        if parameter.default is not parameter.empty:
            yield f"{name}() takes {parameter.name}={parameter.default!r}"


def _class_facts(name, kind):
    for base in (str, tuple, Sequence, ValueError, UserWarning):
        if issubclass(kind, base):
            yield f"{name} is a {base.__name__}"
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} is {member.value!r}" for member in kind)
    elif issubclass(kind, tuple):  # One more field would break unpacking.
        yield f"{name} unpacks as {', '.join(kind._fields)}"
    elif dataclasses.is_dataclass(kind) or kind is rc.TemporalGraph:
        yield from _signature_facts(name, kind)
    if issubclass(kind, enum.Enum | tuple | BaseException):
        return
    for attribute in vars(kind):
        if attribute in ("__len__", "__iter__", "__contains__", "__getitem__", "__bool__"):
            yield f"{name} has {attribute}"
        elif not attribute.startswith("_") and callable(member := getattr(kind, attribute)):
            yield from _signature_facts(f"{name}.{attribute}", member)


def python_facts():
    for name, value in public_objects():
        if inspect.isclass(value):
            yield from _class_facts(name, value)
        elif inspect.ismodule(value):
            yield f"{name} is a module"
        else:
            yield from _signature_facts(name, value)
    found = rc.reach(graph := rc.TemporalGraph([("s", "z", 1)]), "s", 1)
    for value in (graph, found):
        name = f"restless_cp.{type(value).__name__}"
        yield from (f"{name} has {key}" for key in dir(value) if not key.startswith("_"))
    for place, column in enumerate(found.to_dataframe()):
        yield f"restless_cp.Reach.to_dataframe() has {column} at position {place}"
    plain = rc.remove_undeletable([(1, 2)], 0)
    yield f"restless_cp.remove_undeletable() unpacks as {', '.join(plain._fields)}"


def flag_facts(parser=None, command="restless"):
    parser = parser or make_parser()
    positional = [a for a in parser._actions if not a.option_strings]
    needed = sum(action.nargs not in ("?", "*") for action in positional)
    needed += sum(action.required for action in parser._actions if action.option_strings)
    yield f"{command} needs {needed} arguments"
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield from flag_facts(inner, f"{command} {word}")
            continue
        for flag in action.option_strings or [f"word {positional.index(action)}"]:
            if flag not in ("-h", "--help"):
                count = 1 if action.nargs is None else action.nargs
                yield f"{command} {flag} takes {count}, default {action.default!r}"
                yield from (f"{command} {flag} accepts {c}" for c in action.choices or ())


_KINDS = {bool: "a truth value", str: "a text", int: "a number", float: "a number", list: "a list"}


_BY_VERTEX = (".reached", ".examples", ".cases", ".common_sources")


def _fields(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _fields(item, f"{path}.{'*' if path.endswith(_BY_VERTEX) else key}")
        return
    yield f"{path} is {_KINDS.get(type(value), 'null')}"
    for item in value if isinstance(value, list) else ():
        yield from _fields(item, f"{path}[]")


# Each with the file that it writes, if that is what is to be looked at.
_ENDS = "-s s -z z"
COMMANDS = {
    "path": (f"path detour.csv {_ENDS} --delta 1 --objective shortest --json", None),
    "path with deltas": (f"path detour.csv {_ENDS} --delta 0,1 --json", None),
    "portfolio": (f"portfolio detour.csv {_ENDS} --delta 1 --engines search,sat --json", None),
    "portfolio of a set": ("portfolio edges.txt --problem sfvs --engines branching --json", None),
    "generate": ("generate planted --vertices 12 --contacts 20 -o made.csv", "made.json"),
    "generate inline": ("generate planted --vertices 12 --contacts 20 --json", None),
    "portfolio of a manifest": ("portfolio made.json --engines search --json", None),
    "reach": ("reach detour.csv -s s --delta 1 --json", None),
    "reach of all": ("reach detour.csv --delta 1 --json", None),
    "reach sizes": ("reach detour.csv --delta 1 --sizes --json", None),
    "routes": (f"routes detour.csv {_ENDS} --delta 1 --json", None),
    "separator": (f"separator detour.csv {_ENDS} --delta 1 --json", None),
    "trace": ("trace detour.csv cases.csv --delta 1 --incubation 0,9 --json", None),
    "batch": ("batch detour.csv rows.csv --delta 1", None),
    "tfvs": ("tfvs detour.csv --engine branching --json", None),
    "sfvs": ("sfvs edges.txt --engine branching --json", None),
    "info": (f"info detour.csv {_ENDS} --delta 1 --json", None),
    "saved path": (f"path detour.csv {_ENDS} --delta 1 -o a.json", "a.json"),
    "saved proof": (f"path detour.csv {_ENDS} --delta 1 --max-hops 5 -o b.json --proof", "b.json"),
    "saved refutation": (f"path detour.csv {_ENDS} --delta 0 -o c.json --certify", "c.json"),
    "saved reach": ("reach detour.csv -s s --delta 1 -o d.json --certify", "d.json"),
    "portfolio of reach": (
        "portfolio detour.csv --problem reach -s s --delta 1 --engines search --json",
        None,
    ),
    "verify": ("verify a.json --json", None),
    "fuzz": ("fuzz --count 50 --engines search --solver false --json", None),
}


def json_facts():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in ("detour.csv", "edges.txt"):
            Path(name).write_bytes((RELEASED / name).read_bytes())
        Path("cases.csv").write_text("id,onset\ns,1\nz,9\n")
        Path("rows.csv").write_text("source,target\ns,z\ns,nobody\n")
        for title, (command, file) in COMMANDS.items():
            with contextlib.redirect_stdout(printed := io.StringIO()):
                main(command.split())
            texts = [Path(file).read_text()] if file else printed.getvalue().splitlines()
            for field in (field for text in texts for field in _fields(json.loads(text))):
                if ".instance." not in field:  # That depends on the instance that was drawn.
                    yield f"JSON of {title}: {field[1:]}"


def facts():
    exits = (f"restless exits with {status.value} for {status.name}" for status in Exit)
    return {*python_facts(), *flag_facts(), *exits, *json_facts()}


def recorded():
    return set(RECORD.read_text().splitlines())


if __name__ == "__main__":
    RECORD.write_text("".join(f"{fact}\n" for fact in sorted(recorded() | facts())))
