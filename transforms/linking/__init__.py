"""From a calibration to a timed sequence for particular qubits."""
