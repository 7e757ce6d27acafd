"""The models for restless paths."""
