"""Relaxation and dephasing, simulated as quantum jumps that are sampled for each shot."""

import math
from collections.abc import Sequence

from qstrata.runtime.emulator.manifest import Manifest
from qstrata.runtime.simulation.world import World

_STEPS_PER_LIFETIME = 200
_CERTAIN = 1e-15


class Decay:
    def __init__(self, manifest: Manifest) -> None:
        self.rates: dict[int, tuple[float, float]] = {}
        """The rates of relaxation and of pure dephasing, per tick, of each qubit that decays."""
        for qubit, noise in manifest.noise.items():
            relaxation = manifest.dt / noise.t1 if noise.t1 else 0.0
            dephasing = max(0.0, manifest.dt / noise.t2 - relaxation / 2) if noise.t2 else 0.0
            if relaxation or dephasing:
                self.rates[qubit] = relaxation, dephasing
        self.decayed_until: dict[int, float] = {}

    def copy(self) -> "Decay":
        other = object.__new__(Decay)
        other.rates, other.decayed_until = self.rates, dict(self.decayed_until)
        return other

    def longest_step(self, qubits: Sequence[int]) -> float:
        """Return the longest step in ticks.

        A longer pulse is cut into steps, with each step's decay applied at its middle.
        """
        fastest = max((sum(self.rates[qubit]) for qubit in qubits if qubit in self.rates), default=0.0)
        return max(1, int(1 / (fastest * _STEPS_PER_LIFETIME))) if fastest else math.inf

    def age(self, world: World, qubit: int, until: float) -> None:
        """Apply a qubit's decay up to a time. Until the first call the qubit is in |0⟩, which does not decay."""
        if qubit not in self.rates or (elapsed := until - self.decayed_until.setdefault(qubit, until)) <= 0:
            return
        world.release(qubit)
        state, (relaxation, dephasing) = world.state, self.rates[qubit]
        excited, lost = state.chance_of_one(qubit), -math.expm1(-relaxation * elapsed)
        relaxes = world.toss("fall", lost * excited * (excited > _CERTAIN))
        has_phase = not relaxes and _CERTAIN < excited < 1 - _CERTAIN
        dephases = world.toss("flip", -math.expm1(-dephasing * elapsed) / 2 * has_phase)
        world.tosses.clear()
        if relaxes:
            state.collapse(qubit, 1)
            state.rotate(qubit, (0, 1, 1, 0))
        elif (norm_squared := 1 - lost * excited) > 0:
            state.rotate(
                qubit,
                (1 / math.sqrt(norm_squared), 0, 0, math.sqrt((1 - lost) / norm_squared) * (-1 if dephases else 1)),
            )
        self.decayed_until[qubit] = until
