"""Times as users write them, and the integer ticks that the engines see."""
