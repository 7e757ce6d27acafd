"""Imports that need care."""
