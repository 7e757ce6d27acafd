"""Where the first release's pickles look for `BatchAnswer`."""

from restless_cp.results import BatchAnswer

__all__ = ["BatchAnswer"]
