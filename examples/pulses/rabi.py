"""The Rabi rate at full scale, from a sweep of amplitudes."""

import numpy as np
from sweeps import excited_fractions, fit_and_plot


def oscillation(amplitude, megahertz, contrast, floor):
    return floor + contrast * np.sin(np.pi * megahertz * amplitude * 0.05) ** 2


fractions = excited_fractions("rabi", shots=150)
rate, *_ = fit_and_plot("rabi", "amplitude", np.linspace(0, 1, 41), fractions, oscillation, [45, 1, 0])
print(f"Rabi rate {rate:.2f} MHz")
