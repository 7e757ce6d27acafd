"""An invented hospital, as its admissions system would record it."""

import random
from datetime import datetime, timedelta
from heapq import heappop, heappush

from restless_cp.errors import whole_number
from restless_cp.generators.generated import Generated, require_size
from restless_cp.graph import TemporalGraph

_DAY = 24 * 60
_TRANSFER, _READMISSION = 0.25, 0.15


def stay_rows(
    beds: int, days: int, ward_size: int, seed: int
) -> list[tuple[str, str, datetime, datetime]]:
    """Each bed is filled again within hours. A stay lasts about five days, and a few for weeks."""
    draw, opening = random.Random(seed), datetime(2025, 1, 1)
    free = sorted((draw.randrange(_DAY), bed) for bed in range(beds))
    waiting: list[tuple[int, int]] = []  # Patients who will need a bed again, and from when.
    rows, patients = [], 0
    while free[0][0] < days * _DAY:
        begin, bed = heappop(free)
        if waiting and waiting[0][0] <= begin:
            patient = heappop(waiting)[1]
        else:
            patient = patients = patients + 1
        end = min(begin + 60 + int(_DAY * draw.lognormvariate(1.22, 0.85)), days * _DAY)
        times = (opening + timedelta(minutes=minute) for minute in (begin, end))
        rows.append((f"P{patient}", f"Ward {bed // ward_size + 1}", next(times), next(times)))
        heappush(free, (end + draw.randint(30, 600), bed))
        if (fate := draw.random()) < _TRANSFER + _READMISSION:
            heappush(
                waiting,
                (end + (1 if fate < _TRANSFER else draw.randrange(_DAY, 60 * _DAY)), patient),
            )
    return rows


def hospital_stays(beds: int = 40, days: int = 60, ward_size: int = 20, seed: int = 0) -> Generated:
    """Stays timed to the minute, with transfers and readmissions. 1,000 beds have 70,000 a year.

    >>> hospital_stays(beds=8, days=20, ward_size=4).graph.has_lasting_contacts
    True
    """
    sizes = (
        whole_number(beds, "beds", 2),
        whole_number(days, "days", 1),
        whole_number(ward_size, "ward_size", 1),
    )
    require_size(beds * days * min(ward_size, beds) // 5)
    graph = TemporalGraph.from_stays(rows := stay_rows(*sizes, seed))
    query = {"source": rows[0][0], "target": rows[-1][0], "delta": "10d", "min_wait": "2d"}
    return Generated(graph, query)
