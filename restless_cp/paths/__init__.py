"""Path queries: what holds for every engine is written here, once."""
