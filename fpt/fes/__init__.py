"""The `fes` engine, for a small feedback edge number."""
