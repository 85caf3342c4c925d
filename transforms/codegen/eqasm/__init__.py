"""Lowering a schedule to the instruction sets of OpenQL's two micro-architectures."""
