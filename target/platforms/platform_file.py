"""The reader of OpenQL's platform files, in both the format of its paper and the current one."""

import json
import math
import re
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Any

from msgspec import Meta, Struct, field

from qstrata.dialects.semantics.gates import GATES
from qstrata.dialects.semantics.openql_names import Meaning, meaning_of
from qstrata.target.devices.family import Latencies
from qstrata.target.json_document import JsonDocument, number_below
from qstrata.target.model import GateKey, TargetModel
from qstrata.target.names import MOST_QUBITS
from qstrata.target.platforms.model import CC_LIGHT, QUMIS, Instruction, Platform, Rule
from qstrata.target.platforms.qumis import read_signals
from qstrata.target.platforms.resources import Pair, ResourceReader, channel_resources, read_edges
from qstrata.target.platforms.rules import fixed_qubits, listed_rules, own_rule, split_key

_SIGNALS = {"mw": "drive", "flux": "flux", "readout": "readout", "none": "none"}
_MATRIX_TOLERANCE = 1e-4
"""Platform files give matrices to at most seven digits."""
_Time = Annotated[float, Meta(ge=0, lt=1e12)]


class _Settings(Struct):
    qubit_number: Annotated[int, Meta(ge=1, le=MOST_QUBITS)]
    cycle_time: Annotated[float, Meta(ge=1e-3, le=1e9)] = 1
    iterations: Annotated[int, Meta(ge=0, lt=1 << 31)] = 0


class _File(Struct):
    hardware_settings: _Settings
    instructions: dict[str, Any]
    eqasm_compiler: str | dict[str, Any] | None = None
    gate_decomposition: dict[str, Any] | None = None
    resources: dict[str, Any] | None = None


class _Entry(Struct):
    duration: _Time | None = None
    duration_cycles: _Time | None = None
    latency: Annotated[float, Meta(gt=-1e12, lt=1e12)] = 0
    qubits: list[str | int] = field(default_factory=list)
    matrix: list[tuple[float, float]] | None = None
    disable_optimization: bool = False
    barrier: bool = False
    type: str = "none"
    prototype: list[str] | None = None
    cqasm_name: str | None = None
    cc_light_instr: Annotated[str, Meta(pattern=r"^([A-Za-z_][A-Za-z0-9_]*)?\Z")] | None = None
    qumis_instr: str | None = None


def _instruction_set(file: _File) -> str | None:
    """Infer the instruction set from `eqasm_compiler`, or else from the keys of the instructions."""
    compiler, keys = file.eqasm_compiler, {key for entry in file.instructions.values() for key in entry}
    name = str(compiler.get("architecture", "") if isinstance(compiler, dict) else compiler)
    if name.startswith(("cc_light", "qumis", "cbox")):
        return CC_LIGHT if name.startswith("cc_light") else QUMIS
    return CC_LIGHT if "cc_light_instr" in keys else QUMIS if "qumis_instr" in keys else None


def _agrees(entries: tuple[complex, ...], meaning: Meaning | None) -> bool:
    """Return whether a matrix matches the meaning of its gate's name, or is unitary if the name is unknown.

    Either qubit may be the most significant bit.
    """
    import numpy as np

    from qstrata.dialects.semantics.matrices import matrix_of

    size = math.isqrt(len(entries))
    if size**2 != len(entries) or size.bit_count() != 1:
        return False
    matrix = np.reshape(entries, (size, size))
    if meaning is None:
        return bool(np.allclose(matrix @ matrix.conj().T, np.eye(size), atol=_MATRIX_TOLERANCE))
    known = matrix_of(meaning.gate, meaning.params)
    order = [int(f"{index:0{meaning.qubits}b}"[::-1], 2) for index in range(len(known))]
    forms = (known, known[order][:, order]) if known.shape == matrix.shape else ()
    return any(abs(abs(np.vdot(form, matrix)) / size - 1) < _MATRIX_TOLERANCE for form in forms)


def _with_trusted_matrices(instructions: list[Instruction]) -> list[Instruction]:
    """Drop the matrices that cannot be trusted.

    A matrix defines only a gate whose name is unknown. If the matrix of any known gate is wrong, the file's matrices
    are taken to be placeholders and all are dropped.
    """
    given = {(known.matrix, known.meaning) for known in instructions if known.matrix}
    unknown = {matrix for matrix, meaning in given if meaning is None}
    checked = (pair for pair in given if pair[1] and pair[1].gate in GATES and not pair[1].takes_angle)
    trusted = {m for m in unknown if _agrees(m, None)} if unknown and all(_agrees(*pair) for pair in checked) else set()
    return [
        known._replace(matrix=known.matrix if known.meaning is None and known.matrix in trusted else None)
        for known in instructions
    ]


