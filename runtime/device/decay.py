"""Relaxation and dephasing, as jumps that some shots make and the others do not."""

import math
from collections.abc import Sequence

from qstrata.runtime.emulator.manifest import Manifest
from qstrata.runtime.simulation.world import World

_STEPS_A_LIFETIME = 200
_CERTAIN = 1e-15


class Decay:
    def __init__(self, manifest: Manifest) -> None:
        self.rates: dict[int, tuple[float, float]] = {}
        """For each qubit that decays: of relaxation and of pure dephasing, a tick."""
        for qubit, noise in manifest.noise.items():
            relaxation = manifest.dt / noise.t1 if noise.t1 else 0.0
            dephasing = max(0.0, manifest.dt / noise.t2 - relaxation / 2) if noise.t2 else 0.0
            if relaxation or dephasing:
                self.rates[qubit] = relaxation, dephasing
        self.aged: dict[int, float] = {}

    def copy(self) -> "Decay":
        other = object.__new__(Decay)
        other.rates, other.aged = self.rates, dict(self.aged)
        return other

    def longest_step(self, qubits: Sequence[int]) -> float:
        """A longer pulse is cut into steps, with the decay of each at its middle."""
        fastest = max((sum(self.rates[qubit]) for qubit in qubits if qubit in self.rates), default=0.0)
        return max(1, int(1 / (fastest * _STEPS_A_LIFETIME))) if fastest else math.inf

    def age(self, world: World, qubit: int, until: float) -> None:
        """A qubit is in |0⟩, and has nothing to lose, until the first call."""
        if qubit not in self.rates or (elapsed := until - self.aged.setdefault(qubit, until)) <= 0:
            return
        world.release(qubit)
        state, (relaxation, dephasing) = world.state, self.rates[qubit]
        excited, lost = state.chance_of_one(qubit), -math.expm1(-relaxation * elapsed)
        falls = world.toss("fall", lost * excited * (excited > _CERTAIN))
        has_phase = not falls and _CERTAIN < excited < 1 - _CERTAIN
        flips = world.toss("flip", -math.expm1(-dephasing * elapsed) / 2 * has_phase)
        world.tosses.clear()
        if falls:
            state.collapse(qubit, 1)
            state.rotate(qubit, (0, 1, 1, 0))
        elif (left := 1 - lost * excited) > 0:
            state.rotate(qubit, (1 / math.sqrt(left), 0, 0, math.sqrt((1 - lost) / left) * (-1 if flips else 1)))
        self.aged[qubit] = until
