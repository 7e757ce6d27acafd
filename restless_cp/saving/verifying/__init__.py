"""Checking saved answers with no solver."""
