"""Both families on one question, and whether they agree."""
