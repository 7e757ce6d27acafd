"""The forms in which things are written to disk."""
