"""What gives a result its page, and its tables in a notebook."""

from collections.abc import Mapping
from typing import Any

from restless_cp.page.story import MOST_ROWS, Story
from restless_cp.writing import File, write_text


class Shown:
    """A result that can tell its story."""

    def _story(self, most: int) -> Story:
        raise NotImplementedError

    def to_html(self, file: File | None = None, groups: Mapping[Any, Any] | None = None) -> str:
        """One page that loads nothing from outside. `groups` gives people's roles, for colours.

        >>> import restless_cp as rc
        >>> "a could have" in rc.find_path(rc.TemporalGraph([("a", "b", 1)]), "a", "b", 0).to_html()
        True
        """
        from restless_cp.page.rendering import page_of

        text = page_of(self._story(MOST_ROWS), {} if groups is None else groups)
        if file is not None:
            write_text(file, [text])
        return text

    def _repr_html_(self) -> str:
        from restless_cp.page.rendering import tables_of

        return tables_of(self._story(40))
