"""Warnings for values that are legal, but so unlike those of any device that their unit must be wrong."""

from collections.abc import Iterator
from typing import Any, NamedTuple


class Quantity(NamedTuple):
    name: str
    unit: str
    least: float
    most: float
    example: str

    def doubt(self, value: object) -> str | None:
        """Return a warning if a value is implausible. Zero never is, since it is the same in every unit."""
        if not isinstance(value, int | float) or not value or self.least <= abs(value) < self.most:
            return None
        shown = f"{value:g}" if isinstance(value, float) else value
        return f"{self.name} of {shown} {self.unit} is implausible; the unit is {self.unit}, so {self.example}"


FREQUENCY = Quantity("a frequency", "Hz", 1e5, 1e12, "4.8 GHz is written 4.8e9")
_CARRIER = FREQUENCY._replace(least=1e7)
_RATE = Quantity("a rate", "Hz", 1e5, 1e10, "50 MHz is written 50e6")
_DETUNING = Quantity("a detuning", "Hz", 100, 1e12, "0.2 MHz is written 0.2e6")
_LIFETIME = Quantity("a coherence time", "s", 0, 1, "50 µs is written 50e-6")
_SAMPLE = Quantity("a sample time", "s", 1e-13, 1e-4, "0.5 ns is written 0.5e-9")
_PLATFORM_TIME = Quantity("a duration", "ns", 1e-3, 1e12, "20 ns is written 20")

Path = list[str | int]


def _entries(table: object, *path: str) -> Iterator[tuple[Path, dict[str, Any]]]:
    for key in path:
        table = table.get(key) if isinstance(table, dict) else None
    for name, entry in table.items() if isinstance(table, dict) else ():
        if isinstance(entry, dict):
            yield [*path, name], entry


def _quantities(data: dict[str, Any]) -> Iterator[tuple[Path, Quantity, object]]:
    yield ["dt"], _SAMPLE, data.get("dt")
    for path, port in _entries(data, "ports"):
        yield [*path, "frequency"], FREQUENCY if port["role"] == "flux" else _CARRIER, port.get("frequency")
        yield [*path, "rate"], _RATE, port.get("rate")
    for path, noise in _entries(data, "noise"):
        for key in ("t1", "t2"):
            yield [*path, key], _LIFETIME, noise.get(key)
    for qubit, detuning in (data.get("detunings") or {}).items():
        yield ["detunings", qubit], _DETUNING, detuning
    for path, port in _entries(data, "backends", "qblox", "ports"):
        yield [*path, "oscillator"], _CARRIER, port.get("oscillator")


def target_warnings(data: dict[str, Any]) -> list[tuple[str, Path]]:
    """Return each warning with the path of its value. `data` must have been checked against the schema."""
    return [(doubt, path) for path, quantity, value in _quantities(data) if (doubt := quantity.doubt(value))]


def platform_warnings(data: dict[str, Any]) -> list[tuple[str, Path]]:
    """Return only the first warning, since a file with one duration in seconds has them all in seconds."""
    for path, instruction in _entries(data, "instructions"):
        if doubt := _PLATFORM_TIME.doubt(instruction.get("duration")):
            return [(doubt, [*path, "duration"])]
    return []
