"""Our packages `fpt` and `encoders` have names that a user's own file may also have."""

from importlib.util import find_spec
from pathlib import Path

_OWN_FILE = {"fpt": "tfvs_path.py", "encoders": "cnf.py"}


def require_own(package: str) -> None:
    """Raise an ImportError that names the file if something else would be imported."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return
    if not Path(spec.origin).with_name(_OWN_FILE[package]).exists():
        raise ImportError(
            f"{spec.origin} shadows the package '{package}' of restless-cp; rename or move it"
        )


# Every other module needs `fpt`, so the package imports this one first.
require_own("fpt")
