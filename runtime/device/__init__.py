"""The model of the device: the samples that are played become the evolution of the qubits.

Each qubit is seen in the frame that turns at its own resonance. Nothing here knows of gates.
"""
