"""What the interpreter and the emulator share: the state of the qubits, and the sampling of shots."""
