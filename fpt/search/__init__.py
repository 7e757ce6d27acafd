"""The `search` engine: a depth-first search that learns why it fails."""
