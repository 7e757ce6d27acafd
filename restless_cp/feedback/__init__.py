"""Feedback sets: what holds for every engine is written here, once."""
