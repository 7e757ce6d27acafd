"""The checkers. They share no code with either family of engines."""
