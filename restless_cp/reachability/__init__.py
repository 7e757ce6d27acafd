"""Whom a vertex can reach, or be reached by."""
