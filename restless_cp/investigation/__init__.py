"""The questions that follow a yes: other routes, whom to isolate, and which cases are linked."""
