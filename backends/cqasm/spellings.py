"""The cQASM spelling of gates, identifiers and numbers."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from xdsl.dialects.builtin import StringAttr
from xdsl.ir import Operation

from qstrata.backends.cqasm.flattening import Flattening, Statement
from qstrata.dialects import pulse, qasm
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.semantics.gates import GATES, matrix2
from qstrata.dialects.semantics.openql_names import instruction_of, meaning_of

# Each gate's name in version 1.0 and in version 3.
_NAMES: dict[str, tuple[str | None, str | None]] = {
    **{name: (name, name.upper()) for name in "x y z h s t cz swap".split()},
    **{name: (name, name.title()) for name in "rx ry rz".split()},
    "id": ("i", "I"),
    "sdg": ("sdag", "Sdag"),
    "tdg": ("tdag", "Tdag"),
    "sx": ("x90", "X90"),
    "sxdg": ("mx90", "mX90"),
    "p": ("rz", "Rz"),
    "cx": ("cnot", "CNOT"),
    "cp": ("cr", "CR"),
    "ccx": ("toffoli", None),
    "U": (None, "U"),
}


class Spelling(NamedTuple):
    name: str
    angles: list[str]
    is_gate: bool = True


def identifier(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", name)


def real_text(number: float) -> str:
    """Format a real number. cQASM requires a decimal point, even before an exponent."""
    mantissa, e, exponent = repr(float(number)).partition("e")
    if "." not in mantissa:
        mantissa += ".0"
    return mantissa + e + exponent


def _as_instruction(op: Operation, name: str, angles: Sequence[float]) -> tuple[str, Sequence[float]]:
    """Return the platform's fixed-angle gate that was selected for a single-qubit gate, if the two are equivalent."""
    meaning = meaning_of(instruction_of(op) or "")
    if not meaning or meaning.gate not in GATES or meaning.takes_angle or GATES[name].qubits * meaning.qubits != 1:
        return name, angles
    entries = zip(matrix2(name, tuple(angles)), matrix2(meaning.gate, meaning.params), strict=True)
    is_same = abs(sum(own * other.conjugate() for own, other in entries)) > 2 - 1e-14
    return (meaning.gate, meaning.params) if is_same else (name, angles)


def spelling_of(statement: Statement, flat: Flattening) -> Spelling:
    op, version = statement.op, flat.version
    source = (
        op.attributes.get(qasm.LINKED)
        if isinstance(op, pulse.CallOp)
        else op.properties.get("gate", StringAttr(op.name))
    )
    if isinstance(source, StringAttr) and source.data in (qasm.MeasureOp.name, qasm.ResetOp.name):
        basis = meaning.basis if flat.keeps_bases and (meaning := meaning_of(instruction_of(op) or "")) else "z"
        if source.data == qasm.ResetOp.name:
            return Spelling(f"prep_{basis}", [], False)
        return Spelling("measure" if basis == "z" else f"measure_{basis}", [], False)
    if not isinstance(source, qasm.GateCallAttr):
        raise error_at(op, "cQASM has no pulses")
    (name, params, modifiers, defined), given = source.data, iter(statement.numbers)
    angles: Sequence[float] = [next(given) if param is None else param for param in params]
    if not defined and not modifiers:
        name, angles = _as_instruction(op, name, angles)
    if defined and not modifiers and version == 1:
        written = unescape(instruction_of(op) or flat.written_names.get(name, name))
        spelt = written if written.isascii() and written.isidentifier() and not meaning_of(written.lower()) else None
    else:
        spelt = None if defined or modifiers else _NAMES.get(GATES[name].canonical, (None, None))[version > 1]
    if spelt is None:
        raise error_at(op, f"cQASM {version} has no gate '{unescape(name)}'")
    if name in ("rx", "ry") and not defined and abs(angles[0]) == math.pi / 2:
        sign = "m" if angles[0] < 0 else ""
        axis = name[1] if version == 1 else name[1].upper()
        return Spelling(f"{sign}{axis}90", [])
    return Spelling(spelt, list(map(real_text, angles)))
