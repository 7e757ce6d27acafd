"""What the algorithms share: instances, walks, sorting and compiling."""