class _Reader:
    def __init__(self, document: JsonDocument) -> None:
        self.document, self.file = document, document.convert(_File)
        for key in self.file.instructions:
            document.convert(dict[str, Any], ["instructions", key])
        self.qubits, self.cycle = self.file.hardware_settings.qubit_number, self.file.hardware_settings.cycle_time
        self.instruction_set, self.rules = _instruction_set(self.file), list[Rule]()

    def cycles(self, nanoseconds: float) -> int:
        count = math.ceil(Fraction(repr(abs(nanoseconds))) / Fraction(repr(self.cycle)))
        return count if nanoseconds >= 0 else -count

    def _occupied_qubits(self, entry: _Entry, key: str) -> tuple[int, ...]:
        numbers = [str(qubit).removeprefix("q") for qubit in entry.qubits]
        for at, number in enumerate(numbers):
            if number_below(number, self.qubits) is None:
                raise self.document.error(
                    f"the qubits of this platform are q0 to q{self.qubits - 1}", ["instructions", key, "qubits", at]
                )
        return tuple(map(int, numbers))

    def instruction(self, key: str) -> Instruction | None:
        document, path = self.document, ["instructions", key]
        entry, (name, given) = document.convert(_Entry, path), split_key(document, key, path, self.qubits)
        operands, meaning = fixed_qubits(document, given, path), meaning_of(name) or meaning_of(entry.cqasm_name or "")
        arity = len(given) or (meaning.qubits if meaning else None)
        if entry.prototype is not None and not given:
            arity = sum(kind.rpartition(":")[2] == "qubit" for kind in entry.prototype)
        if (rule := own_rule(document, key, self.qubits, arity)) is not None:
            self.rules.append(rule._replace(is_kept=entry.disable_optimization))
            if "alias" in document.data["instructions"][key] or not (entry.cc_light_instr or entry.qumis_instr):
                return None
        if entry.duration is not None and entry.duration_cycles is not None:
            raise document.error('an instruction has "duration" or "duration_cycles", and not both', path)
        if entry.duration is not None:
            duration = self.cycles(entry.duration)
        else:
            duration = 1 if entry.duration_cycles is None else math.ceil(entry.duration_cycles)
        signals = read_signals(document, path, entry.qumis_instr, duration, self.cycle) if entry.qumis_instr else None
        return Instruction(
            name=name,
            operands=operands,
            arity=arity,
            duration=duration,
            meaning=meaning if meaning and meaning.qubits == arity else None,
            signal=_SIGNALS.get(entry.type, "none"),
            # OpenQL issues a CC-Light instruction late by its latency, and any other instruction early.
            lead=self.cycles(entry.latency) * (-1 if self.instruction_set == CC_LIGHT else 1),
            holds=self._occupied_qubits(entry, key) if operands else (),
            is_kept=entry.disable_optimization or entry.barrier,
            mnemonic=entry.cc_light_instr or None,
            signals=None if signals is None else tuple(signal for signal in signals if signal.length),
            matrix=tuple(complex(real, imag) for real, imag in entry.matrix) if entry.matrix else None,
            keys=document.data["instructions"][key],
        )

    def buffers(self) -> dict[tuple[str, str], int]:
        settings, found = self.document.data["hardware_settings"], {}
        for key in settings:
            match = re.fullmatch("(mw|flux|readout|none)_(mw|flux|readout|none)_buffer", key)
            if match is None:
                continue
            pause = self.cycles(self.document.convert(_Time, ["hardware_settings", key]))
            if pause:
                found[_SIGNALS[match[1]], _SIGNALS[match[2]]] = pause
        return found


def _on_edges(instructions: list[Instruction], edges: list[Pair]) -> list[Instruction]:
    """Restrict the two-qubit instructions that have no operands to the directed edges of the topology."""
    if {pair[::-1] for pair in edges} == set(edges):
        return instructions
    specific, on_edges = list[Instruction](), list[Instruction]()
    for instruction in instructions:
        if instruction.operands is None and instruction.arity == 2:
            on_edges += (instruction._replace(operands=pair) for pair in edges)
        else:
            specific.append(instruction)
    return specific + on_edges


def _durations(instructions: list[Instruction]) -> dict[GateKey, int]:
    """Return the durations of the gates that the platform has for every angle, by their names in the gate table."""
    durations: dict[GateKey, int] = {}
    for known in instructions:
        if known.meaning is None or (not known.meaning.params and known.meaning.basis == "z"):
            key = known.name if known.meaning is None else known.meaning.gate, known.operands or ()
            if known.meaning is not None or known.name not in GATES:
                durations[key] = min(known.duration, durations.get(key, known.duration))
    return durations


def read_platform(document: JsonDocument, name: str) -> TargetModel:
    reader = _Reader(document)
    qubits, settings = reader.qubits, reader.file.hardware_settings
    listed = list(listed_rules(document, qubits))
    instructions = _with_trusted_matrices(list(filter(None, map(reader.instruction, reader.file.instructions))))
    edges, two_qubit_operands = (
        read_edges(document, qubits),
        [known.operands for known in instructions if known.arity == 2],
    )
    couplings = [(pair[0], pair[1]) for pair in two_qubit_operands if pair] if edges is None else list(edges.values())
    is_full = edges is None and None in two_qubit_operands
    resources = list(ResourceReader(document, qubits, edges, instructions).read())
    resources += channel_resources(instructions, qubits) if reader.instruction_set == QUMIS else ()
    instructions = instructions if edges is None else _on_edges(instructions, couplings)
    text = json.dumps(document.data, separators=(",", ":"))
    platform = Platform(text, reader.instruction_set, instructions, [*listed, *reader.rules], settings.iterations)
    dt = float(Fraction(repr(reader.cycle)) / 10**9)
    target = TargetModel(
        name, qubits, None if is_full else tuple(dict.fromkeys(couplings)), dt, Latencies(), platform=platform
    )
    # One stream drives all the qubits, so a branch or a loop occupies them all.
    return replace(
        target,
        durations=_durations(instructions),
        resources=tuple(resources),
        buffers=reader.buffers(),
        controllers=qubits,
    )
