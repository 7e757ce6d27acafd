"""Combinatorial algorithms on integer arrays. Labels, dates and files stay outside."""
