"""The unitaries of pulses. That of a single pulse is exact, and is cached for all shots."""

import cmath
import math
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from qstrata.dialects.semantics.gates import Matrix2, adjoint2, multiply2
from qstrata.dialects.semantics.matrices import Matrix
from qstrata.runtime.device.oscillators import Pulse

_CACHE_SIZE = 100_000
_STEPS_PER_TURN = 40
_STEPS_AT_ONCE = 4096
_GAUSS_POINTS = 0.5 + np.array([-1, 1]) * math.sqrt(3) / 6
_RAISE, _ONE, _Z = np.array([[0, 0], [1, 0]]), np.diag([0, 1]), np.diag([1, -1])


class Conditional(NamedTuple):
    """A unitary on a target that depends on a control qubit.

    It is factored as `before`, a phase where the control is 1, a phase where both are 1, and `after`.
    """

    before: Matrix2
    on_control: complex
    on_both: complex
    after: Matrix2


def _with_phase(matrix: Matrix2, phase_factor: complex) -> Matrix2:
    a, b, c, d = matrix
    return a, b / phase_factor, c * phase_factor, d


class Responses:
    def __init__(self, waveforms: dict[str, list[complex]], dt: float) -> None:
        self.waveforms, self.dt = waveforms, dt
        self.peaks = {name: max(map(abs, samples)) for name, samples in waveforms.items()}
        self._cache: dict[Hashable, Any] = {}

    @cached_property
    def arrays(self) -> dict[str, Matrix]:
        return {name: np.array(samples, dtype=np.complex128) for name, samples in self.waveforms.items()}

    def _cached(self, work: Callable[..., Any], *key: Hashable) -> Any:
        if (found := self._cache.get((work, key))) is None:
            if len(self._cache) > _CACHE_SIZE:
                self._cache.clear()
            found = self._cache[work, key] = work(self, *key)
        return found

    def _run_ends(self, waveform: str) -> list[int]:
        ends = [0]
        for _, run in groupby(self.waveforms[waveform]):
            ends.append(ends[-1] + len(list(run)))
        return ends

    def _runs(self, waveform: str, first: int, last: int) -> Iterator[tuple[complex, int, int]]:
        """Yield each run of equal samples in a part of a waveform, with its start in that part and its length."""
        ends, start = self._cached(Responses._run_ends, waveform), first
        for at in range(bisect_right(ends, first), len(ends)):
            yield self.waveforms[waveform][start], start - first, min(ends[at], last) - start
            if (start := ends[at]) >= last:
                return

    def _rotation(self, waveform: str, first: int, last: int, strength: float, detuning: float) -> Matrix2:
        """Return the unitary of a drive pulse at phase zero. Both rates are in turns per sample."""
        total: Matrix2 = (1, 0, 0, 1)
        for sample, _, length in self._runs(waveform, first, last):
            drive = strength * sample
            rate = math.hypot(abs(drive), detuning)
            half = math.pi * rate * length
            cos, sin = math.cos(half), -1j * math.sin(half) / rate if rate else 0j
            total = multiply2((cos - sin * detuning, sin * drive.conjugate(), sin * drive, cos + sin * detuning), total)
        lag = cmath.exp(1j * math.pi * detuning * (last - first))
        return multiply2((1 / lag, 0, 0, lag), total)

    def _area(self, waveform: str, first: int, last: int, detuning: float) -> complex:
        total = 0j
        for sample, start, length in self._runs(waveform, first, last):
            width = math.sin(math.pi * detuning * length) / (math.pi * detuning) if detuning else length
            total += sample * width * cmath.exp(1j * math.tau * detuning * (start + length / 2))
        return total

    def _conditional(
        self, waveform: str, first: int, last: int, strength: float, detuning: float, crosstalk: float
    ) -> Conditional:
        """Factor a cross-resonance pulse so that the simulator can see when it leaves the qubits unentangled."""
        if_zero, if_one = (self._rotation(waveform, first, last, strength * (crosstalk + z), detuning) for z in (1, -1))
        a, b, c, d = multiply2(if_one, adjoint2(if_zero))
        # The difference has determinant 1, so its Hermitian sine has the same eigenvectors.
        sine = np.array([[a - d, 2 * b], [2 * c, d - a]]) * 0.5j
        (p, q), (r, s) = np.linalg.eigh(sine)[1].tolist()
        basis: Matrix2 = (p, q, r, s)
        low, _, _, high = multiply2(adjoint2(basis), multiply2((a, b, c, d), basis))
        return Conditional(multiply2(adjoint2(basis), if_zero), low, high / low, basis)

    def _part(self, pulse: Pulse, since: int, until: int) -> tuple[tuple[Any, ...], complex]:
        """Return the cache key of a part of a pulse, and the phase factor at the start of that part."""
        gain, first = pulse.gain, since - pulse.start
        phase_factor = cmath.exp(1j * math.tau * (pulse.phase + pulse.detuning * first))
        size, phase_factor = (abs(gain), phase_factor * gain / abs(gain)) if gain.imag else (gain.real, phase_factor)
        return (
            pulse.waveform,
            first,
            until - pulse.start,
            size * pulse.entry.rate * self.dt,
            pulse.detuning,
        ), phase_factor

    def drive(self, pulse: Pulse, since: int, until: int) -> Matrix2:
        key, phase_factor = self._part(pulse, since, until)
        return _with_phase(self._cached(Responses._rotation, *key), phase_factor)

    def flux(self, pulse: Pulse, since: int, until: int) -> complex:
        """Return the phase factor that a flux pulse puts on the state in which both qubits are 1."""
        (*span, strength, detuning), phase_factor = self._part(pulse, since, until)
        return cmath.exp(
            -1j * math.tau * strength * (phase_factor * self._cached(Responses._area, *span, detuning)).real
        )

    def cross(self, pulse: Pulse, since: int, until: int) -> Conditional:
        key, phase_factor = self._part(pulse, since, until)
        before, on_control, on_both, after = self._cached(Responses._conditional, *key, pulse.entry.crosstalk)
        return Conditional(_with_phase(before, phase_factor), on_control, on_both, _with_phase(after, phase_factor))

    def signal(self, pulse: Pulse, times: Any) -> Matrix:
        """Return the modulated signal of a pulse, relative to its resonance, at times given in fractional ticks."""
        inside = times - pulse.start
        carrier = np.exp(1j * math.tau * (pulse.phase + pulse.detuning * inside))
        values: Matrix = pulse.gain * self.arrays[pulse.waveform][inside.astype(int)] * carrier
        return values

    def together(self, pulses: Sequence[Pulse], qubits: Sequence[int], since: int, until: int) -> Matrix:
        unitary: Matrix = self._cached(Responses._together, tuple(pulses), tuple(qubits), since, until)
        return unitary

    def _together(self, pulses: Sequence[Pulse], qubits: Sequence[int], since: int, until: int) -> Matrix:
        """Integrate overlapping pulses by the fourth-order Magnus expansion (Blanes, Casas, Oteo and Ros, 2009)."""
        speed = sum(abs(p.detuning) + abs(p.gain * p.entry.rate) * self.dt * self.peaks[p.waveform] for p in pulses)
        step = 1 / max(1, math.ceil(speed * _STEPS_PER_TURN))
        raisings = [_raising(pulse, qubits) * math.pi * pulse.entry.rate * self.dt for pulse in pulses]
        total: Matrix = np.eye(1 << len(qubits), dtype=np.complex128)
        steps = round((until - since) / step)
        for first in range(0, steps, _STEPS_AT_ONCE):
            times = since + step * (np.arange(first, min(steps, first + _STEPS_AT_ONCE))[:, None] + _GAUSS_POINTS)
            half = sum(self.signal(p, times)[..., None, None] * op for p, op in zip(pulses, raisings, strict=True))
            early, late = np.moveaxis(half + np.conj(np.swapaxes(half, -1, -2)), 1, 0)
            mean = step / 2 * (early + late) - 1j * math.sqrt(3) / 12 * step**2 * (late @ early - early @ late)
            energies, states = np.linalg.eigh(mean)
            for unitary in (states * np.exp(-1j * energies)[:, None, :]) @ np.conj(np.swapaxes(states, 1, 2)):
                total = unitary @ total
        return total


def _raising(pulse: Pulse, qubits: Sequence[int]) -> Matrix:
    """Return the operator A for which the pulse's Hamiltonian is π × rate × (signal × A + its adjoint)."""
    entry = pulse.entry
    parts = {"drive": [_RAISE], "flux": [_ONE, _ONE], "cross": [_Z + entry.crosstalk * np.eye(2), _RAISE]}[entry.role]
    on_qubit = dict(zip(entry.qubits, parts, strict=True))
    return np.asarray(reduce(np.kron, [on_qubit.get(qubit, np.eye(2)) for qubit in qubits]), dtype=np.complex128)
