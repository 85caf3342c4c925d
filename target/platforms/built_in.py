"""The platforms that OpenQL knows by name, as the data of their files."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

from qstrata.target.lattices import SURFACES

_FREQUENCY_GROUPS = {
    7: ([0, 1], [2, 3, 4], [5, 6]),
    17: ([1, 2, 3, 13, 14, 15], [0, 4, 5, 6, 10, 11, 12, 16], [7, 8, 9]),
}
"""The qubits at each frequency, the highest first. Each frequency has one generator."""
_FEEDLINES = {7: ([0, 2, 3, 5, 6], [1, 4]), 17: ([13, 16], [1, 4, 5, 7, 8, 10, 11, 14, 15], [0, 2, 3, 6, 9, 12])}
_Durations = dict[str, dict[int, str]]
"""The names of instructions, by type and by nanoseconds."""
_PULSES = "i x y x90 xm90 y90 ym90 x45 xm45 y45 ym45"
_READOUTS = {300: "measure measz measz_keep", 340: "measx measx_keep"}
_SURFACE_DURATIONS: _Durations = {
    "mw": {20: _PULSES, 40: "z h cprepz", 60: "s sdag t tdag rx ry rz", 620: "prepz", 640: "prepx"},
    "flux": {40: "cz", 80: "cnot sqf", 140: "move", 200: "swap"},
    "readout": _READOUTS,
}
_STAR_DURATIONS: _Durations = {
    "mw": {20: f"{_PULSES} rx ry rz prepz prepx", 40: "z h", 60: "s sdag t tdag"},
    "flux": {60: "cz"},
    "readout": _READOUTS,
}
_DEFAULT_DURATIONS: _Durations = {
    "mw": {40: f"{_PULSES} z h s sdag t tdag rx ry rz prepx cprepz"},
    "none": {40: "prepz"},
    "flux": {80: "cz cnot sqf", 200: "swap"},
    "readout": {40: "measure measz measx"},
}
_CNOT_RULE = {"cnot %0,%1": ["ym90 %1", "cz %0,%1", "y90 %1"]}
_PLAIN_DURATIONS = {
    20: "y90 my90",
    40: "prep_x prep_y prep_z i h x y z x90 mx90 rx ry rz s sdag t tdag",
    80: "cnot cz swap toffoli cr",
    300: "measure measure_x measure_y",
}
_PLAIN_ON_PAIRS = ("cnot", "cz", "swap", "cr")


def _cc_light(
    qubits: int, edges: Sequence[Sequence[int]], maps: Mapping[str, Sequence[list[int]]], durations: _Durations
) -> dict[str, Any]:
    return {
        "eqasm_compiler": "cc_light",
        "hardware_settings": {"qubit_number": qubits, "cycle_time": 20},
        "topology": {"edges": [{"id": at, "src": a, "dst": b} for at, (a, b) in enumerate(edges)]},
        "resources": {kind: {"connection_map": dict(enumerate(lists))} for kind, lists in maps.items()},
        "instructions": {
            name: {
                "duration": duration,
                "type": kind,
                "cc_light_instr": "measz" if name == "measure" else name.removesuffix("_keep"),
            }
            for kind, by_duration in durations.items()
            for duration, names in by_duration.items()
            for name in names.split()
        },
    }


def _star() -> dict[str, Any]:
    """Return the platform with four qubits around a central one, each with its own generator.

    A two-qubit gate on qubit 3 parks qubit 4, and the reverse.
    """
    edges = [edge for outer in (0, 1, 3, 4) for edge in permutations((outer, 2))]
    parked = [[4] if 3 in edge else [3] if 4 in edge else [] for edge in edges]
    return _cc_light(5, edges, {"meas_units": ([0, 2, 3, 4], [1]), "detuned_qubits": parked}, _STAR_DURATIONS)


def _surface(qubits: int, durations: _Durations) -> dict[str, Any]:
    """Return a surface-code platform.

    A flux pulse tunes the higher-frequency qubit of an edge down to its partner, so its other neighbours at that
    frequency must be parked.
    """
    level = {qubit: height for height, listed in enumerate(_FREQUENCY_GROUPS[qubits]) for qubit in listed}
    edges = [edge for pair in SURFACES[qubits].couplings or () for edge in permutations(pair)]
    ordered = [sorted(edge, key=level.__getitem__) for edge in edges]
    parked = [[b for a, b in edges if a == high and b != low and level[b] == level[low]] for high, low in ordered]
    conflicts = [[at for at, (_, low) in enumerate(ordered) if low in parked_qubits] for parked_qubits in parked]
    if qubits == 17:
        # OpenQL's file also lists these edges as conflicting, although they are far apart.
        for edge in ((4, 7), (7, 4)):
            conflicts[edges.index(edge)].append(edges.index((16, 14)))
    maps = {
        "qwgs": _FREQUENCY_GROUPS[qubits],
        "meas_units": _FEEDLINES[qubits],
        "edges": conflicts,
        "detuned_qubits": parked,
    }
    return _cc_light(qubits, edges, maps, durations)


def default_instructions(couplings: Sequence[tuple[int, int]] | None = None) -> dict[str, Any]:
    """Return OpenQL's default gates.

    Given a coupling map, two-qubit gates are listed only on its pairs, since a gate without operands would couple all
    qubits.
    """
    pairs = [f" q{a},q{b}" for a, b in couplings or ()]
    return {
        gate + operands: {"duration": duration}
        for duration, names in _PLAIN_DURATIONS.items()
        for gate in names.split()
        for operands in (pairs if pairs and gate in _PLAIN_ON_PAIRS else [""])
    }


def platform_data(name: str, qubits: int = 10) -> dict[str, Any] | None:
    """Return the data of a built-in platform. `qubits` is the size of the platform `none`."""
    if name in ("cc_light", "cc_light.default"):
        return _surface(7, _DEFAULT_DURATIONS) | {"gate_decomposition": _CNOT_RULE}
    if name in ("cc_light.s7", "cc_light.s17"):
        return _surface(17 if name.endswith("17") else 7, _SURFACE_DURATIONS)
    if name == "cc_light.s5":
        return _star() | {"gate_decomposition": _CNOT_RULE | {"move %0,%1": ["cnot %1,%0", "cnot %0,%1"]}}
    if name != "none":
        return None
    return {"hardware_settings": {"qubit_number": qubits, "cycle_time": 20}, "instructions": default_instructions()}
