"""Polars, without the side effect of importing it."""

import signal

import polars as pl

__all__ = ["pl"]

# Importing Polars makes blocked system calls restart after SIGINT. Undo that, or Ctrl-C could
# end neither a wait for standard input nor one for a thread.
if hasattr(signal, "siginterrupt"):
    signal.siginterrupt(signal.SIGINT, True)
