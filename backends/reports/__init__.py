"""Reports on a program on physical qubits: its statistics and its schedule."""
