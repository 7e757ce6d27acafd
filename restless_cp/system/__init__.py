"""What the operating system gives and takes: cores, memory and processes."""
