"""The table of engines, how each is called, and how `auto` chooses among them."""
