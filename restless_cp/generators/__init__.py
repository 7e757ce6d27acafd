"""Seeded instances, each with its query and, where that is known, its answer."""

from restless_cp.generators.clique import from_clique, random_clique
from restless_cp.generators.contacts import bursty_contacts, planted_path, random_contacts, ward_log
from restless_cp.generators.families import crowded_line, long_crossing, pigeonholes
from restless_cp.generators.generated import Generated
from restless_cp.generators.hospital import hospital_stays
from restless_cp.generators.sat import assignment_from_path, from_cnf, random_cnf
from restless_cp.generators.transforms import all_but_one_edge, or_composition, pad_delta

__all__ = [
    "Generated",
    "all_but_one_edge",
    "assignment_from_path",
    "bursty_contacts",
    "crowded_line",
    "from_clique",
    "from_cnf",
    "hospital_stays",
    "long_crossing",
    "or_composition",
    "pad_delta",
    "pigeonholes",
    "planted_path",
    "random_clique",
    "random_cnf",
    "random_contacts",
    "ward_log",
]
