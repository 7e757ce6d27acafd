"""Is there really no such path? `docs/refutations.md` states the rules that are checked here."""
