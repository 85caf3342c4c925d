"""The model of the device: the samples that are played become the evolution of the qubits.

Each qubit is modelled in the rotating frame of its own resonance. The model sees only pulses, never gates.
"""
