"""IR to cQASM."""
