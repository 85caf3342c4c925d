"""A Rabi oscillation. A codeword has no amplitude to sweep, so the drive gets longer, by 45 degrees at a time."""

from functools import partial

from experiment import chosen_platform, fractions_of_ones, print_bars

LENGTHS = range(17)


def drive(length, kernel):
    for _ in range(length):
        kernel.gate("x45", [0])


print_bars(LENGTHS, fractions_of_ones("rabi", chosen_platform(), [partial(drive, length) for length in LENGTHS]))
