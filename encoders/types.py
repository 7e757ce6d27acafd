"""Names shared by all the models. Importing this module imports no solver."""

from typing import Any

import numpy.typing as npt

Array = npt.NDArray[Any]


class ModelTooLarge(Exception):
    """The model would be beyond the stated limit. The message gives its size."""


class Undecided(Exception):
    """The solver gave up before it had an answer."""
