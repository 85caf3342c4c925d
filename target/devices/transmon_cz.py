"""Fixed-frequency transmons, with a tunable coupler on each coupling."""

from pathlib import Path

from qstrata.target.devices.family import Family, Latencies, PortKind


def _qubit_frequency(qubit: int) -> float:
    return 5e9 + 50e6 * (qubit % 8)


def _resonator_frequency(qubit: int) -> float:
    return 7e9 + 40e6 * (qubit % 8)


TRANSMON_CZ = Family(
    name="transmon-cz",
    dt=1e-9,
    basis=("rz", "sx", "x", "cz"),
    ports={
        "drive": PortKind("d", "drive", 1, _qubit_frequency, rate=50e6),
        "readout": PortKind("m", "readout", 1, _resonator_frequency),
        "acquire": PortKind("a", "acquire", 1, _resonator_frequency),
        "flux": PortKind("c", "flux", 2, lambda _: 0.0, rate=25e6),
    },
    latencies=Latencies(readout=40, message=100, extern=1000),
    calibrations=Path(__file__).with_name("transmon-cz.qasm"),
)
