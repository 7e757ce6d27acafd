"""`restless generate`."""

import shlex
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from restless_cp import generators
from restless_cp.cli.flags import Arguments, Parser, flag_of
from restless_cp.cli.output import Exit, emit, note, require_writable, show
from restless_cp.errors import InputError, printable
from restless_cp.generators import Generated
from restless_cp.generators.generated import as_status
from restless_cp.graph import TemporalGraph, network_of
from restless_cp.saving.manifest import graph_of, load_manifest, problem_of, query_of
from restless_cp.storage import documents
from restless_cp.storage.manifests import save_manifest
from restless_cp.writing import csv_lines

SUMMARY = "make an instance, with its query and any known answer"

_STAY_COLUMNS = ("who", "place", "begin", "end")
_GRAPH = {"vertices": 100, "contacts": 1000, "lifetime": 100, "delta": 2, "seed": 0}
# For each kind: its function, the numbers that it takes with their defaults, and what it is.
_BY_NUMBERS: dict[str, tuple[Any, dict[str, Any], str]] = {
    "random": (generators.random_contacts, _GRAPH, "uniform contacts"),
    "bursty": (generators.bursty_contacts, _GRAPH, "meetings of heavy-tailed length"),
    "planted": (generators.planted_path, _GRAPH | {"hops": 8}, "random contacts round a path"),
    "ward": (generators.ward_log, {"days": 3, "seed": 0}, "an invented hospital ward"),
    "stays": (
        generators.hospital_stays,
        {"beds": 40, "days": 60, "ward_size": 20, "seed": 0},
        "the stays of an invented hospital",
    ),
    "clique": (
        generators.random_clique,
        {"colours": 3, "size": 4, "density": 0.5, "seed": 0},
        "the reduction from multicoloured clique",
    ),
    "sat": (
        generators.random_cnf,
        {"variables": 10, "clauses": 43, "seed": 0},
        "the reduction from a DIMACS file or a random formula",
    ),
    "pigeonholes": (generators.pigeonholes, {"pairs": 8}, "no path, in few hops"),
    "crossing": (
        generators.long_crossing,
        {"rings": 2, "starts": 100},
        "no path, with few feedback edges",
    ),
    "line": (
        generators.crowded_line,
        {"stretches": 7, "length": 10},
        "no path, with a small timed feedback set",
    ),
}
_TRANSFORMS = {
    "all-but-one-edge": "an instance with contacts between all pairs but source and target",
    "pad": "an instance at delta + 1",
    "or": "the OR-composition of instances",
}


def configure(parser: Parser) -> None:
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)
    for kind, meaning in (
        {kind: entry[2] for kind, entry in _BY_NUMBERS.items()} | _TRANSFORMS
    ).items():
        sub = kinds.add_parser(kind, help=meaning, description=meaning)
        if kind in _BY_NUMBERS:
            for name, default in _BY_NUMBERS[kind][1].items():
                sub.add_argument(
                    flag_of(name), type=type(default), default=default, help=f"(default: {default})"
                )
            if "lifetime" in _BY_NUMBERS[kind][1]:
                sub.add_argument("--directed", action="store_true", help="contacts go one way")
        else:
            sub.add_argument(
                "inputs", nargs="+", metavar="INSTANCE", help="a manifest (.json) or a DIMACS file"
            )
        if kind == "sat":
            sub.add_argument(
                "file", nargs="?", metavar="DIMACS", help="(default: a random formula)"
            )
        sub.add_argument(
            "-o",
            "--output",
            metavar="FILE.csv",
            help="write the contacts here, and a manifest beside them as FILE.json",
        )
        sub.add_argument(
            "--json", action="store_true", help="print a manifest in place of the contacts"
        )


