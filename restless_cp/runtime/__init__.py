"""Running engines under hard limits, in threads and in worker processes."""
