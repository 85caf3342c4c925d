"""The parts of writing IR as OpenQASM."""
