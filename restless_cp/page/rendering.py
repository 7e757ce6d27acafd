"""Filling in the templates. Everything that goes into them is escaped."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from restless_cp.errors import InputError, printable
from restless_cp.page.axis import LEFT, WIDTH
from restless_cp.page.story import Story
from restless_cp.page.timeline import Timeline, cell_text
from restless_cp.time.values import exact, is_infinite

_ROW_HEIGHT, _ROOMY_HEIGHT, _FEW_ROWS = 30, 42, 14


def _sort_key(cell: object) -> str:
    is_amount = isinstance(cell, int | float | Decimal | date | timedelta) and not isinstance(
        cell, bool
    )
    return repr(float(exact(cell)[1])) if is_amount and not is_infinite(cell) else ""


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("restless_cp.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "text": cell_text,
        "key": _sort_key,
    }
    return templates


def page_of(story: Story, groups: Mapping[Any, Any]) -> str:
    if not hasattr(groups, "items"):
        raise InputError("groups must be a mapping from vertex to role")
    timeline, network = None, story.network
    data, height = dict[str, object](), _ROW_HEIGHT
    if network is not None and (story.tags or story.chains):
        timeline = Timeline(story, network, groups)
        height = _ROOMY_HEIGHT if len(timeline.rows) <= _FEW_ROWS else _ROW_HEIGHT
        data = {
            "names": [row.name for row in timeline.rows],
            "steps": [(*step[:3], *step[-2:], *step[3:6]) for step in timeline.steps],
            "chains": [
                (printable(chain.title), timeline.last_steps[i])
                for i, chain in enumerate(story.chains)
            ],
            "height": height,
            "left": LEFT,
            "width": WIDTH,
        }
    return (
        _templates()
        .get_template("page.html")
        .render(story=story, timeline=timeline, data=data, left=LEFT, width=WIDTH, height=height)
    )


def tables_of(story: Story) -> str:
    """For a notebook, which brings its own style."""
    return _templates().get_template("notebook.html").render(story=story)
