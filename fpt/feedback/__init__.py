"""Timed, subset and plain feedback vertex set, all solved as group feedback vertex set."""
