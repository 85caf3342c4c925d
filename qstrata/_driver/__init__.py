"""The driver: it reads a program, runs the passes, and writes or runs the result."""
