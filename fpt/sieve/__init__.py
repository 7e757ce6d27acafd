"""The `sieve` engine: randomised, in 2^k time for k hops."""
