"""Two families of fixed-frequency transmons: one with tunable couplers, and one with cross-resonance drives."""

from pathlib import Path

from qstrata.target.devices.family import Family, Latencies, PortKind


def _qubit_frequency(qubit: int) -> float:
    return 5e9 + 50e6 * (qubit % 8)


def _resonator_frequency(qubit: int) -> float:
    return 7e9 + 40e6 * (qubit % 8)


def _family(name: str, gate: str, role: str, coupling: PortKind) -> Family:
    ports = {
        "drive": PortKind("d", "drive", 1, _qubit_frequency, rate=50e6),
        "readout": PortKind("m", "readout", 1, _resonator_frequency),
        "acquire": PortKind("a", "acquire", 1, _resonator_frequency),
        role: coupling,
    }
    files = tuple(Path(__file__).with_name(f"{stem}.qasm") for stem in ("transmon", name))
    return Family(name, 1e-9, ("rz", "sx", "x", gate), ports, Latencies(readout=40, message=100, extern=1000), files)


TRANSMON_CZ = _family("transmon-cz", "cz", "flux", PortKind("c", "flux", 2, lambda _: 0.0, rate=25e6))
TRANSMON_CR = _family(
    "transmon-cr", "ecr", "cross", PortKind("u", "cross", 2, _qubit_frequency, rate=5e6, crosstalk=0.4)
)._replace(directed=("ecr",))
