"""cQASM, and the circuits of the Python builder."""
