"""Feedback sets as covering problems whose cycle constraints are added as needed."""
