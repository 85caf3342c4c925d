"""Randomised benchmarking: random Cliffords, and the one that undoes them all. With no errors, each ends in 0."""

import random
from functools import partial

import numpy as np
from experiment import chosen_platform, fractions_of_ones, print_bars

LENGTHS = (1, 2, 4, 8, 16, 32, 64)
X90, Y90 = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]]), np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]])
PULSES = {"x90": X90, "y90": Y90, "mx90": X90.T, "my90": Y90.T, "x": X90 @ X90, "y": Y90 @ Y90}


def cliffords():
    """The 24 rotations of the Bloch sphere, each with its fewest pulses."""
    found = [(np.eye(3, dtype=int), [])]
    for rotation, pulses in found:
        for name, turn in PULSES.items():
            if not any(np.array_equal(turn @ rotation, known) for known, _ in found):
                found.append((turn @ rotation, [*pulses, name]))
    return found


def sequence(length, kernel):
    drawn, total = random.choices(CLIFFORDS, k=length), np.eye(3, dtype=int)
    for rotation, _ in drawn:
        total = rotation @ total
    undoing = next(clifford for clifford in CLIFFORDS if np.array_equal(clifford[0], total.T))
    for _, pulses in [*drawn, undoing]:
        for name in pulses or ["i"]:
            kernel.gate(name, [0])


CLIFFORDS = cliffords()
random.seed(1)
print_bars(LENGTHS, fractions_of_ones("benchmarking", chosen_platform(), [partial(sequence, n) for n in LENGTHS]))
