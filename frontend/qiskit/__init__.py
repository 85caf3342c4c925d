"""Qiskit's circuits as programs. Nothing here imports Qiskit."""
