"""The `restless` command."""
