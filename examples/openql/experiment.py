"""What the examples share: `python EXAMPLE.py [PLATFORM.json] [FOLDER]` chooses the device and where its files go."""

import sys
from pathlib import Path

import qstrata.openql as ql


def chosen_platform():
    file = sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("superconducting.json")
    ql.set_option("output_dir", sys.argv[2] if sys.argv[2:] else "build/openql")
    return ql.Platform("device", file)


def fractions_of_ones(name, platform, sequences, shots=400):
    """Each sequence adds its gates to a kernel, on qubit 0 between a reset and a measurement into a bit of its own."""
    program = ql.Program(name, platform, 1, breg_count=len(sequences))
    for bit, add_gates in enumerate(sequences):
        kernel = ql.Kernel(f"{name}_{bit}", platform, 1)
        kernel.prepz(0)
        add_gates(kernel)
        kernel.measure(0, bit)
        program.add_kernel(kernel)
    counts = program.compile().run(shots, seed=1).histogram("b")
    return [sum(n for bits, n in counts.items() if bits[-1 - bit] == "1") / shots for bit in range(len(sequences))]


def print_bars(labels, fractions):
    for label, fraction in zip(labels, fractions, strict=True):
        print(f"{label:>10} {fraction:.2f} {'#' * round(40 * fraction)}")
