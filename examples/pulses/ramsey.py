"""The detuning of the qubit, from Ramsey fringes."""

import numpy as np
from sweeps import excited_fractions, fit_and_plot


def fringes(delay, megahertz, phase, t2, contrast, middle):
    return middle + contrast * np.exp(-delay / t2) * np.cos(2 * np.pi * megahertz * delay + phase)


delays, fractions = 0.15 * np.arange(41), excited_fractions("ramsey", shots=150)
strongest = np.fft.rfftfreq(400, 0.15)[np.argmax(abs(np.fft.rfft(fractions - fractions.mean(), 400)))]
beat, *_ = fit_and_plot("ramsey", "delay (µs)", delays, fractions, fringes, [strongest, 0, 20, 0.5, 0.5])
print(f"detuning {(1 - beat) * 1000:.0f} kHz")
