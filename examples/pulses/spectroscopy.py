"""The qubit's resonance, from a sweep of frequencies."""

import numpy as np
from sweeps import excited_fractions, fit_and_plot


def line(offset, centre, rate, contrast, floor):
    """Rabi's formula for a pulse of 1 µs, in megahertz."""
    return floor + contrast * (np.pi * rate * np.sinc(np.hypot(rate, offset - centre))) ** 2


offsets, fractions = np.linspace(-2, 2, 41), excited_fractions("spectroscopy", shots=40)
guess = [offsets[np.argmax(fractions)], 0.5, 1, 0]
centre, *_ = fit_and_plot("spectroscopy", "drive − 5 GHz (MHz)", offsets, fractions, line, guess)
print(f"resonance {centre * 1000:.0f} kHz above 5 GHz")
