"""`python -m restless_cp` is the `restless` command."""

from restless_cp.cli.main import run

run()
