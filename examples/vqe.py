"""Find the ground energy of H = -Z0 Z1 - X0 - X1, which is -√5, with one compile and many runs."""

from pathlib import Path

from scipy.optimize import minimize

import qstrata

SHOTS = 20_000
executable = qstrata.compile(Path(__file__).with_suffix(".qasm"), target="line:2")


def mean(observable, theta, in_x_basis):
    # One seed for all runs keeps shot noise from misleading the optimiser.
    result = executable.run(SHOTS, seed=1, inputs={"theta": theta, "in_x_basis": in_x_basis})
    signs = {bits: [1 - 2 * int(bit) for bit in bits] for bits in result.histogram("c")}
    return sum(observable(*signs[bits]) * count for bits, count in result.histogram("c").items()) / SHOTS


def energy(theta):
    return -mean(lambda a, b: a * b, theta, False) - mean(lambda a, b: a + b, theta, True)


if __name__ == "__main__":
    best = minimize(energy, [0.5, 0.5, 0.5], method="COBYLA", options={"rhobeg": 0.7, "tol": 0.01})
    print(f"energy {best.fun:.3f} after {best.nfev} evaluations")
