"""Reading files as people save them."""

import signal

import polars  # noqa: F401

# Importing Polars makes blocked system calls restart after SIGINT. Undo that, or Ctrl-C could
# end neither a wait for standard input nor one for a thread.
if hasattr(signal, "siginterrupt"):
    signal.siginterrupt(signal.SIGINT, True)
