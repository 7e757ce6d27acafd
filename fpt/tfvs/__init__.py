"""The `tfvs` engine, for a small timed feedback vertex set."""
