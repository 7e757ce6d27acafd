"""Cross-checking engines, and other solvers, on small random instances."""
