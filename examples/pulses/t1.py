"""The lifetime of the excited state."""

import numpy as np
from sweeps import excited_fractions, fit_and_plot


def decay(delay, t1, contrast, floor):
    return floor + contrast * np.exp(-delay / t1)


t1, *_ = fit_and_plot("t1", "delay (µs)", 6.0 * np.arange(21), excited_fractions("t1", shots=800), decay, [20, 1, 0])
print(f"T1 {t1:.1f} µs")
