"""The `repsets` engine: deterministic, by representative families."""
