"""SAT and CP-SAT models on integer arrays. They share no code with `fpt`."""
