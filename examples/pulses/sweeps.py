"""What the experiments share: running a program on the device beside them, fitting a curve, and plotting both."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import curve_fit

import qstrata

HERE = Path(__file__).parent


def compiled(name, target=HERE / "device.json"):
    return qstrata.compile(HERE / f"{name}.qasm", target)


def excited_fractions(name, shots):
    """Each shot is one sweep, which leaves a bit for each point in `excited`."""
    result = compiled(name).run(shots, seed=1)
    return sum(np.array(list(bits[::-1]), int) * count for bits, count in result.histogram("excited").items()) / shots


def plot(name, xlabel, ylabel, draw):
    """Into the folder that the command line names, or else the working one."""
    figure = Figure(figsize=(6, 3.5), layout="constrained")
    draw(axes := figure.subplots())
    axes.set(xlabel=xlabel, ylabel=ylabel)
    figure.savefig(Path(sys.argv[1] if sys.argv[1:] else ".", f"{name}.png"), dpi=130)


def fit_and_plot(name, xlabel, points, fractions, curve, guess):
    best, _ = curve_fit(curve, points, fractions, guess)
    fine = np.linspace(points[0], points[-1], 500)
    plot(name, xlabel, "fraction read as 1", lambda axes: axes.plot(points, fractions, ".", fine, curve(fine, *best)))
    return best