def _load(file: str) -> list[Generated]:
    if not file.lower().endswith(".json") and not Path(file).is_dir():
        return [generators.from_cnf(file)]
    entries, folder = load_manifest(file)
    if any(problem_of(entry) != "path" for entry in entries):
        raise InputError(f"{printable(file)} must hold path questions only")
    expected = [
        entry["expected"].get("status") if isinstance(entry.get("expected"), dict) else None
        for entry in entries
    ]
    answers = [as_status({"yes": True, "no": False}.get(str(status))) for status in expected]
    return [
        Generated(graph_of(e, folder), query_of(e), a)
        for e, a in zip(entries, answers, strict=True)
    ]


def _make(arguments: Arguments) -> Generated:
    if arguments.kind == "sat" and arguments.file:
        return generators.from_cnf(arguments.file)
    if arguments.kind in _BY_NUMBERS:
        function, numbers, _ = _BY_NUMBERS[arguments.kind]
        return function(**{k: v for k, v in vars(arguments).items() if k in (*numbers, "directed")})
    instances = [instance for file in arguments.inputs for instance in _load(file)]
    if arguments.kind == "or":
        return generators.or_composition(instances)
    if len(instances) != 1:
        raise InputError(f"{arguments.kind} takes one instance, but was given {len(instances)}")
    return (generators.pad_delta if arguments.kind == "pad" else generators.all_but_one_edge)(
        instances[0]
    )


def _rows(graph: TemporalGraph, query: dict[str, Any]) -> Iterable[Sequence[object]]:
    network = network_of(graph)
    if (stays := network.stays) is not None:
        name, time = network.labels.name, network.clock.time
        by_time = sorted(
            zip(*(column.tolist() for column in stays[:4]), strict=True), key=lambda row: row[2]
        )
        rows = ((name(v), stays.places.name(place), time(a), time(b)) for v, place, a, b in by_time)
        return chain([_STAY_COLUMNS], rows)
    header = [
        "source",
        "target",
        *(["depart", "arrive"] if graph.has_travel_times else ["time"]),
    ]
    # A self-loop is how a contact file says that a vertex with no contact exists.
    ends = [network.labels.number(query[end]) for end in ("source", "target")]
    met = network.arcs.tail, network.arcs.head
    lonely = [graph.vertices[v] for v in ends if not any(v in column for column in met)]
    loops = [(v, v, *[network.clock.time(0)] * (len(header) - 2)) for v in lonely]
    return chain([header], graph, loops)


def run(arguments: Arguments) -> Exit:
    output = None if arguments.output in (None, "-") else Path(arguments.output)
    inline = output is None or output.suffix.lower() == ".json"
    manifest = output and (output if inline else output.with_suffix(".json"))
    require_writable(arguments, *{output, manifest})
    graph, query, answer = _make(arguments)
    entry: dict[str, Any] = {"name": output.stem if output else arguments.kind, "problem": "path"}
    if inline:
        contacts = list(graph) if arguments.json or output else []
        entry |= {"directed": graph.directed, "vertices": graph.vertices}
        entry["intervals" if graph.has_lasting_contacts else "contacts"] = contacts
    elif output:
        entry |= {"file": output.name, "read": {"directed": graph.directed}}
        if network_of(graph).stays is not None:
            entry["read"] = {"columns": ",".join(_STAY_COLUMNS)}
    entry |= {"query": documents.query_to_json(query)} | (
        {"expected": {"status": answer}} if answer else {}
    )

    if not inline or not (output or arguments.json):
        emit(arguments.output, csv_lines(_rows(graph, query)))
    if manifest:
        save_manifest(manifest, [entry])
    if arguments.json:
        show(
            arguments,
            documents.stamp("manifest", documents.is_wider(entry)) | {"entries": [entry]},
            str,
        )
    flags = [
        "-s",
        query["source"],
        "-z",
        query["target"],
        "--delta",
        query["delta"],
        *(["--min-wait", query["min_wait"]] if "min_wait" in query else []),
        *["--directed"] * graph.directed,
    ]
    note(
        f"{len(graph):,} contacts; query: {shlex.join(map(str, flags))}; "
        f"answer: {answer or 'not known'}"
    )
    return Exit.ANSWERED
